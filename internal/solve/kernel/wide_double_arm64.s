//go:build !noasm

#define WIDE
#include "textflag.h"
#include "neon_arm64.h"
#include "routines_arm64.h"

TEXT ·laplacianWideDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(PLAINTERM)

TEXT ·signedLaplacianWideDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilWideDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(PLAINTERM)

TEXT ·signedStencilWideDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvWideDouble(SB), NOSPLIT, $0-120
	SPMV

TEXT ·multiplyWideDouble(SB), NOSPLIT, $0-80
	MULTIPLY
