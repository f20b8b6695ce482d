//go:build !noasm

#include "textflag.h"

// Instructions that Go's assembler has no names for, on registers given by number, with the result last.
#define ENCODE(code, m, n, d) WORD $((code) | (m)<<16 | (n)<<5 | (d))
#define VFADD(m, n, d) ENCODE(0x4e60d400, m, n, d)
#define VFMUL(m, n, d) ENCODE(0x6e60dc00, m, n, d)
#define VXOR(m, n, d) ENCODE(0x6e201c00, m, n, d)
#define VFMLALOW(m, n, d) ENCODE(0x4fc01000, m, n, d)
#define VFMLAHIGH(m, n, d) ENCODE(0x4fc01800, m, n, d)

// A Vector takes four registers, and is named by the first. FOUR applies an instruction
// to Vectors, and FOURBY with the one register m for all four.
#define FOUR(op, m, n, d) op(m, n, d); op(m+1, n+1, d+1); op(m+2, n+2, d+2); op(m+3, n+3, d+3)
#define FOURBY(op, m, n, d) op(m, n, d); op(m, n+1, d+1); op(m, n+2, d+2); op(m, n+3, d+3)

// LOAD and STORE use the address in R12.
#define LOAD(v) ENCODE(0x4c402c00, 0, 12, v)
#define STORE(v) ENCODE(0x4c002c00, 0, 12, v)

// Substitution keeps the columns A to D, and the row E.
//
//	R0  x               R1  rows        R2  their number    R3  the width
//	R4  the column      R5  the row     R8 to R11  the shares of up to four columns, each indexed by row
#define A 0
#define B 4
#define C 8
#define D 12
#define E 16

// ROW leaves in R12 where x has row R5, and AT(n) first sets that to R4+n.
#define ROW MOVWU (R1)(R5<<2), R12; ADD R12<<6, R0, R12
#define AT(n) ADD $(n), R4, R5; ROW

// ADDTIMES uses a column's share for row R5.
#define ADDTIMES(column, from, to) ADD R5<<3, column, R13; VLD1R (R13), [V24.D2]; FOURBY(VFMUL, 24, from, 20); FOUR(VFADD, 20, to, to)

// AFTER(column, n, next) finds the shares that follow those of column R4+n.
#define AFTER(column, n, next) SUB R4, R2, R12; SUB $(2+n), R12; ADD R12<<3, column, next

// BEFORE(column, n, previous) finds the shares that precede those of column R4-n.
#define BEFORE(column, n, previous) SUB R4, R2, R12; ADD $(n-1), R12; SUB R12<<3, column, previous

TEXT ·forwardNEON(SB), NOSPLIT, $0-80
	MOVD x_base+0(FP), R0
	MOVD rows_base+24(FP), R1
	MOVD rows_len+32(FP), R2
	MOVD width+48(FP), R3
	MOVD shares_base+56(FP), R8
	SUB  $8, R8
	MOVD $0, R4
four:
	ADD  $4, R4, R5
	CMP  R3, R5
	BGT  one
	AFTER(R8, 0, R9); AFTER(R9, 1, R10); AFTER(R10, 2, R11)
	AT(0); LOAD(A)
	AT(1); LOAD(B); ADDTIMES(R8, A, B); STORE(B)
	AT(2); LOAD(C); ADDTIMES(R8, A, C); ADDTIMES(R9, B, C); STORE(C)
	AT(3); LOAD(D); ADDTIMES(R8, A, D); ADDTIMES(R9, B, D); ADDTIMES(R10, C, D); STORE(D)
	JMP  fourTest
fourRow:
	ROW; LOAD(E)
	ADDTIMES(R8, A, E); ADDTIMES(R9, B, E); ADDTIMES(R10, C, E); ADDTIMES(R11, D, E)
	STORE(E)
fourTest:
	ADD  $1, R5
	CMP  R2, R5
	BLT  fourRow
	AFTER(R11, 3, R8)
	ADD  $4, R4
	JMP  four
one:
	CMP  R3, R4
	BGE  done
	AT(0); LOAD(A)
	JMP  oneTest
oneRow:
	ROW; LOAD(E); ADDTIMES(R8, A, E); STORE(E)
oneTest:
	ADD  $1, R5
	CMP  R2, R5
	BLT  oneRow
	AFTER(R8, 0, R8)
	ADD  $1, R4
	JMP  one
done:
	RET

// Here R4 is one past the columns in hand, and R8 starts at its shares, which are width·(2·rows-3-width)/2 - 1 further on.
TEXT ·backwardNEON(SB), NOSPLIT, $0-80
	MOVD x_base+0(FP), R0
	MOVD rows_base+24(FP), R1
	MOVD rows_len+32(FP), R2
	MOVD width+48(FP), R4
	MOVD shares_base+56(FP), R8
	ADD  R2, R2, R12
	SUB  $3, R12
	SUB  R4, R12
	MUL  R4, R12
	ADD  R12<<2, R8
	SUB  $8, R8
four:
	CMP  $4, R4
	BLT  one
	BEFORE(R8, 0, R11); BEFORE(R11, 1, R10); BEFORE(R10, 2, R9); BEFORE(R9, 3, R8)
	AT(-4); LOAD(A); AT(-3); LOAD(B); AT(-2); LOAD(C); AT(-1); LOAD(D)
	MOVD R2, R5
	JMP  fourTest
fourRow:
	ROW; LOAD(E)
	ADDTIMES(R8, E, A); ADDTIMES(R9, E, B); ADDTIMES(R10, E, C); ADDTIMES(R11, E, D)
fourTest:
	SUB  $1, R5
	CMP  R4, R5
	BGE  fourRow
	AT(-1); STORE(D); ADDTIMES(R8, D, A); ADDTIMES(R9, D, B); ADDTIMES(R10, D, C)
	AT(-2); STORE(C); ADDTIMES(R8, C, A); ADDTIMES(R9, C, B)
	AT(-3); STORE(B); ADDTIMES(R8, B, A)
	AT(-4); STORE(A)
	SUB  $4, R4
	JMP  four
one:
	CBZ  R4, done
	BEFORE(R8, 0, R8)
	AT(-1); LOAD(A)
	MOVD R2, R5
	JMP  oneTest
oneRow:
	ROW; LOAD(E); ADDTIMES(R8, E, A)
oneTest:
	SUB  $1, R5
	CMP  R4, R5
	BGE  oneRow
	AT(-1); STORE(A)
	SUB  $1, R4
	JMP  one
done:
	RET

// A to D hold half of a tile's columns. R7 is where that half starts in b's vectors.
#define CLEAR(v) FOUR(VXOR, v, v, v)
#define PUT(v) STORE(v); ADD $64, R12
#define ADDOLD(v) LOAD(E); FOUR(VFADD, E, v, v); PUT(v)

TEXT ·multiplyNEON(SB), NOSPLIT, $0-81
	MOVD  c_base+0(FP), R12
	MOVD  c_len+8(FP), R1
	MOVD  a_base+24(FP), R2
	MOVD  a_len+32(FP), R3
	MOVD  b_base+48(FP), R4
	MOVD  stride+72(FP), R5
	MOVBU adds+80(FP), R6
	ADD   R3<<6, R2, R3
	MOVD  $0, R7
half:
	CLEAR(A); CLEAR(B); CLEAR(C); CLEAR(D)
	MOVD R2, R8
	ADD  R7, R4, R9
product:
	VLD1.P 64(R8), [V16.D2, V17.D2, V18.D2, V19.D2]
	VLD1 (R9), [V20.D2, V21.D2]
	ADD  $64, R9
	FOURBY(VFMLALOW, 20, E, A); FOURBY(VFMLAHIGH, 20, E, B); FOURBY(VFMLALOW, 21, E, C); FOURBY(VFMLAHIGH, 21, E, D)
	CMP  R3, R8
	BNE  product
	CBZ  R6, store
	ADDOLD(A); ADDOLD(B); ADDOLD(C); ADDOLD(D)
	JMP  next
store:
	PUT(A); PUT(B); PUT(C); PUT(D)
next:
	EOR  $32, R7
	CBNZ R7, half
	ADD  R5<<6, R4
	SUBS $8, R1
	BGT  half
	RET

TEXT ·scaleNEON(SB), NOSPLIT, $0-72
	MOVD y_base+0(FP), R12
	MOVD y_len+8(FP), R1
	MOVD x_base+24(FP), R2
	MOVD factors_base+48(FP), R3
	JMP  test
vector:
	VLD1R.P 8(R3), [V24.D2]
	VLD1.P 64(R2), [V0.D2, V1.D2, V2.D2, V3.D2]
	FOURBY(VFMUL, 24, A, A)
	PUT(A)
test:
	SUBS $1, R1
	BGE  vector
	RET

TEXT ·addNEON(SB), NOSPLIT, $0-48
	MOVD y_base+0(FP), R12
	MOVD y_len+8(FP), R1
	MOVD x_base+24(FP), R2
	JMP  test
vector:
	VLD1.P 64(R2), [V0.D2, V1.D2, V2.D2, V3.D2]
	ADDOLD(A)
test:
	SUBS $1, R1
	BGE  vector
	RET
