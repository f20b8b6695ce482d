package certify

import "github.com/sddkit/sddkit/internal/base/dd"

// The thresholds that steer this package. None can make a bound false.
const (
	// margin covers the rounding of long sums of positive terms.
	margin = 1 + 1e-6
	// weightRoundoffs is how many roundoffs lie between a computed current and that of the user's own weight:
	// two in the current, and up to three from scalings, with some to spare.
	weightRoundoffs = 8

	// mostDeficit is the share of the forest's stiffness that a deficit may take. More would loosen the bounds by over a factor of two.
	mostDeficit = 0.5
	// mostDoubt is the most for the deficit and the skew together.
	mostDoubt = 0.75

	// slightDoubt is the most for them under basins, whose resistances are only bounds. With more, a forest that has the true ones is worth its time.
	slightDoubt = 0.1
	// A proof from plain sums is sharp if their rounding is at most sharpShare of its bounds. A higher share spares more proofs in double-double, and may cost an iteration.
	sharpShare = 0.25

	// heldRatio is the least by which a held row's edge to the ground outweighs a typical edge.
	// With less, ordinary rough weights would be tamed, which costs a pass in every check.
	heldRatio = 256
	// lastDigit is the share of a held row's current that rounding x and b leaves in its residual. So little
	// is taken for zero, and the bounds allow for that.
	lastDigit = 16 * dd.Roundoff

	// From sharedEdges on, threads add up the currents in at least fewestSpans runs of rows, even if each
	// must keep sums for most vertices. More would use more threads, and cost each a pass over the vertices.
	sharedEdges = 1 << 15
	fewestSpans = 4

	// Routing reads warmedEdges edges ahead. More overlap more misses of the cache, until they no longer fit the first.
	warmedEdges = 128

	// mostDrift is the spread of the ratios of new weights to old up to which a forest is kept.
	// Any spanning forest gives a true bound, and a kept one's is looser by at most the square root of this.
	mostDrift = 256
)
