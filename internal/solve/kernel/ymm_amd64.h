// The registers of AVX2.

#define WIDTH 32
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V6 Y6
#define V7 Y7
