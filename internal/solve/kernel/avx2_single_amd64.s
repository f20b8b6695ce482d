//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianAVX2Single(SB), NOSPLIT, $0-172
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianAVX2Single(SB), NOSPLIT, $0-172
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilAVX2Single(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilAVX2Single(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvAVX2Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX2Single(SB), NOSPLIT, $0-76
	MULTIPLY
