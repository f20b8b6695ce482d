package stop

import (
	"cmp"
	"math"
)

// A Goal has the limits on a solution's relative errors. Each is zero where there is none.
type Goal struct {
	// Eps is for the proved error in the energy norm, and Tol for the residual.
	Eps, Tol float64
	// EntryEps is for the proved error in any entry. EntryAim is pursued in the same way, but is no promise.
	EntryEps, EntryAim float64
}

func isWithin(value, limit float64) bool { return limit == 0 || value <= limit }

// Entries returns the entry bound to aim for, or zero.
func (g Goal) Entries() float64 {
	return min(cmp.Or(g.EntryEps, g.EntryAim), cmp.Or(g.EntryAim, g.EntryEps))
}

// NeedsProof reports whether every solve ends with one.
func (g Goal) NeedsProof() bool { return g.Eps > 0 || g.Entries() > 0 }

// IsOpen reports whether the goal has no limit at all, so that only the iterations or rounding end a solve.
func (g Goal) IsOpen() bool { return g.Tol == 0 && !g.NeedsProof() }

// IsMet reports whether what the goal promises holds.
func (g Goal) IsMet(q Quality) bool { return g.areNormsMet(q) && isWithin(q.EntryBound(), g.EntryEps) }

func (g Goal) areNormsMet(q Quality) bool {
	return isWithin(q.Residual.Given, g.Tol) && isWithin(q.bound(q.Energy.Ratio()), g.Eps)
}

// IsReached reports whether there is no more to aim for. That is more than is promised.
func (g Goal) IsReached(q Quality) bool {
	return !g.IsOpen() && g.AreNormsReached(q) && g.AreEntriesReached(q)
}

// AreNormsReached holds the tamed norms to Eps and Tol too, so that a penalty's rows cannot meet them for the rest.
func (g Goal) AreNormsReached(q Quality) bool {
	return g.areNormsMet(q) && isWithin(q.Residual.Tamed, g.Tol) && isWithin(q.bound(q.WorstEnergy()), g.Eps)
}

// AreEntriesReached reports whether the entries are proved as well as is aimed for.
func (g Goal) AreEntriesReached(q Quality) bool { return isWithin(q.EntryBound(), g.Entries()) }

// NormGap is the factor by which q misses Eps and Tol.
func (g Goal) NormGap(q Quality) (gap float64) {
	if g.Tol > 0 || g.IsOpen() {
		gap = q.worstResidual() / cmp.Or(g.Tol, 1)
	}
	if g.Eps > 0 {
		gap = max(gap, q.WorstEnergy()/g.Eps)
	}
	return gap
}

// gain is the factor by which q is nearer to the goal than best. The entries count only once the norms are reached,
// since those on faint edges wander while the iteration is busy with the rest.
func (g Goal) gain(best, q Quality) float64 {
	isFirstProof := q.Proved && !best.Proved && q.WorstEnergy() < math.MaxFloat64
	switch {
	case isFirstProof: // There is no bound to hold it against.
		return math.Inf(1)
	case g.Entries() == 0 || !g.AreNormsReached(best):
		return g.NormGap(best.Beside(q)) / g.NormGap(q)
	case !g.AreNormsReached(q):
		return 0
	}
	return best.Beside(q).Entries.Ratio() / q.Entries.Ratio()
}
