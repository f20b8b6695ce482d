// The NEON instructions that Go's assembler has no names for, on registers given by number, with the result last.
// Products are rounded before they are added, as in Go, so every routine gives the very bits of its twin.

#ifdef SINGLE
#define SIZE 4
#define LOGSIZE 2
#define LANES S4
#define SIGNBITS $0x8000000080000000
#else
#define SIZE 8
#define LOGSIZE 3
#define LANES D2
#define SIGNBITS $0x8000000000000000
#endif

#define ENCODE(code, size, m, n, d) WORD $((code) | ((size)/8)<<22 | (m)<<16 | (n)<<5 | (d))
#define VFADD(m, n, d) ENCODE(0x4e20d400, SIZE, m, n, d)
#define VFSUB(m, n, d) ENCODE(0x4ea0d400, SIZE, m, n, d)
#define VFMUL(m, n, d) ENCODE(0x6e20dc00, SIZE, m, n, d)
#define VISZERO(m, n, d) ENCODE(0x4ea0d800, SIZE, 0, n, d)
#define VBIC(m, n, d) ENCODE(0x4e601c00, 0, m, n, d)
#define VXOR(m, n, d) ENCODE(0x6e201c00, 0, m, n, d)
#define VBOTH(m, n, d) ENCODE(0x4e201c00, 0, m, n, d)

// The routines work on groups of four registers, 64 bytes. FOUR applies an instruction to groups, and
// FOURBY with the one register m for all four.
#define FOUR(op, m, n, d) op(m, n, d); op(m+1, n+1, d+1); op(m+2, n+2, d+2); op(m+3, n+3, d+3)
#define FOURBY(op, m, n, d) op(m, n, d); op(m, n+1, d+1); op(m, n+2, d+2); op(m, n+3, d+3)
#define CLEAR(d) FOUR(VXOR, d, d, d)

#define GROUP0 [V0.LANES, V1.LANES, V2.LANES, V3.LANES]
#define GROUP4 [V4.LANES, V5.LANES, V6.LANES, V7.LANES]
#define GROUP8 [V8.LANES, V9.LANES, V10.LANES, V11.LANES]
#define GROUP12 [V12.LANES, V13.LANES, V14.LANES, V15.LANES]
#define GROUP16 [V16.LANES, V17.LANES, V18.LANES, V19.LANES]
