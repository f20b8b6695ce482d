// The instructions for float64.

#define SIZE 8
#define BROADCAST VBROADCASTSD
#define ADD VADDPD
#define SUB VSUBPD
#define MUL VMULPD
#define MULADD VFMADD231PD
#define COMPARE VCMPPD
#define WIDEN VMOVUPD
#define SIGNBITS $0x8000000000000000
