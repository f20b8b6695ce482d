// The register layout for a block of eight vectors under AVX2: four registers, each with one row in float32 or half of one in float64.

#include "ymm_amd64.h"

#define ROWBYTES (8*SIZE)
#define ROWS (4*WIDTH/ROWBYTES)
#define ROWOF(r) (r*WIDTH/ROWBYTES)
#define TALLROWS ROWS
#define REGISTERS(step, a, b, c) TALL(step, a, b, c)
#define TOVALUES(rows) SHLQ $3, rows
#define PERROW(r, numbers, row, v) BROADCAST (ROWOF(r)*SIZE)(numbers)(row*SIZE), v
#define FETCH(index, indices, r) index(ROWOF(r)); TOVALUES(CX); VMOVUPS (r*WIDTH%ROWBYTES)(R15)(CX*SIZE), V1

// FORESEE prefetches the row of a later column, because each row misses the cache and the processor looks too few rows ahead.
// It takes the word codeMargin further on in the code for an index. If that is none, the prefetch is only wasted.
#define FORESEE(r) FARINDEX(ROWOF(r)+128); TOVALUES(CX); PREFETCHT0 (R15)(CX*SIZE)
