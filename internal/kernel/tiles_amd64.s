//go:build !noasm

// The tileRoutines that routines.go specifies, and Currents. A row is a scalar, or for a block a register of AVX2.

#include "textflag.h"

// SIDES takes the ends in R8 and a side in AX. It points R9 at that side of the first edge, and R8 at the other.
#define SIDES LEAQ (R8)(AX*2), R9; XORQ $1, AX; LEAQ (R8)(AX*2), R8

// STRIDE gives the bytes from one edge's entry to the next: none if there is only one.
#define STRIDE(length, bytes) XORL bytes, bytes; CMPQ length, $1; SETNE bytes; SHLL $2, bytes

// An edge's end on the given side goes to AX, and its other to BX.
#define ENDS(own, other) MOVWLZX own, AX; MOVWLZX other, BX

// SPREAD takes four edges at a time: the next four, or if apart is set one from each quarter of the tile.
// Their ends are R11 bytes apart and their weights R13, and those move on by R15 and R10 bytes.
#define SPREAD(add) \
	MOVQ y_base+0(FP), SI; \
	MOVQ x_base+24(FP), DX; \
	MOVQ ends_base+48(FP), R8; \
	MOVQ weight_base+72(FP), DI; \
	MOVQ side+96(FP), AX; \
	SIDES; \
	STRIDE(weight_len+80(FP), R10); \
	MOVQ ends_len+56(FP), CX; \
	ANDQ $3, CX; \
	JZ whole; \
odd: \
	add((R9), (R8), (DI)); \
	NEXTEDGE($4); \
	JNZ odd; \
whole: \
	MOVQ ends_len+56(FP), CX; \
	SHRQ $2, CX; \
	JZ done; \
	MOVQ CX, R11; \
	MOVQ $1, R15; \
	CMPB apart+104(FP), $0; \
	JNE spaced; \
	MOVQ $1, R11; \
	MOVQ $4, R15; \
spaced: \
	MOVQ R10, R13; \
	IMULQ R11, R13; \
	IMULQ R15, R10; \
	SHLQ $2, R11; \
	SHLQ $2, R15; \
	LEAQ (R11)(R11*2), R12; \
	LEAQ (R13)(R13*2), R14; \
four: \
	PREFETCHNTA 1024(R8); \
	PREFETCHNTA 1024(DI); \
	add((R9), (R8), (DI)); \
	add((R9)(R11*1), (R8)(R11*1), (DI)(R13*1)); \
	add((R9)(R11*2), (R8)(R11*2), (DI)(R13*2)); \
	add((R9)(R12*1), (R8)(R12*1), (DI)(R14*1)); \
	NEXTEDGE(R15); \
	JNZ four; \
done: \
	VZEROUPPER; \
	RET

#define NEXTEDGE(bytes) ADDQ bytes, R8; ADDQ bytes, R9; ADDQ R10, DI; DECQ CX

#define ADDNARROW(own, other, weight) \
	ENDS(own, other); \
	VMOVSS weight, X0; \
	VMULSS (DX)(BX*4), X0, X0; \
	VADDSS (SI)(AX*4), X0, X0; \
	VMOVSS X0, (SI)(AX*4)

#define ADDWIDE(own, other, weight) \
	ENDS(own, other); \
	SHLL $5, AX; \
	SHLL $5, BX; \
	VBROADCASTSS weight, Y0; \
	VMULPS (DX)(BX*1), Y0, Y0; \
	VADDPS (SI)(AX*1), Y0, Y0; \
	VMOVUPS Y0, (SI)(AX*1)

// FOURFOLD points at four entries at a time, or if there is only one at four copies of it in the frame.
#define FOURFOLD(length, entries, bytes, copies) \
	STRIDE(length, bytes); \
	VBROADCASTSS (entries), X0; \
	VMOVUPS X0, copies; \
	LEAQ copies, AX; \
	SHLL $2, bytes; \
	CMOVQEQ AX, entries

// POTENTIALS loads the values at one side of four edges.
#define POTENTIALS(side, values, low, all) \
	MOVWLZX (side), AX; \
	MOVWLZX 4(side), BX; \
	VMOVSD (values)(AX*8), low; \
	VMOVHPD (values)(BX*8), low, low; \
	MOVWLZX 8(side), AX; \
	MOVWLZX 12(side), BX; \
	VMOVSD (values)(AX*8), X4; \
	VMOVHPD (values)(BX*8), X4, X4; \
	VINSERTF128 $1, X4, all, all

// DIVIDE loads each register's divisors from BX, and moves on by so many bytes.
#define DIVIDE(load, bytes) \
	MOVQ y_base+0(FP), DI; \
	MOVQ b_base+24(FP), DX; \
	MOVQ u_base+48(FP), SI; \
	MOVQ divisor_base+72(FP), BX; \
	XORQ AX, AX; \
	JMP check; \
loop: \
	load (BX), Y1; \
	VMOVUPS (SI)(AX*4), Y0; \
	VDIVPS Y1, Y0, Y0; \
	CMPQ b_len+32(FP), $0; \
	JEQ store; \
	VADDPS (DX)(AX*4), Y0, Y0; \
store: \
	VMOVUPS Y0, (DI)(AX*4); \
	ADDQ $bytes, BX; \
	ADDQ $8, AX; \
check: \
	CMPQ AX, y_len+8(FP); \
	JLT loop; \
	VZEROUPPER; \
	RET

TEXT ·spreadNarrow(SB), NOSPLIT, $0-105
	SPREAD(ADDNARROW)

TEXT ·spreadWide(SB), NOSPLIT, $0-105
	SPREAD(ADDWIDE)

TEXT ·divideNarrow(SB), NOSPLIT, $0-96
	DIVIDE(VMOVUPS, 32)

TEXT ·divideWide(SB), NOSPLIT, $0-96
	DIVIDE(VBROADCASTSS, 4)

TEXT ·currentsAVX2(SB), NOSPLIT, $32-168
	MOVQ out_base+0(FP), R11
	MOVQ own_base+24(FP), SI
	MOVQ others_base+48(FP), DX
	MOVQ ends_base+72(FP), R8
	MOVQ ends_len+80(FP), CX
	MOVQ weight_base+96(FP), DI
	MOVQ rest_base+120(FP), R12
	MOVQ side+144(FP), AX
	SIDES
	FOURFOLD(weight_len+104(FP), DI, R10, 0(SP))
	FOURFOLD(rest_len+128(FP), R12, R13, 16(SP))

	// The next tile most likely has the next strip, so R15 fetches that meanwhile.
	MOVQ others_len+56(FP), R15
	LEAQ (DX)(R15*8), R15

	VBROADCASTSD unit+152(FP), Y7
	VPCMPEQQ     Y6, Y6, Y6
	VPSLLQ       $63, Y6, Y6
	VXORPD       Y5, Y5, Y5
	SHRQ         $2, CX

loop:
	PREFETCHNTA 1024(R8)
	PREFETCHNTA 1024(DI)
	PREFETCHNTA 1024(R12)
	PREFETCHT1  (R15)
	PREFETCHT1  64(R15)
	POTENTIALS(R8, DX, X2, Y2)
	POTENTIALS(R9, SI, X3, Y3)
	VCVTPS2PD   (DI), Y0
	VPMOVZXDQ   (R12), Y1
	VORPD       Y1, Y0, Y0
	VMULPD      Y7, Y0, Y0

	// The weight's sign moves to the other end's value.
	VANDPD Y6, Y0, Y1
	VXORPD Y1, Y0, Y0
	VXORPD Y1, Y2, Y2

	VSUBPD      Y2, Y3, Y3
	VMULPD      Y0, Y3, Y2
	VMOVUPD     Y2, (R11)
	VFMADD231PD Y2, Y3, Y5
	ADDQ        $32, R11
	ADDQ        $128, R15
	ADDQ        R13, R12
	NEXTEDGE($16)
	JNZ         loop

	VEXTRACTF128 $1, Y5, X4
	VADDPD       X4, X5, X5
	VHADDPD      X5, X5, X5
	VMOVSD       X5, energy+160(FP)
	VZEROUPPER
	RET
