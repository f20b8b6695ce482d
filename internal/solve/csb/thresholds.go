package csb

// The thresholds for cutting the vertices into block rows. Smaller block rows fit the cache and balance the threads better,
// but the number of tiles grows as the square of theirs, and each tile costs something to start.
const (
	// The number of block rows aims at a multiple of blockRowStep, from fewestBlockRows to mostBlockRows.
	fewestBlockRows = 32
	mostBlockRows   = 256
	blockRowStep    = 16
	// Within those bounds, a block row has about bestSize vertices at most.
	bestSize = 3 << 14

	// There are up to about 1<<granuleBits granules, each of between 1<<leastShift and 1<<mostShift vertices.
	// More of them balance the block rows better, and need a larger table.
	granuleBits = 12
	leastShift  = 4
	mostShift   = 14
	// vertexWork is what a vertex counts for in that balance, in ends of edges.
	vertexWork = 2
	// The higher ends are counted from about sampledEdges edges. More would be slower and more exact.
	sampledEdges = 1 << 14
)

// In a tile with over one edge for every denseTile rows, the edges of a row are stored interleaveStride apart.
// Their additions to one sum then need not wait for each other, but the lower ends are no longer read in one pass.
const (
	denseTile        = 3
	interleaveStride = 8
)
