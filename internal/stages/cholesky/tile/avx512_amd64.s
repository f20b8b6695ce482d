//go:build !noasm

#include "textflag.h"

#define A Z0
#define B Z1
#define C Z2
#define D Z3
#define E Z4
#define LOAD(v) VMOVUPD (DI)(R12*1), v
#define STORE(v) VMOVUPD v, (DI)(R12*1)
#define ADDTIMES(share, from, to) VMULPD.BCST share, from, Z5; VADDPD Z5, to, to

#include "substitution_amd64.h"

TEXT ·forwardAVX512(SB), NOSPLIT, $0-80
	MOVQ x_base+0(FP), DI
	MOVQ rows_base+24(FP), SI
	MOVQ rows_len+32(FP), BX
	MOVQ width+48(FP), CX
	MOVQ shares_base+56(FP), R8
	FORWARD

TEXT ·backwardAVX512(SB), NOSPLIT, $0-80
	MOVQ x_base+0(FP), DI
	MOVQ rows_base+24(FP), SI
	MOVQ rows_len+32(FP), BX
	MOVQ width+48(FP), CX
	MOVQ shares_base+56(FP), R8
	BACKWARD

// Z0 to Z7 hold a tile's columns.
#define COLUMNS(op) op(0, Z0); op(1, Z1); op(2, Z2); op(3, Z3); op(4, Z4); op(5, Z5); op(6, Z6); op(7, Z7)
#define CLEAR(j, sum) VPXORQ sum, sum, sum
#define ACCUMULATE(j, sum) VFMADD231PD.BCST (8*j)(R11), Z8, sum
#define ADDOLD(j, sum) VADDPD (64*j)(DI), sum, sum
#define PUT(j, sum) VMOVUPD sum, (64*j)(DI)
#define FETCH(j, sum) PREFETCHT0 (64*j)(DI)

TEXT ·multiplyAVX512(SB), NOSPLIT, $0-81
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
tile:
	COLUMNS(FETCH)
	COLUMNS(CLEAR)
	MOVQ SI, R10
	MOVQ BX, R11
	PCALIGN $32
product:
	VMOVUPD (R10), Z8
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
	ADDQ $512, DI
	ADDQ R8, BX
	SUBQ $8, CX
	JGT  tile
	VZEROUPPER
	RET
