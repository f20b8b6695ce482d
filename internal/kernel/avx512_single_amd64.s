//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX512Single(SB), NOSPLIT, $0-172
	FLOW

TEXT ·gatherAVX512Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·combineAVX512Single(SB), NOSPLIT, $0-80
	COMBINE(c+76(FP))

TEXT ·multiplyAVX512Single(SB), NOSPLIT, $0-76
	MULTIPLY

TEXT ·accumulateAVX512Single(SB), NOSPLIT, $0-56
	ACCUMULATE

TEXT ·dotAVX512Single(SB), NOSPLIT, $0-56
	DOT
	MOVSD X0, ret+48(FP)
	RET
