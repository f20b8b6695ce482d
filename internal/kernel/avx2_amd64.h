// The registers of AVX2. The macros do as in avx512_amd64.h.

#define WIDTH 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7

#define MASKS

#define PAIR(at, a, b, second, v) \
	at(a); BROADCAST (R15)(CX*SIZE), v; \
	at(b); BROADCAST (R15)(CX*SIZE), Y11; \
	VBLENDPS $second, Y11, v, v

#ifdef SINGLE
#define FETCH(at) \
	PAIR(at, 0, 1, 0xaa, Y1); \
	PAIR(at, 2, 3, 0xaa, Y8); \
	PAIR(at, 4, 5, 0xaa, Y9); \
	PAIR(at, 6, 7, 0xaa, Y10); \
	VBLENDPS $0xcc, Y8, Y1, Y1; \
	VBLENDPS $0xcc, Y10, Y9, Y9; \
	VBLENDPS $0xf0, Y9, Y1, Y1
#define TODOUBLE VEXTRACTF128 $1, Y0, X1; VADDPS X1, X0, X0; VCVTPS2PD X0, Y0
#else
#define FETCH(at) PAIR(at, 0, 1, 0xcc, Y1); PAIR(at, 2, 3, 0xcc, Y8); VBLENDPS $0xf0, Y8, Y1, Y1
#define TODOUBLE
#endif

#define FOLD
