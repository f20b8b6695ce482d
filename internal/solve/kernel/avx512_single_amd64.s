//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianAVX512Single(SB), NOSPLIT, $0-172
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianAVX512Single(SB), NOSPLIT, $0-172
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilAVX512Single(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilAVX512Single(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvAVX512Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX512Single(SB), NOSPLIT, $0-76
	MULTIPLY
