//go:build !noasm

#define SINGLE
#include "textflag.h"
#include "neon_arm64.h"
#include "routines_arm64.h"
#include "dense_arm64.h"

TEXT ·laplacianNEONSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(PLAINTERM)

TEXT ·signedLaplacianNEONSingle(SB), NOSPLIT, $0-172
	LAPLACIAN(SIGNEDTERM)

TEXT ·stencilNEONSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(PLAINTERM)

TEXT ·signedStencilNEONSingle(SB), NOSPLIT, $0-172
	STENCILLAPLACIAN(SIGNEDTERM)

TEXT ·spmvNEONSingle(SB), NOSPLIT, $0-120
	SPMV

TEXT ·multiplyNEONSingle(SB), NOSPLIT, $0-76
	MULTIPLY

TEXT ·axpbySingle(SB), NOSPLIT, $0-136
	AXPBY($c+104(FP))

TEXT ·accumulateSingle(SB), NOSPLIT, $0-112
	ACCUMULATE

TEXT ·dotLanesSingle(SB), NOSPLIT, $0-40
	DOTLANES
