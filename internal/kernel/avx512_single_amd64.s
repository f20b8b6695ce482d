//go:build !noasm

#include "textflag.h"
#include "single_amd64.h"
#include "avx512_amd64.h"
#include "routines_amd64.h"

TEXT ·flowAVX512Single(SB), NOSPLIT, $0-172
	FLOW(FLOWTERM)

TEXT ·crossedFlowAVX512Single(SB), NOSPLIT, $0-172
	FLOW(CROSSEDTERM)

TEXT ·gatherAVX512Single(SB), NOSPLIT, $0-120
	GATHER

TEXT ·multiplyAVX512Single(SB), NOSPLIT, $0-76
	MULTIPLY
