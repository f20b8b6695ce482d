// The register layout for one vector under AVX2: consecutive rows fill two registers.
// FETCH works as in avx512_amd64.h, but with blends in place of masks.

#include "ymm_amd64.h"

#define ROWS (2*WIDTH/SIZE)
#define REGISTERS(step, a, b, c) step(0, Y0, Y4, a, b, c); step(1, Y12, Y13, a, b, c)
#define TOVALUES(rows)
#define FORESEE(r)
#define PERROW(r, numbers, row, v) VMOVUPS (r*WIDTH)(numbers)(row*SIZE), v

#define PAIR(at, lane, second, v) \
	at(lane); BROADCAST (R15)(CX*SIZE), v; \
	at(lane+1); BROADCAST (R15)(CX*SIZE), Y11; \
	VBLENDPS $second, Y11, v, v

#ifdef SINGLE
#define ONEWALK
#define FETCH(at, r) \
	PAIR(at, 8*r, 0xaa, Y1); \
	PAIR(at, 8*r+2, 0xaa, Y8); \
	PAIR(at, 8*r+4, 0xaa, Y9); \
	PAIR(at, 8*r+6, 0xaa, Y10); \
	VBLENDPS $0xcc, Y8, Y1, Y1; \
	VBLENDPS $0xcc, Y10, Y9, Y9; \
	VBLENDPS $0xf0, Y9, Y1, Y1
#else
#define FETCH(at, r) PAIR(at, 4*r, 0xcc, Y1); PAIR(at, 4*r+2, 0xcc, Y8); VBLENDPS $0xf0, Y8, Y1, Y1
#endif
