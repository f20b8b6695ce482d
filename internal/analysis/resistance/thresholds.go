package resistance

import "github.com/sddkit/sddkit/internal/analysis"

// Elimination or solves.
const (
	// A factor may take negligibleTime nanoseconds, and as long as iterationsPerSolve for each
	// solve that it saves. More would give exact values on more graphs, and take longer.
	negligibleTime     = 3e7
	iterationsPerSolve = 15
	// mostFill, for each vertex and edge, caps the entries of a large factor, and so its memory.
	mostFill = 50
	// Before a projection, vertices are eliminated up to a degree that doubles from firstLeanDegree to mostLeanDegree,
	// while the edges grow by no more than leanGrowth. More would shrink the projection's noise, and slow its solves.
	firstLeanDegree = 4
	mostLeanDegree  = 16
	leanGrowth      = 1.1
	// typicalPairs stands for the number of pairs where the method may not depend on it.
	typicalPairs = 32
	// wildWeights is the ratio of weights above which solves may fall short, so that they are tried on a few pairs first.
	wildWeights = 1e16
	// littleFill is the entries for each vertex and edge up to which a factor is cheaper than that trial.
	littleFill = 10
	// mostCachedEntries bounds the columns of L⁻¹ that are kept, at 16 bytes an entry. The others are computed for each pair anew.
	mostCachedEntries = 1 << 24
	// columnsPerBatch and pairsPerBlock are what the threads share at a time. More save overhead, and balance worse.
	columnsPerBatch = 256
	pairsPerBlock   = 64
)

// Solves.
const (
	// solveMargin is how far below the root of Eps a pair's own solve goes. It buys three more digits for a few iterations.
	solveMargin = 30
	// solveRounding is the relative error that summing such a solve's energy leaves.
	solveRounding = 0x1p-48
	// hubReach is how much farther ends may be from their hub than from each other, in roots of resistance, before
	// superposition loses too many digits. More makes every solve longer, and less repeats more pairs.
	hubReach = 50
	// unprovedEps is the loosest accuracy asked of a matrix without proofs, where a rough solve could hide a large error.
	unprovedEps = 1e-8
	// mostBlockVertices is the size above which columns are solved one at a time.
	// A block that is far beyond the caches costs much memory, and saves little time.
	mostBlockVertices = 1 << 19
)

// Random projection.
const (
	// risk is the chance that any value is outside its bound. The samples needed grow only with its logarithm.
	risk = 0.01
	// mostSizes is more than the numbers of samples at which a projection may stop, among which the risk is shared.
	mostSizes = 128
	// sizesPerStep sets how those grow: each by one part in so many. Finer steps would waste fewer solves, and need more sizes.
	sizesPerStep = 6
	// firstSamples are drawn before any plan. Fewer would give too rough a picture of the values.
	firstSamples = 2 * analysis.BlockWidth
	// mostGrowth is the factor by which the samples may grow before the plan is made again.
	mostGrowth = 3
	// noiseShare of Eps is left for the solves' own errors. More makes solves shorter, and needs more of them.
	// At mostNoiseShare the projection is given up.
	noiseShare     = 0.02
	mostNoiseShare = 0.25
	// costOfDoubt is the time of a value's own solve, in samples.
	costOfDoubt = 1.5
	// shareBins is the resolution of the histogram that the plan works from.
	shareBins = 512
	// patience is how many times the expected solves a solve for each vertex may take, once projection is given up.
	patience = 16
)

// Maps of currents.
const (
	// CurrentTolerance is the CurrentError that counts as right.
	CurrentTolerance = 1e-4
	// currentEps is the loosest accuracy of a map's solves, which meets that unless the weights are wild.
	currentEps = 1e-6
	// enoughCurrentError is a bound that is not worth a pass over the edges to sharpen.
	enoughCurrentError = CurrentTolerance / 100
	// usualRoom is the bytes of potentials that stay in memory. The rest go to a file, which is slower.
	usualRoom = 256 << 20
	// dropsPerWrite is the size of that file's buffer.
	dropsPerWrite = 1 << 15
	// A strip of edges has about dropsPerStrip drops, which fit in the caches, but at least leastStrip
	// edges, so that reads from the file are not tiny. The threads share stripsPerBatch of them.
	dropsPerStrip  = 1 << 16
	leastStrip     = 512
	stripsPerBatch = 16
	// mostUnsorted is the number of terminals up to which comparing every two is quicker than sorting.
	mostUnsorted = 48
)
