package graph

import "github.com/sddkit/sddkit/internal/base/record"

// The thresholds for cutting work into spans. Smaller spans fit the cache and balance the threads better,
// and each costs something to start.
const (
	// Balanced aims at spans of balancedWork rows and entries, and makes at most mostBalancedSpans.
	balancedWork      = 1 << 14
	mostBalancedSpans = 256
	// An exchange keeps an offset for each source and span, so it has at most mostExchangeSpans.
	mostExchangeSpans = 1 << 10
	// These are the entries that a span aims at in Build, in Adjacency and in Transposed.
	buildSpanEdges     = 1 << 13
	adjacencySpanEdges = 1 << 16
	transposeSpanArcs  = 1 << 14
	// FromEdges cuts its lists into about mostPieces pieces, of at least leastPiece edges each.
	mostPieces = 1024
	leastPiece = 1 << 14
	// frontChunk is the number of vertices of a breadth-first front that a thread takes at a time.
	frontChunk = 128
	// prefetchedRows is the number of rows for which Components reads ahead. More overlap more cache misses, until they no longer fit.
	prefetchedRows = 256
	// mostTallyParts is the most threads in a Tally. Each may need memory for all the vertices.
	mostTallyParts = 32
)

// The thresholds that choose between two methods.
const (
	// A radix sort's digit has up to mostDigitBits. More save passes, and each pass then misses the cache more.
	mostDigitBits = 13
	// Transposed uses an exchange if there are over cachedColumns columns, and the spans of rows reach a column over mostOverlap
	// times on average. An exchange copies every entry, whereas scans read a span once for each thread whose columns it reaches.
	cachedColumns = 1 << 16
	mostOverlap   = 16
	// A stencil has at most mostDistances, and its diagonals at most stencilCells cells for each edge. Emptier ones take longer than an adjacency.
	mostDistances = 32
	stencilCells  = 2.5
	// Reach looks at reachChunk edges at a time. It stops, and so saves time at some cost in memory,
	// once all but one in nearlyAll of the later vertices are within the range.
	reachChunk = 1 << 10
	nearlyAll  = 16
)

// The thresholds that describe a graph to the solver.
const (
	// singleRange is the widest ratio of weights for a preconditioner in float32, which is quicker than float64.
	// Its rounding adds an energy of about 1e-15 times that ratio to each correction.
	singleRange = 1e13
	// Two neighbours are far apart if over one part in farParts of the graph's vertices lie between them, or of its edges, which crowd round hubs.
	farParts = 16
	// scatteredShare is the share of far neighbours above which a numbering counts as scattered.
	// A lower share sends more graphs to the methods for those, such as renumbering, which have a cost of their own.
	scatteredShare = 0.5
	// That share is estimated from sampledEdges edges. More would be slower and more exact.
	sampledEdges = 251
)

// The thresholds for graphs that are spooled. A share is the part of the memory that some buffers may take: 4 is a quarter.
const (
	// A band has idealBand edges, which sort within the last cache, and takes up to bandBytes for each while it is worked on.
	// In very little memory it has fewer, down to leastBand.
	idealBand = 1 << 19
	leastBand = 1 << 12
	bandBytes = 64
	bandShare = 4
	// blockBytes is the size of a block of edges.
	blockBytes = 16 * record.BlockValues
	// A batch has up to mostBatchBlocks, which keeps that many threads busy.
	mostBatchBlocks = 64
	batchShare      = 32
	// Edges are dealt into at most mostPiles at a time. With more, the piles' ends would not stay in the cache.
	mostPiles  = 512
	pilesShare = 16
)
