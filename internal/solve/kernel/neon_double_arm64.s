//go:build !noasm

#include "textflag.h"
#include "neon_arm64.h"
#include "routines_arm64.h"
#include "dense_arm64.h"

TEXT ·laplacianNEONDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(PLAINTERM)

TEXT ·signedLaplacianNEONDouble(SB), NOSPLIT, $0-176
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilNEONDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(PLAINTERM)

TEXT ·signedStencilNEONDouble(SB), NOSPLIT, $0-176
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvNEONDouble(SB), NOSPLIT, $0-120
	SPMV

TEXT ·multiplyNEONDouble(SB), NOSPLIT, $0-80
	MULTIPLY

TEXT ·axpbyDouble(SB), NOSPLIT, $0-200
	AXPBY($c+136(FP))

TEXT ·accumulateDouble(SB), NOSPLIT, $0-112
	ACCUMULATE

TEXT ·dotLanesDouble(SB), NOSPLIT, $0-40
	DOTLANES
