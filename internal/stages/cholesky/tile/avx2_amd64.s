//go:build !noasm

#include "textflag.h"

// A Vector takes two registers. Its name gives both to a macro.
#define A(op) op(Y0, Y1)
#define B(op) op(Y2, Y3)
#define C(op) op(Y4, Y5)
#define D(op) op(Y6, Y7)
#define E(op) op(Y8, Y9)
#define LOADHALVES(low, high) VMOVUPD (DI)(R12*1), low; VMOVUPD 32(DI)(R12*1), high
#define STOREHALVES(low, high) VMOVUPD low, (DI)(R12*1); VMOVUPD high, 32(DI)(R12*1)
#define TIMESHALVES(low, high) VMULPD Y10, low, Y11; VMULPD Y10, high, Y12
#define ADDHALVES(low, high) VADDPD Y11, low, low; VADDPD Y12, high, high
#define LOAD(v) v(LOADHALVES)
#define STORE(v) v(STOREHALVES)
#define ADDTIMES(share, from, to) VBROADCASTSD share, Y10; from(TIMESHALVES); to(ADDHALVES)

#include "substitution_amd64.h"

TEXT ·forwardAVX2(SB), NOSPLIT, $0-80
	MOVQ x_base+0(FP), DI
	MOVQ rows_base+24(FP), SI
	MOVQ rows_len+32(FP), BX
	MOVQ width+48(FP), CX
	MOVQ shares_base+56(FP), R8
	FORWARD

TEXT ·backwardAVX2(SB), NOSPLIT, $0-80
	MOVQ x_base+0(FP), DI
	MOVQ rows_base+24(FP), SI
	MOVQ rows_len+32(FP), BX
	MOVQ width+48(FP), CX
	MOVQ shares_base+56(FP), R8
	BACKWARD

// Y0 to Y7 hold half of a tile's columns. R12 is where that half starts in b's vectors.
#define COLUMNS(op) op(0, Y0, Y1); op(1, Y2, Y3); op(2, Y4, Y5); op(3, Y6, Y7)
#define CLEAR(j, low, high) VXORPD low, low, low; VXORPD high, high, high
#define ACCUMULATE(j, low, high) VBROADCASTSD (8*j)(R11), Y10; VFMADD231PD Y10, Y8, low; VFMADD231PD Y10, Y9, high
#define ADDOLD(j, low, high) VADDPD (64*j)(DI), low, low; VADDPD (64*j+32)(DI), high, high
#define PUT(j, low, high) VMOVUPD low, (64*j)(DI); VMOVUPD high, (64*j+32)(DI)
#define FETCH(j, low, high) PREFETCHT0 (64*j)(DI)

TEXT ·multiplyAVX2(SB), NOSPLIT, $0-81
	MOVQ c_base+0(FP), DI
	MOVQ c_len+8(FP), CX
	MOVQ a_base+24(FP), SI
	MOVQ a_len+32(FP), DX
	MOVQ b_base+48(FP), BX
	MOVQ stride+72(FP), R8
	MOVBQZX adds+80(FP), R9
	SHLQ $6, DX
	SHLQ $6, R8
	ADDQ SI, DX
	XORQ R12, R12
half:
	COLUMNS(FETCH)
	COLUMNS(CLEAR)
	MOVQ SI, R10
	LEAQ (BX)(R12*1), R11
	PCALIGN $32
product:
	VMOVUPD (R10), Y8
	VMOVUPD 32(R10), Y9
	COLUMNS(ACCUMULATE)
	ADDQ $64, R10
	ADDQ $64, R11
	CMPQ R10, DX
	JNE  product
	TESTQ R9, R9
	JEQ  store
	COLUMNS(ADDOLD)
store:
	COLUMNS(PUT)
	ADDQ $256, DI
	XORQ $32, R12
	JNE  half
	ADDQ R8, BX
	SUBQ $8, CX
	JGT  half
	VZEROUPPER
	RET

TEXT ·scaleAVX2(SB), NOSPLIT, $0-72
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	MOVQ factors_base+48(FP), BX
	JMP  test
vector:
	VBROADCASTSD (BX), Y0
	VMULPD (SI), Y0, Y1
	VMULPD 32(SI), Y0, Y2
	VMOVUPD Y1, (DI)
	VMOVUPD Y2, 32(DI)
	ADDQ $8, BX
	ADDQ $64, SI
	ADDQ $64, DI
test:
	DECQ CX
	JGE  vector
	VZEROUPPER
	RET

TEXT ·addAVX2(SB), NOSPLIT, $0-48
	MOVQ y_base+0(FP), DI
	MOVQ y_len+8(FP), CX
	MOVQ x_base+24(FP), SI
	JMP  test
vector:
	VMOVUPD (DI), Y0
	VMOVUPD 32(DI), Y1
	VADDPD (SI), Y0, Y0
	VADDPD 32(SI), Y1, Y1
	VMOVUPD Y0, (DI)
	VMOVUPD Y1, 32(DI)
	ADDQ $64, SI
	ADDQ $64, DI
test:
	DECQ CX
	JGE  vector
	VZEROUPPER
	RET
