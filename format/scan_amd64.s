//go:build !noasm

#include "textflag.h"

// func scanIndexFours(indices *int32, fours int, last int32) (rises uint32, inRange bool)
TEXT ·scanIndexFours(SB), NOSPLIT, $0-29
	MOVQ   indices+0(FP), SI
	MOVQ   fours+8(FP), CX
	MOVL   last+16(FP), AX
	MOVD   AX, X0
	PSHUFD $0, X0, X0
	PXOR   X1, X1          // Rises, lane by lane.
	PXOR   X2, X2          // A sign is set by an index out of range.

loop:
	MOVOU   (SI), X3
	MOVOU   4(SI), X4
	PCMPGTL X3, X4
	PSUBL   X4, X1
	POR     X3, X2
	PCMPGTL X0, X3
	POR     X3, X2
	ADDQ    $16, SI
	DECQ    CX
	JNZ     loop

	PSHUFD   $0x4e, X1, X3
	PADDL    X3, X1
	PSHUFD   $0xb1, X1, X3
	PADDL    X3, X1
	MOVD     X1, AX
	MOVL     AX, rises+24(FP)
	MOVMSKPS X2, AX
	TESTL    AX, AX
	SETEQ    inRange+28(FP)
	RET

// func scanWeightPairs(weights *float64, pairs int) (negative, zero, nonFinite int)
// Each result has a bit for each lane in which one was found.
TEXT ·scanWeightPairs(SB), NOSPLIT, $0-40
	MOVQ weights+0(FP), SI
	MOVQ pairs+8(FP), CX
	PXOR X0, X0
	PXOR X1, X1
	PXOR X2, X2
	PXOR X3, X3

loop:
	MOVUPD (SI), X4
	MOVAPD X4, X5
	MOVAPD X4, X6
	CMPPD  X0, X5, $1 // w < 0
	CMPPD  X0, X6, $0 // w == 0
	SUBPD  X4, X4
	CMPPD  X0, X4, $4 // w - w != 0
	ORPD   X5, X1
	ORPD   X6, X2
	ORPD   X4, X3
	ADDQ   $16, SI
	DECQ   CX
	JNZ    loop

	MOVMSKPD X1, AX
	MOVQ     AX, negative+16(FP)
	MOVMSKPD X2, AX
	MOVQ     AX, zero+24(FP)
	MOVMSKPD X3, AX
	MOVQ     AX, nonFinite+32(FP)
	RET
