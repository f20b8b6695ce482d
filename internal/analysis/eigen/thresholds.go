package eigen

// roundoff is the spacing of float64 at 1.
const roundoff = 0x1p-52

// The choice of method.
const (
	// manyPairs is the count from which Lanczos, at about three products a pair, beats Davidson's solves.
	manyPairs = 8
	// wildWeights is the ratio of weights above which a factor comes first, as solves may miss the lowest eigenvalues.
	wildWeights = 1e20
	// smallGraph is the number of vertices up to which even a dense factor is cheap.
	smallGraph = 2000
	// sparseFill is the entries for each vertex and edge up to which a factor is tried early. Meshes in the plane
	// stay below it. More would waste longer on ordering the graphs that do not.
	sparseFill = 40
	// briefDavidson and longDavidson are the iterations still to go at which Davidson pauses for a sparse
	// factor, and for any that fits. Fewer would factor graphs that Davidson was about to finish.
	briefDavidson = 100
	longDavidson  = 1000
	// A pair takes about columnsPerPair columns of memory, and rowsPerPair rows of the projected matrices.
	columnsPerPair = 7
	rowsPerPair    = 17
	// moderateSpan is the span of the weights, in powers of two, beyond which the normalized matrix is
	// scaled up, so that its lowest eigenvalues do not underflow.
	moderateSpan = 200
)

// Davidson.
const (
	// cheapSteps of the solver make a correction. More save few iterations, and fewer cost many.
	cheapSteps = 3
	// carefulEps is the error of a careful correction. Less would sharpen a pair's error bound only a little.
	carefulEps = 0.25
	// cheapPatience and carefulPatience are the iterations without progress that end each phase.
	// More would outlast longer plateaus, and spend longer at the limit of rounding.
	cheapPatience   = 30
	carefulPatience = 8
	// valueProgress and errorProgress are the factors by which a value or an error must fall to count as progress, not noise.
	valueProgress = 1 - 1e-13
	errorProgress = 0.9
	// restingShare of Eps is the estimated error at which a pair rests. More would fail the last, careful look more often.
	restingShare = 0.4
	// Davidson gives up if no error is below firstDigit after firstDigitWithin iterations, or if after
	// davidsonTrial its rate cannot reach Eps in time. Sooner would lose some slow starters.
	firstDigit       = 0.1
	firstDigitWithin = 60
	davidsonTrial    = 400
	// leastRoom is the fewest new vectors between two restarts. More cost memory, and save iterations.
	leastRoom = 4
	// startDraws is how often random vectors are drawn for the first basis. One is enough, unless the arithmetic fails.
	startDraws = 8
	// newDirection is the length below which a unit vector, once orthogonalized at a restart, is only rounding.
	newDirection = 1e-12
	// gramSchmidtPasses is how often a column is orthogonalized before it counts as dependent. Twice is usually enough.
	gramSchmidtPasses = 3
	// mostSweeps bounds Jacobi's rotations, in case the arithmetic keeps them from converging.
	mostSweeps = 60
	// headStartSize is the order from which QR iteration first saves more rotations than it costs.
	headStartSize = 40
)

// Lanczos.
const (
	// The basis restarts at roomPerPair vectors a pair and roomInBlocks blocks. More cost memory and
	// orthogonalization, and save restarts.
	roomPerPair  = 3
	roomInBlocks = 12
	// vectorsPerSkip is the size of basis for which one more step passes between two looks at the Ritz pairs.
	// A look costs the cube of that size, and a late one wastes steps.
	vectorsPerSkip = 64
	// ritzRounding is the error of a Ritz pair from rounding alone, relative to the largest.
	ritzRounding = 1e-15
	// A round locks the Ritz values within a factor of Eps·windowPerEps of the largest, but from narrowestWindow to
	// widestWindow. A wider window takes fewer rounds, and leaves more rounding in the smallest.
	windowPerEps    = 1e13
	narrowestWindow = 10
	widestWindow    = 1e4
	// Values within repeatedPerEps·Eps of each other, but from leastRepeated to mostRepeated, may be one that is
	// repeated. A wider margin costs rounds that find nothing.
	repeatedPerEps = 100
	leastRepeated  = 1e-6
	mostRepeated   = 1e-2
	// leastDistinct is the relative gap below which a missed copy would change no value found.
	leastDistinct = 1e-12
	// mostLoss is how far a column may be from orthogonal, in roundings, without another pass.
	mostLoss = 1e3
	// leastLength is that below which a column counts as zero.
	leastLength = 1e-140
	// retunePatience is the restarts still to go at which a round ends early, to aim the transform at a cluster.
	// That loses the basis, which is worth about as many.
	retunePatience = 2
	// After a trial of some restarts, a round ends if it looks like needing more than the most.
	// The filter's are fewer, since other methods follow it.
	inversionTrial    = 6
	inversionRestarts = 50
	filterTrial       = 2
	filterRestarts    = 16
)

// The polynomial filter.
const (
	// fewSteps and moreSteps of plain Lanczos look for the filter's cut, before and after a sparse factor is tried.
	// More steps admit smaller eigenvalues, whose filters have higher degrees.
	fewSteps  = 48
	moreSteps = 256
	// leastResolution is the logarithm of the growth at zero that those steps must allow, for their cut to be trusted.
	leastResolution = 12
	// highestCut is the share of the spectrum above which a cut leaves too little to damp.
	highestCut = 0.9
	// The filter is e^filterGrowth at the lowest eigenvalue. More takes fewer steps of Lanczos, and more products.
	// It stays below e^mostGrowth at zero, where it magnifies rounding, and within mostDegree.
	filterGrowth = 8
	mostGrowth   = 22
	mostDegree   = 400
	// breakdown is the share of the spectrum's top below which plain Lanczos has run out of new directions.
	breakdown = 1e-8
)

// Shift and invert.
const (
	// inversionWidth is the columns in a block. More see more copies of a value in one round, and take more solves.
	inversionWidth = 4
	// The lowest eigenvalue still wanted should be from leastRatio to mostRatio times the shift. Below that range the
	// transform hardly separates it from its neighbours, and above it the locked vectors' rounding swamps it.
	leastRatio = 1e1
	idealRatio = 1e5
	mostRatio  = 1e9
	// mostShifts bounds the search for that range. It is enough to cross all of float64's.
	mostShifts = 64
	// leastShift keeps clear of underflow. A factor with subtractions learns nothing below leastInexactShift of the top.
	leastShift        = 1e-305
	leastInexactShift = 1e-24
	// powerSteps estimate the ratio, which need only be right within a decade or so.
	powerSteps = 3
	// edgeSteps of plain Lanczos place the edge of a cluster to about a thousandth of its distance from the pole.
	// More would allow longer moves, and so fewer factors.
	edgeSteps = 24
	// settledChange is the relative change in their later half below which the pole is near enough.
	settledChange = 1e-10
	// The pole moves at most mostPoleMoves times, and no nearer than nearestPole, relatively, where rounding blurs the inertia.
	mostPoleMoves = 24
	nearestPole   = 1e-12
)

// poleShares are the shares of its present distance from a cluster at which a new pole is tried. One that is too bold wastes a factor.
var poleShares = []float64{1.0 / 256, 1.0 / 32, 1.0 / 4}

// The shifted matrix is factored on a scale of its own, which keeps the numbers that matter inside float64's
// range, however small the shift is. These are powers of two on that scale.
const (
	// largestRootPower is that of the largest root of a mass. So the shift adds at most 2^600 to a diagonal entry.
	largestRootPower = 300
	// heaviestPower caps the weights. Beside the shift, an edge this heavy is a short, as any heavier one is.
	heaviestPower = 820
	// lightRootPower marks a vertex so light that its share of a heavy neighbour's current could underflow.
	lightRootPower = -80
)

// Gaps in scale.
const (
	// leastGap is the ratio of strengths at which a decomposition, whose error is about its root, is worth a try.
	leastGap = 1e12
	// ampleGap gives any accuracy, so that the highest such gap is better than a wider one below it.
	ampleGap = 1e24
	// A vertex's entries are recomputed if the root of its mass is below lightRoot of the largest, and they are all
	// below faintEntry. Higher limits would protect more digits, and make a larger factor.
	lightRoot  = 1e-3
	faintEntry = 1e-6
	// mostMendingSteps bounds that iteration, which is slow only where the next eigenvalue is near.
	mostMendingSteps = 200
)
