//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "wide_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianWideSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianWideSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilWideSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilWideSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvWideSingle(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyWideSingle(SB), NOSPLIT, $0-76
	MULTIPLY
