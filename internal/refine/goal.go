package refine

import (
	"cmp"
	"math"

	"github.com/sddkit/sddkit/internal/certify"
)

// A Goal says when to stop. A solve also stops when it can do no better.
type Goal struct {
	// Eps, if not zero, is the relative error in the energy norm that must be proved.
	Eps float64
	// Tol, if not zero, is the relative residual that must be reached.
	Tol float64
	// EntryEps, if not zero, is the error in any entry, relative to the largest, that must be proved.
	// EntryAim is pursued in the same way, but a solve that misses it still meets the goal.
	EntryEps, EntryAim float64
	// MaxIter, if not zero, limits the iterations for each column.
	MaxIter int
	// Warm says that x holds a first guess.
	Warm bool
	// Prove asks for an error bound even without an Eps.
	Prove bool
	// Origins, if not nil, has one for each column.
	Origins []certify.Origin
	// OnIteration, if not nil, gets each iteration's own estimate of the relative residual.
	OnIteration func(column, iteration int, residual float64)
}

// A Report describes one column's solution.
type Report struct {
	Iterations int
	// Residual is ‖b - Ax‖/‖b‖. It is NaN if the goal asks for nothing but a number of iterations.
	Residual float64
	// ErrorBound is a proved bound on ‖x - A⁺b‖_A/‖A⁺b‖_A, or +Inf.
	ErrorBound float64
	// EntryBound is a proved bound on max|x - A⁺b|/max|x|, or +Inf.
	EntryBound float64
	// Met says that Eps, Tol and EntryEps hold.
	Met bool
}

// A quality is what a check found out about an x.
type quality struct {
	// The residual's norms are relative to b's.
	residual certify.Norms
	certify.Bounds
	// proved says that those are bounds. Otherwise they are guesses of what a proof would give.
	proved bool
}

// unchecked is the quality of an x of which only a relative residual is known.
func unchecked(residual float64) quality {
	return quality{residual: certify.Norms{Given: residual, Left: residual, Tamed: residual}, Bounds: certify.NoBounds()}
}

// guessed returns the bounds that are expected of a proof whose relative error in energy would be as given.
func guessed(ratio, entryFactor float64) certify.Bounds {
	energy := certify.Bound{Error: ratio, Size: 1}
	return certify.Bounds{Energy: energy, Tamed: energy, Entries: certify.Bound{Error: ratio * entryFactor, Size: 1}}
}

// energy is the error relative to x, by whichever of its sizes is less.
func (q quality) energy() float64 { return max(q.Energy.Ratio(), q.Tamed.Ratio()) }

// bound turns an error relative to x into one relative to the solution.
func (q quality) bound(ratio float64) float64 {
	if q.proved && ratio < 1 {
		return ratio / (1 - ratio)
	}
	return math.Inf(1)
}

func (q quality) entryBound() float64 {
	if q.proved {
		return q.Entries.Ratio()
	}
	return math.Inf(1)
}

// beside holds q's errors against the sizes of a later x. A ratio alone would not fall while x sheds an error larger than itself.
func (q quality) beside(later quality) quality {
	if q.proved && later.proved && later.Energy.Size > 0 {
		q.Energy.Size, q.Tamed.Size, q.Entries.Size = later.Energy.Size, later.Tamed.Size, later.Entries.Size
	}
	return q
}

func isWithin(value, limit float64) bool { return limit == 0 || value <= limit }

// isMet reports whether what the goal promises holds.
func (g *Goal) isMet(q quality) bool {
	return g.areNormsMet(q) && isWithin(q.entryBound(), g.EntryEps)
}

func (g *Goal) areNormsMet(q quality) bool {
	return isWithin(q.residual.Given, g.Tol) && isWithin(q.bound(q.Energy.Ratio()), g.Eps)
}

// isReached reports whether there is no more to aim for.
func (g *Goal) isReached(q quality) bool {
	return !g.isOpen() && g.areNormsReached(q) && isWithin(q.entryBound(), g.entries())
}

// areNormsReached also holds the tamed norms to Eps and Tol.
func (g *Goal) areNormsReached(q quality) bool {
	return g.areNormsMet(q) && isWithin(q.residual.Tamed, g.Tol) && isWithin(q.bound(q.energy()), g.Eps)
}

// entries returns the entry bound to aim for, or zero.
func (g *Goal) entries() float64 {
	return min(cmp.Or(g.EntryEps, g.EntryAim), cmp.Or(g.EntryAim, g.EntryEps))
}

// NeedsProof reports whether every solve ends with one.
func (g *Goal) NeedsProof() bool { return g.Eps > 0 || g.entries() > 0 }

// normGap is the factor by which q misses Eps and Tol.
func (g *Goal) normGap(q quality) (gap float64) {
	if g.Tol > 0 || g.isOpen() {
		gap = max(q.residual.Given, q.residual.Tamed) / cmp.Or(g.Tol, 1)
	}
	if g.Eps > 0 {
		gap = max(gap, q.energy()/g.Eps)
	}
	return gap
}

// gain is the factor by which q is nearer to the goal than best. The entries count only once the norms are reached,
// since those on faint edges wander while the iteration is busy with the rest.
func (g *Goal) gain(best, q quality) float64 {
	switch {
	case q.proved && !best.proved && q.energy() < math.MaxFloat64:
		return math.Inf(1) // A first proof cannot be held against a guess.
	case g.entries() == 0 || !g.areNormsReached(best):
		return g.normGap(best.beside(q)) / g.normGap(q)
	case !g.areNormsReached(q):
		return 0
	}
	return best.beside(q).Entries.Ratio() / q.Entries.Ratio()
}

// isOpen reports whether the goal has no measure of its own.
func (g *Goal) isOpen() bool { return g.Tol == 0 && !g.NeedsProof() }

// report describes the x that a solve ends with. If held rows meet the goal for the rest, it gives the tamed figures,
// unless x is as good as float64 makes it, or its entries are proved to be good.
func (g *Goal) report(q quality, atFloor bool) Report {
	const swamped, goodEntries = 100, 1e-5
	if !g.isOpen() && g.normGap(q) > swamped && g.areNormsMet(q) && !atFloor && !(q.entryBound() <= goodEntries) {
		q.residual.Given, q.Energy = max(q.residual.Given, q.residual.Tamed), q.Tamed
	}
	r := Report{Residual: q.residual.Given, ErrorBound: q.bound(q.Energy.Ratio()), EntryBound: q.entryBound(), Met: g.isMet(q)}
	if tamed := q.bound(q.energy()); tamed <= cmp.Or(g.Eps, 1) {
		r.ErrorBound = tamed
	}
	return r
}
