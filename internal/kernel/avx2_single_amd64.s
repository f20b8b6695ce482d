//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx2_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX2Single(SB), NOSPLIT, $0-172
	FLOW(FLOWTERM)

TEXT ·crossedFlowAVX2Single(SB), NOSPLIT, $0-172
	FLOW(CROSSEDTERM)

TEXT ·gatherAVX2Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX2Single(SB), NOSPLIT, $0-76
	MULTIPLY
