// The bodies of the routines that routines.go specifies, for any register width and precision.
// A slice of 16 rows takes one, two or four registers, and is walked once for each.

#define PER (WIDTH/SIZE)

// A column's values of x go to V1 by BAND, NEAR or FAR, and its weights to V2 by UNIFORM or VARYING.
// SI walks the code, DI the weights; R14 is the first lane of the register.
#define BAND MOVL (SI), CX; ADDQ R14, CX; VMOVUPS (DX)(CX*SIZE), V1; ADDQ $4, SI
#define NEARINDEX(lane) MOVWLZX (2*lane)(SI)(R14*2), CX
#define FARINDEX(lane) MOVL (4*lane)(SI)(R14*4), CX
#define NEAR FETCH(NEARINDEX); ADDQ $32, SI
#define FAR FETCH(FARINDEX); ADDQ $64, SI
#define GROUND VXORPS X1, X1, X1
#define UNIFORM BROADCAST (DI), V2; ADDQ $SIZE, DI
#define VARYING VMOVUPS (DI)(R14*SIZE), V2; ADDQ $(16*SIZE), DI

// COLUMNS does as many columns as the slice's header (R12) says at offset count.
#define COLUMNS(count, values, weights, term, loop, done) \
	MOVWLZX count(R12), BX; \
	TESTL BX, BX; \
	JZ done; \
loop: \
	values; \
	weights; \
	term; \
	DECL BX; \
	JNZ loop; \
done:

// SLICE adds to V0 the terms of the slice whose code is at R12 and weights at R13.
#define SLICE(term) \
	LEAQ 12(R12), SI; \
	MOVQ R13, DI; \
	MOVL 8(R12), CX; \
	LEAQ (DX)(CX*SIZE), R15; \
	CMPW (R12), $1; \
	JEQ near; \
	JGT far; \
	COLUMNS(2, BAND, UNIFORM, term, loop1, done1); \
	COLUMNS(4, BAND, VARYING, term, loop2, done2); \
	JMP grounded; \
near: \
	COLUMNS(2, NEAR, UNIFORM, term, loop3, done3); \
	COLUMNS(4, NEAR, VARYING, term, loop4, done4); \
	JMP grounded; \
far: \
	COLUMNS(2, FAR, UNIFORM, term, loop5, done5); \
	COLUMNS(4, FAR, VARYING, term, loop6, done6); \
grounded: \
	COLUMNS(6, GROUND, VARYING, term, loop7, done7)

// ENTER and ADVANCE surround the loop over rows, which AX counts.
#define ENTER \
	MASKS; \
	MOVQ code_base+0(FP), R12; \
	MOVQ weight_base+24(FP), R13; \
	MOVQ x_base+48(FP), DX; \
	MOVQ y_base+72(FP), R8; \
	XORQ AX, AX; \
	XORQ R14, R14; \
	JMP check

#define ADVANCE \
	VMOVUPS V0, (R8)(AX*SIZE); \
	ADDQ $PER, AX; \
	ADDQ $PER, R14; \
	ANDQ $15, R14; \
	CMOVQEQ SI, R12; \
	CMOVQEQ DI, R13; \
check: \
	CMPQ AX, y_len+80(FP); \
	JLT rows; \
	VZEROUPPER; \
	RET

// The weight's sign bit (V7) moves to the neighbour's value. V4 holds the rows' own values.
#define FLOWTERM VANDPS V7, V2, V3; VXORPS V3, V1, V1; VXORPS V3, V2, V2; SUB V1, V4, V1; MULADD V2, V1, V0
#define PLAINTERM MULADD V2, V1, V0

#define FLOW \
	MOVQ SIGNBITS, AX; \
	VMOVQ AX, X7; \
	VBROADCASTSD X7, V7; \
	BROADCAST omega+168(FP), V6; \
	MOVQ own_base+96(FP), R9; \
	MOVQ b_base+120(FP), R10; \
	MOVQ scale_base+144(FP), R11; \
	ENTER; \
rows: \
	VMOVUPS (R9)(AX*SIZE), V4; \
	VXORPS X0, X0, X0; \
	SLICE(FLOWTERM); \
	CMPQ b_len+128(FP), $0; \
	JEQ store; \
	VMOVUPS (R10)(AX*SIZE), V1; \
	SUB V0, V1, V0; \
	CMPQ scale_len+152(FP), $0; \
	JEQ store; \
	MUL (R11)(AX*SIZE), V0, V1; \
	VMOVUPS V4, V0; \
	MULADD V6, V1, V0; \
store: \
	ADVANCE

#define GATHER \
	MOVQ b_base+96(FP), R10; \
	ENTER; \
rows: \
	VXORPS X0, X0, X0; \
	CMPQ b_len+104(FP), $0; \
	JEQ started; \
	VMOVUPS (R10)(AX*SIZE), V0; \
started: \
	SLICE(PLAINTERM); \
	ADVANCE

// EACH repeats body for AX = 0, step, ... below CX.
#define EACH(step, body) \
	XORQ AX, AX; \
	JMP check; \
loop: \
	body; \
	ADDQ $step, AX; \
check: \
	CMPQ AX, CX; \
	JLT loop

#define OPERANDS MOVQ y_base+0(FP), DI; MOVQ y_len+8(FP), CX; MOVQ u_base+24(FP), SI

#define COMBINESTEP MUL (SI)(AX*SIZE), V6, V0; MULADD (DX)(AX*SIZE), V7, V0; VMOVUPS V0, (DI)(AX*SIZE)
#define COMBINE(c) \
	OPERANDS; \
	MOVQ v_base+48(FP), DX; \
	BROADCAST a+72(FP), V6; \
	BROADCAST c, V7; \
	EACH(PER, COMBINESTEP); \
	VZEROUPPER; \
	RET

#define MULTIPLYSTEP MUL (SI)(AX*SIZE), V6, V0; MUL (DX)(AX*SIZE), V0, V0; VMOVUPS V0, (DI)(AX*SIZE)
#define MULTIPLY \
	OPERANDS; \
	MOVQ v_base+48(FP), DX; \
	BROADCAST a+72(FP), V6; \
	EACH(PER, MULTIPLYSTEP); \
	VZEROUPPER; \
	RET

#define ACCUMULATESTEP WIDEN (SI)(AX*SIZE), V0; VFMADD213PD (DI)(AX*8), V6, V0; VMOVUPD V0, (DI)(AX*8)
#define ACCUMULATE \
	OPERANDS; \
	VBROADCASTSD a+48(FP), V6; \
	EACH((WIDTH/8), ACCUMULATESTEP); \
	VZEROUPPER; \
	RET

// DOT leaves the sum in X0. Two accumulators take turns, to hide the adder's latency.
#define DOTSTEP VMOVUPS (SI)(AX*SIZE), V1; MULADD (DX)(AX*SIZE), V1, V0; VMOVAPS V0, V3; VMOVAPS V2, V0; VMOVAPS V3, V2
#define DOT \
	MOVQ u_base+0(FP), SI; \
	MOVQ u_len+8(FP), CX; \
	MOVQ v_base+24(FP), DX; \
	VXORPS X0, X0, X0; \
	VXORPS X2, X2, X2; \
	EACH(PER, DOTSTEP); \
	ADD V2, V0, V0; \
	TODOUBLE; \
	FOLD; \
	VEXTRACTF128 $1, Y0, X1; \
	VADDPD X1, X0, X0; \
	VHADDPD X0, X0, X0; \
	VZEROUPPER
