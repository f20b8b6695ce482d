// The register layout for one vector under AVX-512: consecutive rows fill one register.

#include "gather_amd64.h"

#define WIDTH 64
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V6 Z6
#define V7 Z7

#define ROWS (WIDTH/SIZE)
#define REGISTERS(step, a, b, c) step(0, Z0, Z4, a, b, c)
#define TALLROWS (4*ROWS)
#define TALL(step, a, b, c) step(0, Z0, Z4, a, b, c); step(1, Z8, Z11, a, b, c); step(2, Z9, Z12, a, b, c); step(3, Z10, Z13, a, b, c)
#define TOVALUES(rows)
#define FORESEE(r)
#define PERROW(r, numbers, row, v) VMOVUPS (r*WIDTH)(numbers)(row*SIZE), v
#define FETCH(index, indices, r) GATHERED(indices, 0, Y1); GATHERED(indices, ROWS/2, Y12); VINSERTF64X4 $1, Y12, Z1, Z1
