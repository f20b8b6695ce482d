package refine

// The thresholds that steer this package. Those of stopping are in package stop.
const (
	// leastBlock is the number of columns from which a block is quicker than one at a time.
	leastBlock = 6
	// sideBySideSize is the most vertices for which each thread takes whole blocks. That
	// saves the threads' meetings, and costs each some hundred bytes for every vertex.
	sideBySideSize = 1 << 17
	// quickEnergy is the worst bound on the error that a proof from plain sums may report, where the goal sets none.
	quickEnergy = 1e-8
	// wildGuess is the relative residual beyond which a first guess would take more steps than it saves.
	wildGuess = 1e4
	// lastDigits is the change in x, relative to its largest entry, that is no more than rounding.
	lastDigits = 1e-14
	// tiledSize is the number of vertices from which a check's scattered sums miss the cache, so that CSB pays.
	tiledSize = 1 << 17

	// usualIterations is what a column is expected to take on the auto policy's levels.
	usualIterations = 20
	// smootherShare is the time of an iteration with a smoother alone, beside one with levels.
	smootherShare = 0.35
	// From manyColumns on, a factor is considered if the graph looks thin, and from veryManyColumns on in any case.
	// An order that is sought in vain costs as much as about ten columns.
	manyColumns     = 16
	veryManyColumns = 128
	// An expander's factor has a dense core of at least one vertex in expanderCore. No order is sought while less time is to go
	// than that would take, or than vainOrderTime nanoseconds for each vertex and edge, which the search may take to give up.
	expanderCore  = 8
	vainOrderTime = 1000
	// mostIterationsToGo is the number beyond which an iteration counts as gaining nothing.
	mostIterationsToGo = 100_000

	// scaleRatio is that of the lightest edge of a scale to its heaviest: half of float64's digits.
	scaleRatio = 1e-8
	// scaleShift, times a scale's heaviest edge, is added to its diagonal. It is too faint to slow the scale's own edges down.
	scaleShift = 1e-18
	// scaleEps is the accuracy of each solve on a scale. More would be lost in the next sweep.
	scaleEps = 1e-6
	// scaleStalls is the number of sweeps without gain that ends them. One sweep may spoil x for the next to mend.
	scaleStalls = 3

	// probeLeft is the norm of the residual that the probe may leave. Each eigenvector has
	// a share of about 1 in it, so one stays hidden with a chance of about this much.
	probeLeft = 0.01
	// probeSafety makes up for a probe that happens to have little of the lowest eigenvector, as one in a hundred has.
	// Each factor of ten costs about a tenth more iterations.
	probeSafety = 100
	// mostBackward is the backward error, row by row, beyond which a solve has failed and is not worth an estimate.
	mostBackward = 1e-8
	// estimateRounds is the most corrections for an estimate's sake. Each gains several digits, or none.
	estimateRounds = 4

	// tailShare is the share of the entries without a digit from which a solution has tails. With
	// less, the corners of any point source's solution would cost a factor, at several times the solve.
	tailShare = 0.01
	// A factor is cheap if it takes no longer than tailIterations, as that of a flat mesh does, or than tailTime nanoseconds.
	tailIterations = 400
	tailTime       = 5e8
)
