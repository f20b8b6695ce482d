// The registers of AVX-512.
//
// FETCH(at) sets V1 to the entries of the vector at R15 whose indices at(0), at(1), ... load into CX.
// Broadcasts under masks do that in half the time of AMD's gather instructions, and of
// Intel's since their microcode was patched.

#define WIDTH 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7

#define MASK(bits, k) MOVL $bits, CX; KMOVW CX, k
#define MASKS MASK(0x2222, K1); MASK(0x4444, K2); MASK(0x8888, K3); MASK(0xf0f0, K4); MASK(0xff00, K5)

#define QUAD(at, a, b, c, d, v) \
	at(a); BROADCAST (R15)(CX*SIZE), v; \
	at(b); BROADCAST (R15)(CX*SIZE), K1, v; \
	at(c); BROADCAST (R15)(CX*SIZE), K2, v; \
	at(d); BROADCAST (R15)(CX*SIZE), K3, v

#ifdef SINGLE
#define FETCH(at) \
	QUAD(at, 0, 1, 2, 3, Z1); \
	QUAD(at, 4, 5, 6, 7, Z8); \
	QUAD(at, 8, 9, 10, 11, Z9); \
	QUAD(at, 12, 13, 14, 15, Z10); \
	VMOVAPS Z8, K4, Z1; \
	VMOVAPS Z10, K4, Z9; \
	VMOVAPS Z9, K5, Z1
#define TODOUBLE VEXTRACTF32X8 $1, Z0, Y1; VADDPS Y1, Y0, Y0; VCVTPS2PD Y0, Z0
#else
#define FETCH(at) QUAD(at, 0, 1, 2, 3, Z1); QUAD(at, 4, 5, 6, 7, Z8); VMOVAPD Z8, K4, Z1
#define TODOUBLE
#endif

// TODOUBLE leaves V0's sum spread over float64 lanes, and FOLD then over those of Y0.
#define FOLD VEXTRACTF64X4 $1, Z0, Y1; VADDPD Y1, Y0, Y0
