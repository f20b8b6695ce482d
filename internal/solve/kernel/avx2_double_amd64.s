//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianAVX2Double(SB), NOSPLIT, $0-176
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianAVX2Double(SB), NOSPLIT, $0-176
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilAVX2Double(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilAVX2Double(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvAVX2Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX2Double(SB), NOSPLIT, $0-80
	MULTIPLY
