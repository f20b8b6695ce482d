// The bodies of the rowRoutines that routines.go specifies, for one vector or, under WIDE, for a block.
//
// One walk over a slice's columns does the ROWS rows that fill a group of registers. PERROW loads a number
// for each of them to group 12, and FETCH their values at the indices that at(0), at(1), ... load, to group 8.

#ifndef WIDE
#define ROWS (64/SIZE)
#define LOGROW LOGSIZE
#define PERROW(numbers) VLD1 (numbers), GROUP12
#define LANE(at, row, lane) at(row); ADD R13<<LOGROW, R12, R13; VLD1 (R13), lane
#ifdef SINGLE
#define REGISTER(at, r, v, f) at(4*r); FMOVS (R12)(R13<<2), f; LANE(at, 4*r+1, v.S[1]); LANE(at, 4*r+2, v.S[2]); LANE(at, 4*r+3, v.S[3])
#else
#define REGISTER(at, r, v, f) at(2*r); FMOVD (R12)(R13<<3), f; LANE(at, 2*r+1, v.D[1])
#endif
#define FETCH(at) REGISTER(at, 0, V8, F8); REGISTER(at, 1, V9, F9); REGISTER(at, 2, V10, F10); REGISTER(at, 3, V11, F11)
#else
#define ROWS (8/SIZE)
#define LOGROW (LOGSIZE+3)
#define ROW(at, row) at(row); ADD R13<<LOGROW, R12, R13
#define COPY(from, to) VMOV from.B16, to.B16
#ifdef SINGLE
#define PERROW(numbers) VLD1R (numbers), [V12.S4]; ADD $4, numbers, R13; VLD1R (R13), [V14.S4]; COPY(V12, V13); COPY(V14, V15)
#define FETCH(at) ROW(at, 0); VLD1 (R13), [V8.S4, V9.S4]; ROW(at, 1); VLD1 (R13), [V10.S4, V11.S4]
#else
#define PERROW(numbers) VLD1R (numbers), [V12.D2]; COPY(V12, V13); COPY(V12, V14); COPY(V12, V15)
#define FETCH(at) ROW(at, 0); VLD1 (R13), GROUP8
#endif
#endif

// R0 is the slice's header and R1 its weights; R8 is the walk's first lane. R9 walks the indices, which count from R12,
// and R10 the weights. A column's values of x come by BAND, NEAR, FAR or GROUND.
#define BAND MOVWU.P 4(R9), R13; ADD R13<<LOGROW, R12, R13; VLD1 (R13), GROUP8
#define NEARINDEX(row) MOVHU (2*(row))(R14), R13
#define FARINDEX(row) MOVWU (4*(row))(R14), R13
#define NEAR ADD R8<<1, R9, R14; FETCH(NEARINDEX); ADD $32, R9
#define FAR ADD R8<<2, R9, R14; FETCH(FARINDEX); ADD $64, R9
#define GROUND CLEAR(8)

// A column's weights fill one register or a group of four, so a term takes the macro that applies them.
// Group 0 has the sums, and group 4 the rows' own values.
#define UNIFORM(term) VLD1R.P SIZE(R10), [V12.LANES]; term(FOURBY)
#define VARYING(term) ADD R8<<LOGSIZE, R10, R15; PERROW(R15); ADD $(16*SIZE), R10; term(FOUR)
#define DIFFERENCE(apply, own) FOUR(VFSUB, 8, own, 8); apply(VFMUL, 12, 8, 8); FOUR(VFADD, 8, 0, 0)
#define PLAINTERM(apply) DIFFERENCE(apply, 4)

// The weight's sign bit (V20) moves to own.
#define SIGNEDTERM(apply) FOURBY(VBOTH, 20, 12, 24); apply(VXOR, 24, 4, 16); DIFFERENCE(apply, 16)

// COLUMNS does as many columns as the header says at offset count.
#define COLUMNS(count, values, weights, term, loop, done) \
	MOVHU count(R0), R11; \
	CBZ R11, done; \
loop: \
	values; \
	weights(term); \
	SUB $1, R11; \
	CBNZ R11, loop; \
done:

#define SLICE(term) \
	CLEAR(0); \
	ADD $12, R0, R9; \
	MOVD R1, R10; \
	MOVWU 8(R0), R13; \
	ADD R13<<LOGROW, R2, R12; \
	MOVHU (R0), R13; \
	CMP $1, R13; \
	BEQ near; \
	BGT far; \
	ADD R8<<LOGROW, R12; \
	COLUMNS(2, BAND, UNIFORM, term, loop1, done1); \
	COLUMNS(4, BAND, VARYING, term, loop2, done2); \
	B grounded; \
near: \
	COLUMNS(2, NEAR, UNIFORM, term, loop3, done3); \
	COLUMNS(4, NEAR, VARYING, term, loop4, done4); \
	B grounded; \
far: \
	COLUMNS(2, FAR, UNIFORM, term, loop5, done5); \
	COLUMNS(4, FAR, VARYING, term, loop6, done6); \
grounded: \
	COLUMNS(6, GROUND, VARYING, term, loop7, done7)

// STENCIL is SLICE for a stencil, whose code is at R0. R8 counts its rows.
#define TERMBAND MOVWU (R9), R13; ADD R8, R13; ADD R13<<LOGROW, R2, R13; VLD1 (R13), GROUP8
#define DIAGONAL(term) MOVWU 4(R9), R14; MOVWU 8(R9), R15; AND R8, R15; ADD R15, R14; ADD R14<<LOGSIZE, R1, R15; PERROW(R15); ADD $12, R9; term(FOUR)
#define STENCIL(term) \
	CLEAR(0); \
	ADD $8, R0, R9; \
	COLUMNS(0, TERMBAND, DIAGONAL, term, loop1, done1); \
	COLUMNS(4, GROUND, DIAGONAL, term, loop2, done2)

// ENTER and ADVANCE surround a walk. R3 moves along y, and R7 counts its values down.
#define ENTER \
	MOVD code_base+0(FP), R0; \
	MOVD weight_base+24(FP), R1; \
	MOVD x_base+48(FP), R2; \
	MOVD y_base+72(FP), R3; \
	MOVD y_len+80(FP), R7; \
	MOVD ZR, R8; \
	CBZ R7, finished; \
rows:

#define NEXTSLICE ANDS $15, R8; CSEL EQ, R9, R0, R0; CSEL EQ, R10, R1, R1
#define NOTHING
#define ADVANCE(next) \
	VST1.P GROUP0, 64(R3); \
	ADD $ROWS, R8; \
	next; \
	SUB $(64/SIZE), R7; \
	CBNZ R7, rows; \
finished: \
	RET

#define PRODUCT(columns, next, term) \
	MOVD SIGNBITS, R13; \
	VDUP R13, V20.D2; \
	MOVD $omega+168(FP), R13; \
	VLD1R (R13), [V21.LANES]; \
	MOVD own_base+96(FP), R4; \
	MOVD b_base+120(FP), R5; \
	MOVD b_len+128(FP), R19; \
	MOVD scale_base+144(FP), R6; \
	MOVD scale_len+152(FP), R20; \
	ENTER; \
	VLD1.P 64(R4), GROUP4; \
	columns(term); \
	CBZ R19, store; \
	VLD1.P 64(R5), GROUP8; \
	FOUR(VFSUB, 0, 8, 0); \
	CBZ R20, store; \
	PERROW(R6); \
	ADD $(ROWS*SIZE), R6; \
	FOUR(VFMUL, 12, 0, 0); \
	FOURBY(VFMUL, 21, 0, 0); \
	FOUR(VFADD, 4, 0, 0); \
store: \
	ADVANCE(next)

#define LAPLACIAN(term) PRODUCT(SLICE, NEXTSLICE, term)
#define STENCILLAPLACIAN(term) PRODUCT(STENCIL, NOTHING, term)

// Like spmvGo, SPMV reuses the Laplacian's terms, with own set to zero.
#define SPMV \
	MOVD b_base+96(FP), R5; \
	MOVD b_len+104(FP), R19; \
	CLEAR(4); \
	CLEAR(16); \
	ENTER; \
	SLICE(PLAINTERM); \
	CBZ R19, subtract; \
	VLD1.P 64(R5), GROUP16; \
subtract: \
	FOUR(VFSUB, 0, 16, 0); \
	ADVANCE(NEXTSLICE)

#define MULTIPLY \
	MOVD y_base+0(FP), R3; \
	MOVD y_len+8(FP), R7; \
	MOVD u_base+24(FP), R4; \
	MOVD scale_base+48(FP), R6; \
	MOVD $a+72(FP), R13; \
	VLD1R (R13), [V21.LANES]; \
	CBZ R7, finished; \
rows: \
	PERROW(R6); \
	ADD $(ROWS*SIZE), R6; \
	VLD1.P 64(R4), GROUP0; \
	FOURBY(VFMUL, 21, 12, 12); \
	FOUR(VFMUL, 12, 0, 0); \
	VST1.P GROUP0, 64(R3); \
	SUB $(64/SIZE), R7; \
	CBNZ R7, rows; \
finished: \
	RET
