//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "wide_amd64.h"
#include "routines_amd64.h"

TEXT ·flowWideSingle(SB), NOSPLIT, $0-172
	FLOW(FLOWTERM)

TEXT ·crossedFlowWideSingle(SB), NOSPLIT, $0-172
	FLOW(CROSSEDTERM)

TEXT ·gatherWideSingle(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyWideSingle(SB), NOSPLIT, $0-76
	MULTIPLY
