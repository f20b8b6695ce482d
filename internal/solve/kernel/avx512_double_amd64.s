//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianAVX512Double(SB), NOSPLIT, $0-176
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianAVX512Double(SB), NOSPLIT, $0-176
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilAVX512Double(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilAVX512Double(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvAVX512Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX512Double(SB), NOSPLIT, $0-80
	MULTIPLY
