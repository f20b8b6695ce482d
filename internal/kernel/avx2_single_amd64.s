//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX2Single(SB), NOSPLIT, $0-172
	FLOW

TEXT ·gatherAVX2Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·combineAVX2Single(SB), NOSPLIT, $0-80
	COMBINE(c+76(FP))

TEXT ·multiplyAVX2Single(SB), NOSPLIT, $0-76
	MULTIPLY

TEXT ·accumulateAVX2Single(SB), NOSPLIT, $0-56
	ACCUMULATE

TEXT ·dotAVX2Single(SB), NOSPLIT, $0-56
	DOT
	MOVSD X0, ret+48(FP)
	RET
