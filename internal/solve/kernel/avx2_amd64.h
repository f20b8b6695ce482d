// The register layout for one vector under AVX2: consecutive rows fill two registers.

#include "ymm_amd64.h"
#include "gather_amd64.h"

#define ROWS (2*WIDTH/SIZE)
#define REGISTERS(step, a, b, c) step(0, Y0, Y4, a, b, c); step(1, Y12, Y13, a, b, c)
#define TALLROWS (2*ROWS)
#define TOVALUES(rows)
#define FORESEE(r)
#define PERROW(r, numbers, row, v) VMOVUPS (r*WIDTH)(numbers)(row*SIZE), v
#define FETCH(index, indices, r) GATHERED(indices, r*WIDTH/SIZE, Y1)
