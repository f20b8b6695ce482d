// The instructions for float32.

#define SINGLE
#define SIZE 4
#define BROADCAST VBROADCASTSS
#define ADD VADDPS
#define SUB VSUBPS
#define MUL VMULPS
#define MULADD VFMADD231PS
#define COMPARE VCMPPS
#define WIDEN VCVTPS2PD
#define SIGNBITS $0x8000000080000000
