// The registers of AVX2.

#define WIDTH 32
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V6 Y6
#define V7 Y7

#define TALL(step, a, b, c) step(0, Y0, Y4, a, b, c); step(1, Y8, Y11, a, b, c); step(2, Y9, Y12, a, b, c); step(3, Y10, Y13, a, b, c)
