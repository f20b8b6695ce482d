package eigen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
)

// A method is one eigensolver. It returns nil where it does not apply, or has nothing to show yet.
type method func(s *search) (*Spectrum, error)

// A search is what the methods of one call share.
type search struct {
	Options
	op *operator
	// iterations counts those of all the methods.
	iterations int
	// davidson is kept while other methods are tried, so that it can go on if they fail.
	davidson *davidson
	// triedEntries is the largest limit on a factor's entries under which inversion has nothing more to give.
	triedEntries int
}

// tryMethods returns the first spectrum that is within Eps, or else the best.
func (s *search) tryMethods() (*Spectrum, error) {
	var best *Spectrum
	for _, method := range methodsFor(s.op, s.Count) {
		found, err := method(s)
		if err != nil {
			return nil, err
		}
		if found != nil && (best == nil || found.Worst() < best.Worst()) {
			best = found
		}
		if best != nil && (best.Worst() <= s.Eps || s.iterations >= s.MaxIter) {
			break
		}
	}
	if best == nil {
		return nil, analysis.ErrUnresolved
	}
	return best, nil
}

// methodsFor lists the methods in the order of their likely cost. Davidson suits a few pairs, and Lanczos
// many. Only inversion and decomposition resolve eigenvalues far below rounding, and only inversion tight clusters.
func methodsFor(op *operator, count int) []method {
	g := op.graph()
	sparse := inversionWithin(smallGraph*smallGraph/2 + sparseFill*(g.N+g.Edges()))
	full := inversionWithin(analysis.LargestFactor)
	brief := davidsonWithin(briefDavidson)
	long := davidsonWithin(longDavidson)
	switch {
	case op.isGraph() && op.weights.Most/wildWeights > op.weights.Least:
		return []method{sparse, byDecomposition, brief, full, davidsonToTheEnd}
	case op.isGraph() && count >= manyPairs && g.N <= smallGraph:
		return []method{sparse, davidsonToTheEnd}
	case op.problem.Shortfall == nil && count >= manyPairs:
		return []method{filterWithin(fewSteps), sparse, byDecomposition, filterWithin(moreSteps), long, full, davidsonToTheEnd}
	}
	return []method{brief, sparse, byDecomposition, long, full, davidsonToTheEnd}
}

// report tells the caller of an iteration's largest error.
func (s *search) report(worst float64) {
	if s.OnIteration != nil {
		s.OnIteration(s.iterations, worst)
	}
}

// stepsToGo projects how many more steps will bring the error to the goal, at the rate of the later half of those so far.
func stepsToGo(errors []float64, goal float64) float64 {
	half := len(errors) / 2
	before := slices.Min(errors[:len(errors)-half])
	now := slices.Min(errors)
	if now <= goal {
		return 0
	}
	if !(now < before) {
		return math.Inf(1)
	}
	return float64(half) * math.Log(now/goal) / math.Log(before/now)
}
