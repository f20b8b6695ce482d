// Substitution through a panel, for either width of register. The file that includes this says how to load, store and
// multiply a whole Vector. It keeps five of them: the columns A to D, and the row E.
//
//	DI  x               SI  rows        BX  their number    CX  the width
//	AX  the column      DX  the row     R8 to R11  the shares of up to four columns, each indexed by row

// AT(index, n) leaves in R12 where x has row index+n.
#define AT(index, n) MOVL (4*(n))(SI)(index*4), R12; SHLQ $6, R12

// AFTER(column, n, next) finds the shares that follow those of column AX+n.
#define AFTER(column, n, next) MOVQ BX, R12; SUBQ AX, R12; LEAQ (-16-8*(n))(column)(R12*8), next

// BEFORE(column, n, previous) finds the shares that precede those of column AX-n.
#define BEFORE(column, n, previous) MOVQ AX, R12; SUBQ BX, R12; LEAQ (8-8*(n))(column)(R12*8), previous

#define FORWARD \
	SUBQ $8, R8; \
	XORQ AX, AX; \
four: \
	LEAQ 4(AX), DX; \
	CMPQ DX, CX; \
	JGT  one; \
	AFTER(R8, 0, R9); AFTER(R9, 1, R10); AFTER(R10, 2, R11); \
	AT(AX, 0); LOAD(A); \
	AT(AX, 1); LOAD(B); ADDTIMES(8(R8)(AX*8), A, B); STORE(B); \
	AT(AX, 2); LOAD(C); ADDTIMES(16(R8)(AX*8), A, C); ADDTIMES(16(R9)(AX*8), B, C); STORE(C); \
	AT(AX, 3); LOAD(D); ADDTIMES(24(R8)(AX*8), A, D); ADDTIMES(24(R9)(AX*8), B, D); ADDTIMES(24(R10)(AX*8), C, D); STORE(D); \
	JMP  fourTest; \
fourRow: \
	AT(DX, 0); LOAD(E); \
	ADDTIMES((R8)(DX*8), A, E); ADDTIMES((R9)(DX*8), B, E); ADDTIMES((R10)(DX*8), C, E); ADDTIMES((R11)(DX*8), D, E); \
	STORE(E); \
	INCQ DX; \
fourTest: \
	CMPQ DX, BX; \
	JLT  fourRow; \
	AFTER(R11, 3, R8); \
	ADDQ $4, AX; \
	JMP  four; \
one: \
	CMPQ AX, CX; \
	JGE  done; \
	AT(AX, 0); LOAD(A); \
	LEAQ 1(AX), DX; \
	JMP  oneTest; \
oneRow: \
	AT(DX, 0); LOAD(E); ADDTIMES((R8)(DX*8), A, E); STORE(E); \
	INCQ DX; \
oneTest: \
	CMPQ DX, BX; \
	JLT  oneRow; \
	AFTER(R8, 0, R8); \
	INCQ AX; \
	JMP  one; \
done: \
	VZEROUPPER; \
	RET

// Here AX is one past the columns in hand, and R8 starts at its shares, which are width·(2·rows-3-width)/2 - 1 further on.
#define BACKWARD \
	LEAQ -3(BX)(BX*1), R12; \
	SUBQ CX, R12; \
	IMULQ CX, R12; \
	LEAQ -8(R8)(R12*4), R8; \
	MOVQ CX, AX; \
four: \
	CMPQ AX, $4; \
	JLT  one; \
	BEFORE(R8, 0, R11); BEFORE(R11, 1, R10); BEFORE(R10, 2, R9); BEFORE(R9, 3, R8); \
	AT(AX, -4); LOAD(A); AT(AX, -3); LOAD(B); AT(AX, -2); LOAD(C); AT(AX, -1); LOAD(D); \
	MOVQ BX, DX; \
	JMP  fourTest; \
fourRow: \
	AT(DX, 0); LOAD(E); \
	ADDTIMES((R8)(DX*8), E, A); ADDTIMES((R9)(DX*8), E, B); ADDTIMES((R10)(DX*8), E, C); ADDTIMES((R11)(DX*8), E, D); \
fourTest: \
	DECQ DX; \
	CMPQ DX, AX; \
	JGE  fourRow; \
	AT(AX, -1); STORE(D); \
	AT(AX, -2); ADDTIMES(-8(R10)(AX*8), D, C); STORE(C); \
	AT(AX, -3); ADDTIMES(-8(R9)(AX*8), D, B); ADDTIMES(-16(R9)(AX*8), C, B); STORE(B); \
	AT(AX, -4); ADDTIMES(-8(R8)(AX*8), D, A); ADDTIMES(-16(R8)(AX*8), C, A); ADDTIMES(-24(R8)(AX*8), B, A); STORE(A); \
	SUBQ $4, AX; \
	JMP  four; \
one: \
	TESTQ AX, AX; \
	JEQ  done; \
	BEFORE(R8, 0, R8); \
	AT(AX, -1); LOAD(A); \
	MOVQ BX, DX; \
	JMP  oneTest; \
oneRow: \
	AT(DX, 0); LOAD(E); ADDTIMES((R8)(DX*8), E, A); \
oneTest: \
	DECQ DX; \
	CMPQ DX, AX; \
	JGE  oneRow; \
	AT(AX, -1); STORE(A); \
	DECQ AX; \
	JMP  one; \
done: \
	VZEROUPPER; \
	RET
