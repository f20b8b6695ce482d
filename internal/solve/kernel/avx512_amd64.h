// The register layout for one vector under AVX-512: consecutive rows fill one register.
//
// FETCH(at, r) sets V1 to the entries of the vector at R15 whose indices at(0), at(1), ... load into CX.
// It uses masked broadcasts. They take half the time of the gather instructions on AMD's processors,
// and on Intel's since their microcode was patched.

#define WIDTH 64
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V6 Z6
#define V7 Z7

#define ROWS (WIDTH/SIZE)
#define REGISTERS(step, a, b, c) step(0, Z0, Z4, a, b, c)
#define TOVALUES(rows)
#define FORESEE(r)
#define PERROW(r, numbers, row, v) VMOVUPS (numbers)(row*SIZE), v

#define MASK(bits, k) MOVL $bits, CX; KMOVW CX, k
#define MASKS MASK(0x2222, K1); MASK(0x4444, K2); MASK(0x8888, K3); MASK(0xf0f0, K4); MASK(0xff00, K5)

#define QUAD(at, lane, v) \
	at(lane); BROADCAST (R15)(CX*SIZE), v; \
	at(lane+1); BROADCAST (R15)(CX*SIZE), K1, v; \
	at(lane+2); BROADCAST (R15)(CX*SIZE), K2, v; \
	at(lane+3); BROADCAST (R15)(CX*SIZE), K3, v

#ifdef SINGLE
#define ONEWALK
#define FETCH(at, r) \
	QUAD(at, 0, Z1); \
	QUAD(at, 4, Z8); \
	QUAD(at, 8, Z9); \
	QUAD(at, 12, Z10); \
	VMOVAPS Z8, K4, Z1; \
	VMOVAPS Z10, K4, Z9; \
	VMOVAPS Z9, K5, Z1
#else
#define FETCH(at, r) QUAD(at, 0, Z1); QUAD(at, 4, Z8); VMOVAPD Z8, K4, Z1
#endif
