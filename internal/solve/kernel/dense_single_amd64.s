//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "dense_amd64.h"

TEXT ·axpbySingle(SB), NOSPLIT, $0-136
	AXPBY(c+104(FP))

TEXT ·accumulateSingle(SB), NOSPLIT, $0-112
	ACCUMULATE

TEXT ·dotSingle(SB), NOSPLIT, $64-80
	DOT

TEXT ·dotWideSingle(SB), $512-80
	WIDEDOT
