//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX512Double(SB), NOSPLIT, $0-176
	FLOW

TEXT ·gatherAVX512Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·combineAVX512Double(SB), NOSPLIT, $0-88
	COMBINE(c+80(FP))

TEXT ·multiplyAVX512Double(SB), NOSPLIT, $0-80
	MULTIPLY

TEXT ·accumulateAVX512Double(SB), NOSPLIT, $0-56
	ACCUMULATE

TEXT ·dotAVX512Double(SB), NOSPLIT, $0-56
	DOT
	MOVSD X0, ret+48(FP)
	RET
