//go:build !noasm

#define SINGLE
#define WIDE
#include "textflag.h"
#include "neon_arm64.h"
#include "routines_arm64.h"

TEXT ·laplacianWideSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(PLAINTERM)

TEXT ·signedLaplacianWideSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilWideSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(PLAINTERM)

TEXT ·signedStencilWideSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvWideSingle(SB), NOSPLIT, $0-120
	SPMV

TEXT ·multiplyWideSingle(SB), NOSPLIT, $0-76
	MULTIPLY
