//go:build !noasm

#include "textflag.h"
#include "double_amd64.h"
#include "wide_amd64.h"
#include "routines_amd64.h"

TEXT ·flowWideDouble(SB), NOSPLIT, $0-176
	FLOW(FLOWTERM)

TEXT ·crossedFlowWideDouble(SB), NOSPLIT, $0-176
	FLOW(CROSSEDTERM)

TEXT ·gatherWideDouble(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyWideDouble(SB), NOSPLIT, $0-80
	MULTIPLY
