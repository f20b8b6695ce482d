package cholesky

// The model of a factor's time, in nanoseconds of one thread. It was fitted to meshes, point clouds and
// networks on a processor with AVX-512. It chooses between orders, and between a factor and an iteration.
const (
	// A front takes frontTime, a multiplication productTime, an entry of the factor entryTime, and one of an update assemblyTime.
	frontTime    = 400
	productTime  = 0.045
	entryTime    = 6
	assemblyTime = 1.5
	// In a block, each vector takes blockEntryTime for an entry, and blockRowTime for a supernode's row.
	blockEntryTime = 0.3
	blockRowTime   = 1
	// Nested dissection takes dissectionVertexTime for a vertex, and dissectionArcTime for an arc.
	dissectionVertexTime = 1000
	dissectionArcTime    = 120
)

// The thresholds that steer a plan.
const (
	// Nested dissection is tried if the factor would take repayingDissection times as long as it does.
	// It saves up to four fifths in three dimensions, and a fifth in two.
	repayingDissection = 2
	// mostEntriesGain and mostTimeGain are the most that it is expected to divide a factor's costs by.
	// More would find more factors within a limit, and take longer to refuse an expander.
	mostEntriesGain = 3
	mostTimeGain    = 8
	// bytesPerEntry is the memory that a factor takes with its fronts, its matrix and any stored form.
	bytesPerEntry = 20

	// A supernode may store freeZeros, and one more zero for each entriesPerZero. More make fewer and quicker fronts, and a larger factor.
	freeZeros      = 16
	entriesPerZero = 16
)

// The thresholds that share the work, and fit it to the caches.
const (
	// A factor's tree is cut into about partsPerThread parts for each thread. More balance better, and keep more updates waiting.
	partsPerThread = 4
	// For solves it is cut into about solveShares, whatever the threads. More would leave more to the trunk, which one thread takes.
	solveShares = 16
	// leastPartTime is the nanoseconds that repay handing a part to a thread.
	leastPartTime = 2e4
	// leastSharedSize is the order from which a front of the trunk repays the threads' meetings. Each then takes about groupsPerThread groups of strips.
	leastSharedSize = 96
	groupsPerThread = 8

	// chunkWidth columns are eliminated at once, so that a strip of them stays in the first cache. bandStrips
	// of their shares stay in the second, while a group of up to groupStrips takes its products with them.
	chunkWidth  = 128
	bandStrips  = 32
	groupStrips = 16
	// invertedWidth is the same for selected inversion. More would leave more to the products that are one tile wide.
	invertedWidth = 64
	// lastingBatch is the number of vectors allocated at once for small updates that wait for the trunk.
	lastingBatch = 1 << 12
)

// The thresholds for the pivots of a matrix that is not dominant. Each is a share of the diagonal, or of a vector's size in it.
const (
	// lostPivot is what a few roundings leave. A pivot up to it is zero.
	lostPivot = 0x1p-50
	// surePivot is more than the roundings of a long elimination can leave. A pivot below its negative proves the matrix indefinite.
	surePivot = 0x1p-40
	// A pivot up to smallPivot may be rounding, if its vector is large. Each costs half a solve, so only the mostJudged
	// smallest are looked at. Below -clearlyNegative all count as equally small, so that the first of them is named.
	smallPivot      = 1e-7
	mostJudged      = 32
	clearlyNegative = 1e-3
	// A null vector gets nullRefinements. It is exact if its energy is then at most exactNull, which lies between
	// what the vector's own rounding leaves, and what one last digit of a matrix with 1e9 rows does.
	nullRefinements = 3
	exactNull       = 1e-27
	// outsideRange is the share of b that may lie along a null vector. More would pass systems that have no solution.
	outsideRange = 1e-10
	// mostRounding is the estimated error beyond which a Gaussian is refused.
	mostRounding = 1e-3
)
