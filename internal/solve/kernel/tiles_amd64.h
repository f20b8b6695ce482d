// FOURFOLD sets the bytes from one run of four entries to the next. If there is only one entry,
// that is none, and the run is four copies of it in the frame.
#define FOURFOLD(length, entries, bytes, copies) \
	VBROADCASTSS (entries), X0; \
	VMOVUPS X0, copies; \
	LEAQ copies, AX; \
	XORL bytes, bytes; \
	CMPQ length, $1; \
	SETNE bytes; \
	SHLL $4, bytes; \
	CMOVQEQ AX, entries
