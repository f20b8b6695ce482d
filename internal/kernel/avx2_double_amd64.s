//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX2Double(SB), NOSPLIT, $0-176
	FLOW(FLOWTERM)

TEXT ·crossedFlowAVX2Double(SB), NOSPLIT, $0-176
	FLOW(CROSSEDTERM)

TEXT ·gatherAVX2Double(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX2Double(SB), NOSPLIT, $0-80
	MULTIPLY
