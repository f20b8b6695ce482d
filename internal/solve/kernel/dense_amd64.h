// The bodies of the vector routines axpby, accumulate and dot, which routines.go specifies.
// Memory bandwidth limits them, so they use AVX2 even on a processor that has AVX-512.

// STEPS repeats body for AX = 0, step, ... below CX.
#define STEPS(step, body) \
	XORQ AX, AX; \
	JMP check; \
loop: \
	body; \
	ADDQ $step, AX; \
check: \
	CMPQ AX, CX; \
	JLT loop

// The processor's own prefetcher stops at the end of each small page. ONWARD reads most of a page ahead in an array.
#define ONWARD(array, size) PREFETCHT0 3072(array)(AX*size)

#define OPERANDS MOVQ y_base+0(FP), DI; MOVQ y_len+8(FP), CX; MOVQ u_base+24(FP), SI

// FACTORS loads a register of factors from BX, and a mask of those that differ from Y5, which holds zero.
#define FACTORS(compare, offset, factors, mask) VMOVUPS offset(BX), factors; compare $4, Y5, factors, mask

#define AXPBYD(offset, a, keepU, c, keepV) \
	VANDPS offset(SI)(AX*SIZE), keepU, Y0; \
	VANDPS offset(DX)(AX*SIZE), keepV, Y1; \
	MUL a, Y0, Y0; \
	MULADD c, Y1, Y0; \
	VMOVUPS Y0, offset(DI)(AX*SIZE)
#define AXPBYSTEP ONWARD(SI, SIZE); ONWARD(DX, SIZE); ONWARD(DI, SIZE); AXPBYD(0, Y6, Y7, Y8, Y9); AXPBYD(32, Y10, Y11, Y12, Y13)

// SECOND is the offset in bytes of the second register's factors. It is 0 in float32, where one register holds all eight.
#define SECOND (8*SIZE-32)

#define AXPBY(c) \
	OPERANDS; \
	MOVQ v_base+48(FP), DX; \
	VXORPS X5, X5, X5; \
	LEAQ a+72(FP), BX; \
	FACTORS(COMPARE, 0, Y6, Y7); \
	FACTORS(COMPARE, SECOND, Y10, Y11); \
	LEAQ c, BX; \
	FACTORS(COMPARE, 0, Y8, Y9); \
	FACTORS(COMPARE, SECOND, Y12, Y13); \
	STEPS((64/SIZE), AXPBYSTEP); \
	VZEROUPPER; \
	RET

#define ACCUMULATED(value, a, keep) \
	WIDEN (value*SIZE)(SI)(AX*SIZE), Y0; \
	VANDPS keep, Y0, Y0; \
	VFMADD213PD (value*8)(DI)(AX*8), a, Y0; \
	VMOVUPD Y0, (value*8)(DI)(AX*8)
#define ACCUMULATESTEP ONWARD(SI, SIZE); ONWARD(DI, 8); ACCUMULATED(0, Y6, Y7); ACCUMULATED(4, Y8, Y9)

#define ACCUMULATE \
	OPERANDS; \
	VXORPS X5, X5, X5; \
	LEAQ a+48(FP), BX; \
	FACTORS(VCMPPD, 0, Y6, Y7); \
	FACTORS(VCMPPD, 32, Y8, Y9); \
	STEPS(8, ACCUMULATESTEP); \
	VZEROUPPER; \
	RET

// A dot product leaves the sums of its 16 lanes in its stack frame. FOLD adds them up there, given the size of a lane in bytes.
#define FOLD(bytes) \
	MOVQ $(8*(bytes)), CX; \
halve: \
	XORQ AX, AX; \
	LEAQ (SP)(CX*1), SI; \
add: \
	VMOVUPS (SP)(AX*1), Y0; \
	ADD (SI)(AX*1), Y0, Y0; \
	VMOVUPS Y0, (SP)(AX*1); \
	ADDQ $32, AX; \
	CMPQ AX, CX; \
	JLT add; \
	SHRQ $1, CX; \
	CMPQ CX, $(bytes); \
	JGE halve; \
	LEAQ sums+48(FP), DI; \
	VMOVUPS SECOND(SP), Y1; \
	VMOVUPS Y1, SECOND(DI); \
	VMOVUPS (SP), Y0; \
	VMOVUPS Y0, (DI); \
	VZEROUPPER; \
	RET

#define DOTOPERANDS MOVQ u_base+0(FP), SI; MOVQ u_len+8(FP), CX; MOVQ v_base+24(FP), DX
#define DOTTERM(offset, sum) VMOVUPS offset(SI)(AX*SIZE), Y1; MULADD offset(DX)(AX*SIZE), Y1, sum

// One vector's lanes stay in registers.
#ifdef SINGLE
#define LANES(step) step(0, Y2); step(32, Y3)
#else
#define LANES(step) step(0, Y2); step(32, Y3); step(64, Y4); step(96, Y5)
#endif
#define CLEARLANES(offset, sum) VXORPS sum, sum, sum
#define STORELANES(offset, sum) VMOVUPS sum, offset(SP)
#define DOT DOTOPERANDS; LANES(CLEARLANES); STEPS(16, ONWARD(SI, SIZE); ONWARD(DX, SIZE); LANES(DOTTERM)); LANES(STORELANES); FOLD(SIZE)

// A block's sums do not fit the registers, so they stay in the stack frame, and BX cycles through them.
#define WIDEDOTSTEP VMOVUPS (SP)(BX*1), Y0; DOTTERM(0, Y0); VMOVUPS Y0, (SP)(BX*1); ADDQ $32, BX; ANDQ $(128*SIZE-1), BX
#define WIDEDOT \
	DOTOPERANDS; \
	VXORPS X0, X0, X0; \
	MOVQ $(128*SIZE), BX; \
clear: \
	SUBQ $32, BX; \
	VMOVUPS Y0, (SP)(BX*1); \
	JNZ clear; \
	STEPS((32/SIZE), WIDEDOTSTEP); \
	FOLD(8*SIZE)
