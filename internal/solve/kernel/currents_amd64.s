//go:build !noasm

// The currentRoutines that currents.go specifies. R8 walks the ends, DI the weights' leading digits and R12 their other digits.

#include "textflag.h"
#include "tiles_amd64.h"

// POTENTIALS loads one side of four edges to AX, BX, R9 and R14, and then the values there.
#define LOWERS(offset, first, second) MOVQ offset(R8), second; MOVWLZX second, first; SHRQ $32, second; MOVWLZX second, second
#define HIGHERS(offset, first, second) MOVQ offset(R8), second; MOVL second, first; SHRL $16, first; SHRQ $48, second
#define POTENTIALS(side, values, low, all) \
	side(0, AX, BX); \
	side(8, R9, R14); \
	VMOVSD (values)(AX*8), low; \
	VMOVHPD (values)(BX*8), low, low; \
	VMOVSD (values)(R9*8), X4; \
	VMOVHPD (values)(R14*8), X4, X4; \
	VINSERTF128 $1, X4, all, all

// FOURS loops over four edges at a time, and expands use with their currents in Y2 and their drops in potential in Y3.
// The weight's sign bit (Y6) moves to the other end's value.
#define FOURS(loop, own, other, use) \
loop: \
	PREFETCHT0 3072(R8); \
	PREFETCHT0 3072(DI); \
	PREFETCHT0 3072(R12); \
	PREFETCHT1 (R15); \
	PREFETCHT1 64(R15); \
	POTENTIALS(other, DX, X2, Y2); \
	POTENTIALS(own, SI, X3, Y3); \
	VCVTPS2PD (DI), Y0; \
	VPMOVZXDQ (R12), Y1; \
	VORPD Y1, Y0, Y0; \
	VMULPD Y7, Y0, Y0; \
	VANDPD Y6, Y0, Y1; \
	VXORPD Y1, Y0, Y0; \
	VXORPD Y1, Y2, Y2; \
	VSUBPD Y2, Y3, Y3; \
	VMULPD Y0, Y3, Y2; \
	VFMADD231PD Y2, Y3, Y5; \
	use; \
	ADDQ $16, R8; \
	ADDQ R10, DI; \
	ADDQ R13, R12; \
	ADDQ $128, R15; \
	DECQ CX; \
	JNZ loop

// The next tile most likely needs the potentials that follow others, so R15 prefetches those meanwhile.
#define CURRENTS(use) \
	MOVQ y_base+0(FP), R11; \
	MOVQ own_base+24(FP), SI; \
	MOVQ others_base+48(FP), DX; \
	MOVQ others_len+56(FP), R15; \
	LEAQ (DX)(R15*8), R15; \
	MOVQ ends_base+72(FP), R8; \
	MOVQ ends_len+80(FP), CX; \
	MOVQ weight_base+96(FP), DI; \
	MOVQ rest_base+120(FP), R12; \
	FOURFOLD(weight_len+104(FP), DI, R10, 0(SP)); \
	FOURFOLD(rest_len+128(FP), R12, R13, 16(SP)); \
	VBROADCASTSD unit+152(FP), Y7; \
	VPCMPEQQ Y6, Y6, Y6; \
	VPSLLQ $63, Y6, Y6; \
	VXORPD Y5, Y5, Y5; \
	SHRQ $2, CX; \
	CMPQ side+144(FP), $0; \
	JNE higher; \
	FOURS(lower, LOWERS, HIGHERS, use); \
	JMP done; \
	FOURS(higher, HIGHERS, LOWERS, use); \
done: \
	VEXTRACTF128 $1, Y5, X4; \
	VADDPD X4, X5, X5; \
	VHADDPD X5, X5, X5; \
	VMOVSD X5, energy+160(FP); \
	VZEROUPPER; \
	RET

#define LIST VMOVUPD Y2, (R11); ADDQ $32, R11

#define TAKE(end, current) VMOVSD (R11)(end*8), X4; VSUBSD current, X4, X4; VMOVSD X4, (R11)(end*8)
#define SUBTRACT \
	VEXTRACTF128 $1, Y2, X3; \
	VUNPCKHPD X2, X2, X0; \
	VUNPCKHPD X3, X3, X1; \
	TAKE(AX, X2); \
	TAKE(BX, X0); \
	TAKE(R9, X3); \
	TAKE(R14, X1)

TEXT ·listCurrentsAVX2(SB), NOSPLIT, $32-168
	CURRENTS(LIST)

TEXT ·subtractCurrentsAVX2(SB), NOSPLIT, $32-168
	CURRENTS(SUBTRACT)
