// The bodies of the vector routines that are the same for one vector and for a block. routines.go specifies them.

// FACTORS loads eight factors into a group of four registers. In float32 the group holds them twice.
#define FACTORS(address, first, second, third, fourth) \
	MOVD address, R13; \
	VLD1 (R13), [first.LANES, second.LANES]; \
	ADD $(8*SIZE-32), R13; \
	VLD1 (R13), [third.LANES, fourth.LANES]

#define OPERANDS MOVD y_base+0(FP), R3; MOVD y_len+8(FP), R7; MOVD u_base+24(FP), R4

// Groups 20 and 24 mark the factors that are zero, whose products are dropped.
#define AXPBY(c) \
	OPERANDS; \
	MOVD v_base+48(FP), R5; \
	FACTORS($a+72(FP), V12, V13, V14, V15); \
	FACTORS(c, V16, V17, V18, V19); \
	FOUR(VISZERO, 0, 12, 20); \
	FOUR(VISZERO, 0, 16, 24); \
	CBZ R7, finished; \
loop: \
	VLD1.P 64(R4), GROUP0; \
	VLD1.P 64(R5), GROUP4; \
	FOUR(VFMUL, 12, 0, 0); \
	FOUR(VFMUL, 16, 4, 4); \
	FOUR(VBIC, 20, 0, 0); \
	FOUR(VBIC, 24, 4, 4); \
	FOUR(VFADD, 4, 0, 0); \
	VST1.P GROUP0, 64(R3); \
	SUB $(64/SIZE), R7; \
	CBNZ R7, loop; \
finished: \
	RET

// WIDEN loads eight values of u to group 4, in float64.
#ifdef SINGLE
#define FCVTL(upper, n, d) WORD $(0x0e617800 | (upper)<<30 | (n)<<5 | (d))
#define WIDEN VLD1.P 32(R4), [V8.S4, V9.S4]; FCVTL(0, 8, 4); FCVTL(1, 8, 5); FCVTL(0, 9, 6); FCVTL(1, 9, 7)
#else
#define WIDEN VLD1.P 64(R4), GROUP4
#endif
#define ADDDOUBLE(m, n, d) ENCODE(0x4e20d400, 8, m, n, d)
#define MULDOUBLE(m, n, d) ENCODE(0x6e20dc00, 8, m, n, d)
#define ISZERODOUBLE(m, n, d) ENCODE(0x4ea0d800, 8, 0, n, d)

#define ACCUMULATE \
	OPERANDS; \
	MOVD $a+48(FP), R13; \
	VLD1 (R13), GROUP12; \
	FOUR(ISZERODOUBLE, 0, 12, 20); \
	CBZ R7, finished; \
loop: \
	WIDEN; \
	VLD1 (R3), GROUP0; \
	FOUR(MULDOUBLE, 12, 4, 4); \
	FOUR(VBIC, 20, 4, 4); \
	FOUR(ADDDOUBLE, 4, 0, 0); \
	VST1.P GROUP0, 64(R3); \
	SUB $8, R7; \
	CBNZ R7, loop; \
finished: \
	RET

#define DOTLANES \
	MOVD sums+0(FP), R3; \
	MOVD u+8(FP), R4; \
	MOVD v+16(FP), R5; \
	MOVD count+24(FP), R7; \
	MOVD stride+32(FP), R6; \
	CLEAR(0); \
loop: \
	VLD1.P (R4)(R6), GROUP4; \
	VLD1.P (R5)(R6), GROUP8; \
	FOUR(VFMUL, 8, 4, 4); \
	FOUR(VFADD, 4, 0, 0); \
	SUB $1, R7; \
	CBNZ R7, loop; \
	VST1 GROUP0, (R3); \
	RET
