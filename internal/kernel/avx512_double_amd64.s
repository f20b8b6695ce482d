//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX512Double(SB), NOSPLIT, $0-176
	FLOW(FLOWTERM)

TEXT ·crossedFlowAVX512Double(SB), NOSPLIT, $0-176
	FLOW(CROSSEDTERM)

TEXT ·gatherAVX512Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX512Double(SB), NOSPLIT, $0-80
	MULTIPLY
