// The registers of AVX-512. FETCH sets V1 to the entries of x (DX) whose indices are at
// SI + 4·R14. FOLD adds the upper half of V0's float64 to Y0.

#define WIDTH 64
#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7

#define FOLD VEXTRACTF64X4 $1, Z0, Y1; VADDPD Y1, Y0, Y0

#ifdef SINGLE
#define FETCH VMOVDQU32 (SI)(R14*4), Z8; KXNORW K0, K0, K1; VXORPS X1, X1, X1; VGATHERDPS (DX)(Z8*4), K1, Z1
#define TODOUBLE VEXTRACTF32X8 $1, Z0, Y1; VADDPS Y1, Y0, Y0; VCVTPS2PD Y0, Z0
#else
#define FETCH VMOVDQU (SI)(R14*4), Y8; KXNORW K0, K0, K1; VXORPS X1, X1, X1; VGATHERDPD (DX)(Y8*8), K1, Z1
#define TODOUBLE
#endif
