//go:build !noasm

// The tileRoutines that routines.go specifies. R8 walks the ends and DI the weights, and CX counts down.

#include "textflag.h"
#include "tiles_amd64.h"

// The number of loads limits the speed of spread, so PAIR reads the ends of two edges with one load.
#define PAIR(offset, lower, higher, nextLower, nextHigher) \
	MOVQ offset(R8), nextHigher; \
	MOVWLZX nextHigher, lower; \
	MOVL nextHigher, higher; \
	SHRL $16, higher; \
	SHRQ $32, nextHigher; \
	MOVWLZX nextHigher, nextLower; \
	SHRL $16, nextHigher

// FOURS adds to y, at SI, in the rows a to d, the terms from x, at DX, in the rows e to h.
#define FOURS(loop, weights, add, a, b, c, d, e, f, g, h) \
loop: \
	PREFETCHT0 3072(R8); \
	PREFETCHT0 3072(DI); \
	PAIR(0, R12, AX, R13, BX); \
	PAIR(8, R14, R9, R15, R11); \
	weights; \
	add(a, e, X0, Y0); \
	add(b, f, X1, Y1); \
	add(c, g, X2, Y2); \
	add(d, h, X3, Y3); \
	ADDQ $16, R8; \
	ADDQ R10, DI; \
	DECQ CX; \
	JNZ loop

// The edges that are left after the fours go one at a time.
#define SPREAD(weights, add) \
	MOVQ y_base+0(FP), SI; \
	MOVQ x_base+24(FP), DX; \
	MOVQ ends_base+48(FP), R8; \
	MOVQ ends_len+56(FP), CX; \
	MOVQ weight_base+72(FP), DI; \
	FOURFOLD(weight_len+80(FP), DI, R10, 0(SP)); \
	SHRQ $2, CX; \
	JZ rest; \
	CMPQ side+96(FP), $0; \
	JNE higher; \
	FOURS(lower, weights, add, R12, R13, R14, R15, AX, BX, R9, R11); \
	JMP rest; \
	FOURS(higher, weights, add, AX, BX, R9, R11, R12, R13, R14, R15); \
rest: \
	MOVQ ends_len+56(FP), CX; \
	ANDQ $3, CX; \
	JZ done; \
one: \
	MOVQ side+96(FP), BX; \
	MOVWLZX (R8)(BX*2), AX; \
	XORQ $1, BX; \
	MOVWLZX (R8)(BX*2), BX; \
	VBROADCASTSS (DI), Y0; \
	add(AX, BX, X0, Y0); \
	ADDQ $4, R8; \
	ADDQ $4, DI; \
	DECQ CX; \
	JNZ one; \
done: \
	VZEROUPPER; \
	RET

#define NARROWWEIGHTS VMOVUPS (DI), X0; VMOVSHDUP X0, X1; VUNPCKHPD X0, X0, X2; VPERMILPS $3, X0, X3
#define ADDNARROW(own, other, w, wide) \
	VMULSS (DX)(other*4), w, w; \
	VADDSS (SI)(own*4), w, w; \
	VMOVSS w, (SI)(own*4)

#define WIDEWEIGHTS VBROADCASTSS (DI), Y0; VBROADCASTSS 4(DI), Y1; VBROADCASTSS 8(DI), Y2; VBROADCASTSS 12(DI), Y3
#define ADDWIDE(own, other, narrow, w) \
	SHLL $5, own; \
	SHLL $5, other; \
	VMULPS (DX)(other*1), w, w; \
	VADDPS (SI)(own*1), w, w; \
	VMOVUPS w, (SI)(own*1)

// DIVIDE loads each register's divisors from BX, and moves on by so many bytes.
#define DIVIDE(load, bytes) \
	MOVQ y_base+0(FP), DI; \
	MOVQ b_base+24(FP), DX; \
	MOVQ u_base+48(FP), SI; \
	MOVQ divisor_base+72(FP), BX; \
	XORQ AX, AX; \
	JMP check; \
loop: \
	PREFETCHT0 3072(BX); \
	PREFETCHT0 3072(SI)(AX*4); \
	PREFETCHT0 3072(DX)(AX*4); \
	PREFETCHT0 3072(DI)(AX*4); \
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

TEXT ·spreadNarrow(SB), NOSPLIT, $16-104
	SPREAD(NARROWWEIGHTS, ADDNARROW)

TEXT ·spreadWide(SB), NOSPLIT, $16-104
	SPREAD(WIDEWEIGHTS, ADDWIDE)

TEXT ·divideNarrow(SB), NOSPLIT, $0-96
	DIVIDE(VMOVUPS, 32)

TEXT ·divideWide(SB), NOSPLIT, $0-96
	DIVIDE(VBROADCASTSS, 4)
