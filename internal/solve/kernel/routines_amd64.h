// The bodies of the rowRoutines that routines.go specifies, for any precision and register layout. matrix.go describes the storage.
//
// The routines walk over a slice's columns for several rows at a time. A register layout
// (avx512_amd64.h, avx2_amd64.h or wide_amd64.h) says how, by defining these macros:
//
//	ROWS                  the number of rows in one walk
//	REGISTERS(step, ...)  expands step(r, sum, own, ...) for each register r
//	TALLROWS, TALL        the same for a stencil, which needs no registers to fetch with
//	TOVALUES  turns a number of rows into a number of values
//	PERROW                loads one number for each row
//	FETCH                 loads the values of x at a column's indices
//	FORESEE               may prefetch the values of a later column of a far slice

// A column's values of x go to V1 by BAND, NEAR, FAR or GROUND, and its weights to V2 by UNIFORM or VARYING.
// SI walks the code, DI the weights; R14 is the walk's first lane.
#define STARTBAND MOVL (SI), CX; ADDQ R14, CX; TOVALUES(CX)
#define BAND(r) ONWARD(r, DX, CX); RUN(r)
#define RUN(r) VMOVUPS (r*WIDTH)(DX)(CX*SIZE), V1
#define NEARINDEX(lane) MOVWLZX (2*(lane))(SI)(R14*2), CX
#define FARINDEX(lane) MOVL (4*(lane))(SI)(R14*4), CX
#define NEAR(r) AHEAD(r, 1536, SI); FETCH(NEARINDEX, NEARINDICES, r)
#define FAR(r) FORESEE(r); FETCH(FARINDEX, FARINDICES, r)
#define GROUND(r) VXORPS X1, X1, X1
#define UNIFORM(r) BROADCAST (DI), V2
#define VARYING(r) AHEAD(r, 3072, DI); PERROW(r, DI, R14, V2)
#define NOTHING

// The number of loads limits the speed of an indexed column. These read the indices of two lanes with one, into CX and R11.
#define NEARINDICES(lane) MOVL (2*(lane))(SI)(R14*2), R11; MOVWLZX R11, CX; SHRL $16, R11
#define FARINDICES(lane) MOVQ (4*(lane))(SI)(R14*4), R11; MOVL R11, CX; SHRQ $32, R11

// A column takes so many instructions that the processor sees few loads of the weights and the code ahead. AHEAD prefetches them.
#define AHEAD(r, bytes, stream) PREFETCHT0 (bytes+r*WIDTH)(stream)

// The processor's own prefetcher stops at the end of each small page. ONWARD reads most of a page ahead in an array.
#define ONWARD(r, array, index) PREFETCHT0 (3072+r*WIDTH)(array)(index*SIZE)

// The cache misses of a far slice keep the processor from reading ahead in the slice's code, so STARTFAR prefetches that.
#define STARTFAR PREFETCHNTA 2048(SI)

#define ENTRY(r, sum, own, values, weights, term) values(r); weights(r); term(sum, own)

// COLUMNS does as many columns as the slice's header (R12) says at offset count.
#define COLUMNS(count, start, values, codes, weights, stored, term, loop, done) \
	MOVWLZX count(R12), BX; \
	TESTL BX, BX; \
	JZ done; \
loop: \
	start; \
	REGISTERS(ENTRY, values, weights, term); \
	ADDQ $codes, SI; \
	ADDQ $(stored*SIZE), DI; \
	DECL BX; \
	JNZ loop; \
done:

// SLICE adds to the sums the terms of the slice whose code is at R12 and weights at R13.
#define SLICE(term) \
	LEAQ 12(R12), SI; \
	MOVQ R13, DI; \
	CMPW (R12), $1; \
	JGE indexed; \
	COLUMNS(2, STARTBAND, BAND, 4, UNIFORM, 1, term, loop1, done1); \
	COLUMNS(4, STARTBAND, BAND, 4, VARYING, 16, term, loop2, done2); \
	JMP grounded; \
indexed: \
	MOVQ DX, R15; \
	JGT far; \
	MOVL 8(R12), CX; \
	TOVALUES(CX); \
	LEAQ (DX)(CX*SIZE), R15; \
	COLUMNS(2, NOTHING, NEAR, 32, UNIFORM, 1, term, loop3, done3); \
	COLUMNS(4, NOTHING, NEAR, 32, VARYING, 16, term, loop4, done4); \
	JMP grounded; \
far: \
	COLUMNS(2, STARTFAR, FAR, 64, UNIFORM, 1, term, loop5, done5); \
	COLUMNS(4, STARTFAR, FAR, 64, VARYING, 16, term, loop6, done6); \
grounded: \
	COLUMNS(6, NOTHING, GROUND, 0, VARYING, 16, term, loop7, done7)

// STENCIL adds to the sums the terms of the stencil whose code is at R12, for the rows from AX on.
#define STARTTERM MOVL (SI), CX; ADDL AX, CX; TOVALUES(CX); MOVL 8(SI), DI; ANDL AX, DI; ADDL 4(SI), DI
#define DIAGONAL(r) PERROW(r, R13, DI, V2)
#define FETCHON(r, sum, own, array, index, c) ONWARD(r, array, index)
#define TERMS(count, values, term, loop, cached, done) \
	MOVL count(R12), BX; \
	TESTL BX, BX; \
	JZ done; \
loop: \
	STARTTERM; \
	CMPL 8(SI), $0; \
	JGE cached; \
	TALL(FETCHON, R13, DI, 0); \
cached: \
	TALL(ENTRY, values, DIAGONAL, term); \
	ADDQ $12, SI; \
	DECL BX; \
	JNZ loop; \
done:

// The last free term is the first to come to each value of x.
#define STENCIL(term) \
	LEAQ 8(R12), SI; \
	TERMS(0, RUN, term, loop1, cached1, done1); \
	TALL(FETCHON, DX, CX, 0); \
	TERMS(4, GROUND, term, loop2, cached2, done2)

// AX counts the rows. HERE sets CX to the offset of their values in a vector, which AT then uses.
#define HERE MOVQ AX, CX; TOVALUES(CX)
#define AT(r, vector) (r*WIDTH)(vector)(CX*SIZE)
#define EACH(step) REGISTERS(step, 0, 0, 0)
#define EACHTALL(step) TALL(step, 0, 0, 0)
#define CLEAR(r, sum, own, a, b, c) VXORPS sum, sum, sum
#define STORE(r, sum, own, a, b, c) ONWARD(r, R8, CX); VMOVUPS sum, AT(r, R8)

// ENTER and ADVANCE surround the loop over rows.
#define ENTER \
	MOVQ code_base+0(FP), R12; \
	MOVQ weight_base+24(FP), R13; \
	MOVQ x_base+48(FP), DX; \
	MOVQ y_base+72(FP), R8; \
	XORQ AX, AX; \
	XORQ R14, R14; \
	JMP check

#define ADVANCE(each, next) \
	each(STORE); \
	next; \
check: \
	HERE; \
	CMPQ CX, y_len+80(FP); \
	JLT rows; \
	VZEROUPPER; \
	RET

#ifdef ONEWALK
#define NEXTWALK ADDQ $ROWS, AX; MOVQ SI, R12; MOVQ DI, R13
#else
#define NEXTWALK ADDQ $ROWS, AX; ADDQ $ROWS, R14; ANDQ $15, R14; CMOVQEQ SI, R12; CMOVQEQ DI, R13
#endif

#define NEXTTALL ADDQ $TALLROWS, AX

#define GATHERTERM(sum, own) MULADD V2, V1, sum
#define LAPLACIANTERM(sum, own) SUB V1, own, V1; MULADD V2, V1, sum

// The weight's sign bit (V7) moves to the neighbour's value.
#define SIGNEDTERM(sum, own) VANDPS V7, V2, V3; VXORPS V3, V1, V1; VXORPS V3, V2, V2; LAPLACIANTERM(sum, own)

#define LOADOWN(r, sum, own, a, b, c) VMOVUPS AT(r, R9), own
#define SUBTRACT(r, sum, own, a, b, c) ONWARD(r, R10, CX); VMOVUPS AT(r, R10), V1; SUB sum, V1, sum
#define RELAX(r, sum, own, a, b, c) PERROW(r, R11, AX, V1); MUL V1, sum, V1; VMOVUPS own, sum; MULADD V6, V1, sum

#define PRODUCT(each, columns, next, term) \
	MOVQ SIGNBITS, AX; \
	VMOVQ AX, X7; \
	VBROADCASTSD X7, V7; \
	BROADCAST omega+168(FP), V6; \
	MOVQ own_base+96(FP), R9; \
	MOVQ b_base+120(FP), R10; \
	ENTER; \
rows: \
	each(LOADOWN); \
	each(CLEAR); \
	columns(term); \
	HERE; \
	CMPQ b_len+128(FP), $0; \
	JEQ store; \
	each(SUBTRACT); \
	CMPQ scale_len+152(FP), $0; \
	JEQ store; \
	MOVQ scale_base+144(FP), R11; \
	each(RELAX); \
store: \
	ADVANCE(each, next)

#define LAPLACIAN(term) PRODUCT(EACH, SLICE, NEXTWALK, term)
#define STENCILLAPLACIAN(term) PRODUCT(EACHTALL, STENCIL, NEXTTALL, term)

#define LOADSUM(r, sum, own, a, b, c) ONWARD(r, R10, CX); VMOVUPS AT(r, R10), sum

#define GATHER \
	MOVQ b_base+96(FP), R10; \
	ENTER; \
rows: \
	EACH(CLEAR); \
	CMPQ b_len+104(FP), $0; \
	JEQ started; \
	EACH(LOADSUM); \
started: \
	SLICE(GATHERTERM); \
	HERE; \
	ADVANCE(EACH, NEXTWALK)

#define SCALE(r, sum, own, a, b, c) ONWARD(r, R9, CX); ONWARD(r, R11, AX); PERROW(r, R11, AX, V1); MUL V1, V6, V1; MUL AT(r, R9), V1, sum

#define MULTIPLY \
	MOVQ y_base+0(FP), R8; \
	MOVQ u_base+24(FP), R9; \
	MOVQ scale_base+48(FP), R11; \
	BROADCAST a+72(FP), V6; \
	XORQ AX, AX; \
	JMP check; \
rows: \
	EACH(SCALE); \
	EACH(STORE); \
	ADDQ $ROWS, AX; \
check: \
	HERE; \
	CMPQ CX, y_len+8(FP); \
	JLT rows; \
	VZEROUPPER; \
	RET
