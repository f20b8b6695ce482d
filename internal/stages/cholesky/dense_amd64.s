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

// The four words from word i on are a mask of 4-i lanes.
DATA lanes<>+0(SB)/8, $-1
DATA lanes<>+8(SB)/8, $-1
DATA lanes<>+16(SB)/8, $-1
DATA lanes<>+24(SB)/8, $-1
GLOBL lanes<>(SB), RODATA|NOPTR, $64

// TILE starts on the rows from AX: SI walks along A, DI along B, DX is A's stride in bytes, and BX counts down.
#define TILE \
	MOVQ a+16(FP), SI;      \
	LEAQ (SI)(AX*8), SI;    \
	MOVQ b+24(FP), DI;      \
	MOVQ stride+32(FP), DX; \
	SHLQ $3, DX;            \
	MOVQ count+40(FP), BX

#define NEXT \
	ADDQ DX, SI; \
	SUBQ $8, DX; \
	ADDQ DX, DI; \
	DECQ BX

#define LOAD3(y, p, q, r) VMOVUPD (y)(AX*8), p; VMOVUPD 32(y)(AX*8), q; VMOVUPD 64(y)(AX*8), r
#define STORE3(y, p, q, r) VMOVUPD p, (y)(AX*8); VMOVUPD q, 32(y)(AX*8); VMOVUPD r, 64(y)(AX*8)
#define ADD3(at, p, q, r) VBROADCASTSD at(DI), Y15; VFMADD231PD Y12, Y15, p; VFMADD231PD Y13, Y15, q; VFMADD231PD Y14, Y15, r
#define ADD1(at, p) VBROADCASTSD at(DI), Y15; VFMADD231PD Y12, Y15, p

// The sums of twelve rows of the four columns stay in registers. The last rows go four at a time, under a mask.
TEXT ·update4AVX2(SB), NOSPLIT, $0-48
	MOVQ y+0(FP), R8
	MOVQ n+8(FP), CX
	LEAQ 2(CX), DX
	COLUMNS
	JMP  widesLeft

wide:
	TILE
	LOAD3(R8, Y0, Y1, Y2)
	LOAD3(R9, Y3, Y4, Y5)
	LOAD3(R10, Y6, Y7, Y8)
	LOAD3(R11, Y9, Y10, Y11)

wideColumn:
	VMOVUPD (SI), Y12
	VMOVUPD 32(SI), Y13
	VMOVUPD 64(SI), Y14
	ADD3(0, Y0, Y1, Y2)
	ADD3(8, Y3, Y4, Y5)
	ADD3(16, Y6, Y7, Y8)
	ADD3(24, Y9, Y10, Y11)
	NEXT
	JNE     wideColumn
	STORE3(R8, Y0, Y1, Y2)
	STORE3(R9, Y3, Y4, Y5)
	STORE3(R10, Y6, Y7, Y8)
	STORE3(R11, Y9, Y10, Y11)
	ADDQ    $12, AX

widesLeft:
	LEAQ 12(AX), BX
	CMPQ BX, CX
	JLE  wide
	JMP  narrowsLeft

narrow:
	LEAQ       4(AX), BX
	XORL       DX, DX
	SUBQ       CX, BX
	CMOVQLT    DX, BX
	LEAQ       lanes<>(SB), DX
	VMOVDQU    (DX)(BX*8), Y13
	TILE
	VMASKMOVPD (R8)(AX*8), Y13, Y0
	VMASKMOVPD (R9)(AX*8), Y13, Y1
	VMASKMOVPD (R10)(AX*8), Y13, Y2
	VMASKMOVPD (R11)(AX*8), Y13, Y3

narrowColumn:
	VMASKMOVPD (SI), Y13, Y12
	ADD1(0, Y0)
	ADD1(8, Y1)
	ADD1(16, Y2)
	ADD1(24, Y3)
	NEXT
	JNE        narrowColumn
	VMASKMOVPD Y0, Y13, (R8)(AX*8)
	VMASKMOVPD Y1, Y13, (R9)(AX*8)
	VMASKMOVPD Y2, Y13, (R10)(AX*8)
	VMASKMOVPD Y3, Y13, (R11)(AX*8)
	ADDQ       $4, AX

narrowsLeft:
	CMPQ AX, CX
	JLT  narrow
	VZEROUPPER
	RET
