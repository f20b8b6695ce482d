// FOURFOLD prepares to read a tile's entries four at a time, and sets bytes to the step between two reads.
// If one entry serves every edge, the step is 0, and entries is pointed at four copies of it in the stack frame.
#define FOURFOLD(length, entries, bytes, copies) \
	VBROADCASTSS (entries), X0; \
	VMOVUPS X0, copies; \
	LEAQ copies, AX; \
	XORL bytes, bytes; \
	CMPQ length, $1; \
	SETNE bytes; \
	SHLL $4, bytes; \
	CMOVQEQ AX, entries
