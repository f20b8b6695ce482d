//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "dense_amd64.h"

TEXT ·axpbyDouble(SB), NOSPLIT, $0-200
	AXPBY(c+136(FP))

TEXT ·accumulateDouble(SB), NOSPLIT, $0-112
	ACCUMULATE

TEXT ·dotDouble(SB), NOSPLIT, $128-112
	DOT

TEXT ·dotWideDouble(SB), $1024-112
	WIDEDOT
