package sparsifiers

const (
	// resolution is the least ratio of two weights whose random currents, which are their square
	// roots, can meet at a vertex in float64 and keep a few digits.
	resolution = 1e-24
	// A scale has the edges down to scaleDepth of its heaviest, and the next makes shorts of those down to scaleStep.
	// So the edges that a scale is asked about are lighter by scaleStep than any that it shorts.
	scaleDepth = 1e-16
	scaleStep  = 1e-8
	// projectionsPerLog times ln n solves estimate the leverages. More would bound each one, and cost in proportion.
	projectionsPerLog = 2
	// sketchError is a solve's absolute error in the energy norm. It must stay below 1, or it could hide an edge's whole leverage.
	sketchError = 0.25
	// ultraEps is the accuracy of an ultrasparsifier's first stage. Less would leave the second more edges to choose among.
	ultraEps = 0.5
)

// The estimate of a sparsifier's bounds.
const (
	// Lanczos ends once settledSteps have raised its estimate by less than settledGain, or after mostSteps.
	// A smaller gain gives more digits, at a solve for each step.
	settledSteps = 5
	settledGain  = 2e-4
	mostSteps    = 100
	// A solve aims at solveEps, and above worstSolveEps it would spoil the estimate's third digit.
	solveEps      = 1e-6
	worstSolveEps = 1e-3
)

// The thresholds for graphs that are too large for the memory.
const (
	// A sketch takes sketchEdgeBytes for each edge of its buffer, and sketchVertexBytes for each vertex, while it solves.
	// It solves for blocks of columns if it has blockVertexBytes for each vertex.
	sketchEdgeBytes   = 96
	sketchVertexBytes = 1024
	blockVertexBytes  = 3072
	// Its buffer has from leastSketchEdges to mostSketchEdges for each vertex, and at least leastCapacity in all.
	// With more, a solve needs fewer passes, and each round takes longer.
	leastSketchEdges = 12
	mostSketchEdges  = 24
	leastCapacity    = 1 << 10
	// Each pass over a spool takes at most mostGrowth times the edges of those before, and aims to fill fullShare of the buffer.
	// With more growth there are fewer rounds, and their gauges see less of the graph's sparser parts.
	mostGrowth = 24
	fullShare  = 0.85
	// Degrees are matched in degreeRounds, each of which takes the square root of the factor by which one misses.
	degreeRounds = 7
	// A sieve reads warmedEdges ahead.
	warmedEdges = 64
	// sketchProjections are enough for a preconditioner, to which a few poor estimates add a few iterations.
	sketchProjections = 8
	// weightBits is the length of a raised weight's mantissa. To cut it keeps one edge in fifty more.
	weightBits = 4

	// In one pass, the sketch has one part in streamSketchShare of the memory. The sample is first thinned
	// when it fills one in firstPileShare, and may fill one in mostPileShare, or leastPile bytes.
	streamSketchShare = 3
	firstPileShare    = 8
	mostPileShare     = 3
	leastPile         = 1 << 22
	// It is sorted sortedEdges for each vertex at a time.
	sortedEdges = 2
)
