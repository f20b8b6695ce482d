// GATHERED(indices, lane, v) fills the 256-bit register v with the entries of the vector at R15 that the lanes from lane on refer to.
// It uses broadcasts and blends. They take half the time of the gather instructions on AMD's processors,
// and on Intel's since their microcode was patched. Wider registers would halve the rate of the loads.

#define PAIR(indices, lane, second, v) \
	indices(lane); \
	BROADCAST (R15)(CX*SIZE), v; \
	BROADCAST (R15)(R11*SIZE), Y11; \
	VBLENDPS $second, Y11, v, v

#ifdef SINGLE
#define ONEWALK
#define GATHERED(indices, lane, v) \
	PAIR(indices, lane, 0xaa, v); \
	PAIR(indices, lane+2, 0xaa, Y8); \
	PAIR(indices, lane+4, 0xaa, Y9); \
	PAIR(indices, lane+6, 0xaa, Y10); \
	VBLENDPS $0xcc, Y8, v, v; \
	VBLENDPS $0xcc, Y10, Y9, Y9; \
	VBLENDPS $0xf0, Y9, v, v
#else
#define GATHERED(indices, lane, v) PAIR(indices, lane, 0xcc, v); PAIR(indices, lane+2, 0xcc, Y8); VBLENDPS $0xf0, Y8, v, v
#endif
