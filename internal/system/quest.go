package system

// A quest is the search in one component.
type quest struct {
	state questState
	// signed says that entries keep their signs, as for a scaled cotangent Laplacian. Otherwise all count as negative.
	signed bool
	// wantsDominant and mayBeSingular say which outcomes are of use.
	wantsDominant, mayBeSingular bool
	// Rounding explains a lowest eigenvalue, relative to the diagonal, from -mostNoise up to noise. A positive one
	// has another explanation, so it is held to what rounding is likely to leave, and a negative one to what it can.
	noise, mostNoise float64
	// lowest is the last round's Rayleigh quotient, on the same scale.
	lowest float64
	// rounds counts the solves, and solved says that the factors have not been reviewed since the last.
	rounds int
	solved bool
}

type questState int

const (
	// unscaled components stay as they are.
	unscaled questState = iota
	searching
	foundDominant
	foundSingular
	// foundRounded is singular within a coarser rounding than float64's.
	foundRounded
)

// findings describe one component's scaled matrix.
type findings struct {
	// lowest is the Rayleigh quotient of the constant vector, relative to the diagonal. The lowest eigenvalue is at most that.
	lowest float64
	// least is the smallest factor.
	least float64
	// short says that some row falls short, uneven that the rows' sums are not all the same share of
	// their diagonals, and beyondDouble that some sum is more than float64's rounding.
	short, uneven, beyondDouble bool
}

// reviewAsSingular reports whether the component has turned out to be definite, and its quest must start afresh.
func (q *quest) reviewAsSingular(found findings) (afresh bool) {
	withinNoise := -q.mostNoise <= found.lowest && found.lowest <= q.noise
	// The quotient falls fast if the matrix is singular, since the iteration's shift is then an eigenvalue.
	stagnates := q.solved && !(found.lowest < q.lowest/10)
	exhausted := q.rounds >= searchRounds
	q.lowest, q.solved = found.lowest, false
	switch {
	case withinNoise && !found.uneven && found.beyondDouble:
		q.state = foundRounded
	case withinNoise && !found.uneven:
		q.state = foundSingular
	case found.lowest < -q.mostNoise, exhausted && found.lowest <= 0:
		q.state = unscaled
	case withinNoise && !exhausted:
	case !found.short && !q.signed && found.least >= leastFactor:
		q.state = stateIf(q.wantsDominant, foundDominant)
	case !found.short || stagnates || exhausted:
		*q = quest{state: stateIf(q.wantsDominant, searching), wantsDominant: q.wantsDominant}
		return true
	}
	return false
}

func (q *quest) reviewAsDefinite(found findings) {
	switch {
	case !found.short && found.lowest > 0:
		q.state = foundDominant
	case q.rounds >= searchRounds, found.lowest <= 0:
		q.state = unscaled
	}
}

func stateIf(condition bool, state questState) questState {
	if condition {
		return state
	}
	return unscaled
}
