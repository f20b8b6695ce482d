//go:build !noasm

#include "textflag.h"

// COLUMNS points R9 to R11 at the columns after R8's, for the stride in DX. Of CX values, BX fill whole vectors. AX is the index.
#define COLUMNS \
	LEAQ (R8)(DX*8), R9;      \
	LEAQ -8(R9)(DX*8), R10;   \
	LEAQ -16(R10)(DX*8), R11; \
	MOVQ CX, BX;              \
	ANDQ $-4, BX;             \
	XORQ AX, AX

TEXT ·axpy4AVX2(SB), NOSPLIT, $0-64
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ a_base+24(FP), R8
	MOVQ stride+48(FP), DX
	MOVQ factors+56(FP), SI
	COLUMNS
	VBROADCASTSD (SI), Y0
	VBROADCASTSD 8(SI), Y1
	VBROADCASTSD 16(SI), Y2
	VBROADCASTSD 24(SI), Y3
	JMP  vectorsLeft

vector:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y0, Y4
	VFMADD231PD (R9)(AX*8), Y1, Y4
	VFMADD231PD (R10)(AX*8), Y2, Y4
	VFMADD231PD (R11)(AX*8), Y3, Y4
	VMOVUPD     Y4, (DI)(AX*8)
	ADDQ        $4, AX

vectorsLeft:
	CMPQ AX, BX
	JLT  vector
	JMP  valuesLeft

value:
	VMOVSD      (DI)(AX*8), X4
	VFMADD231SD (R8)(AX*8), X0, X4
	VFMADD231SD (R9)(AX*8), X1, X4
	VFMADD231SD (R10)(AX*8), X2, X4
	VFMADD231SD (R11)(AX*8), X3, X4
	VMOVSD      X4, (DI)(AX*8)
	INCQ        AX

valuesLeft:
	CMPQ AX, CX
	JLT  value
	VZEROUPPER
	RET

TEXT ·dot4AVX2(SB), NOSPLIT, $0-64
	MOVQ   x_base+0(FP), DI
	MOVQ   x_len+8(FP), CX
	MOVQ   a_base+24(FP), R8
	MOVQ   stride+48(FP), DX
	MOVQ   sums+56(FP), SI
	COLUMNS
	VXORPD Y0, Y0, Y0
	VXORPD Y1, Y1, Y1
	VXORPD Y2, Y2, Y2
	VXORPD Y3, Y3, Y3
	JMP    vectorsLeft

vector:
	VMOVUPD     (DI)(AX*8), Y4
	VFMADD231PD (R8)(AX*8), Y4, Y0
	VFMADD231PD (R9)(AX*8), Y4, Y1
	VFMADD231PD (R10)(AX*8), Y4, Y2
	VFMADD231PD (R11)(AX*8), Y4, Y3
	ADDQ        $4, AX

vectorsLeft:
	CMPQ AX, BX
	JLT  vector

	// Each column's lanes add up to one lane of Y0.
	VHADDPD    Y1, Y0, Y0
	VHADDPD    Y3, Y2, Y2
	VPERM2F128 $0x21, Y2, Y0, Y1
	VBLENDPD   $12, Y2, Y0, Y0
	VADDPD     Y1, Y0, Y0
	JMP        valuesLeft

value:
	VBROADCASTSD (DI)(AX*8), Y4
	VMOVSD       (R8)(AX*8), X1
	VMOVHPD      (R9)(AX*8), X1, X1
	VMOVSD       (R10)(AX*8), X2
	VMOVHPD      (R11)(AX*8), X2, X2
	VINSERTF128  $1, X2, Y1, Y1
	VFMADD231PD  Y1, Y4, Y0
	INCQ         AX

valuesLeft:
	CMPQ    AX, CX
	JLT     value
	VMOVUPD Y0, (SI)
	VZEROUPPER
	RET
