//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX2Double(SB), NOSPLIT, $0-176
	FLOW

TEXT ·gatherAVX2Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·combineAVX2Double(SB), NOSPLIT, $0-88
	COMBINE(c+80(FP))

TEXT ·multiplyAVX2Double(SB), NOSPLIT, $0-80
	MULTIPLY

TEXT ·accumulateAVX2Double(SB), NOSPLIT, $0-56
	ACCUMULATE

TEXT ·dotAVX2Double(SB), NOSPLIT, $0-56
	DOT
	MOVSD X0, ret+48(FP)
	RET
