//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "wide_amd64.h"
#include "routines_amd64.h"

TEXT ·laplacianWideDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(LAPLACIANTERM)

TEXT ·signedLaplacianWideDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilWideDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(LAPLACIANTERM)

TEXT ·signedStencilWideDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvWideDouble(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyWideDouble(SB), NOSPLIT, $0-80
	MULTIPLY
