// The registers of AVX2. FETCH sets V1 to the entries of x (DX) whose indices are at SI + 4·R14.

#define WIDTH 32
#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7

#define FOLD

#ifdef SINGLE
#define FETCH VMOVDQU (SI)(R14*4), Y8; VPCMPEQD Y9, Y9, Y9; VXORPS X1, X1, X1; VGATHERDPS Y9, (DX)(Y8*4), Y1
#define TODOUBLE VEXTRACTF128 $1, Y0, X1; VADDPS X1, X0, X0; VCVTPS2PD X0, Y0
#else
#define FETCH VMOVDQU (SI)(R14*4), X8; VPCMPEQD Y9, Y9, Y9; VXORPS X1, X1, X1; VGATHERDPD Y9, (DX)(X8*8), Y1
#define TODOUBLE
#endif
