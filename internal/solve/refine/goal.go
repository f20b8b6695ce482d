package refine

import (
	"errors"

	"github.com/sddkit/sddkit/internal/solve/stop"
	"github.com/sddkit/sddkit/internal/system"
)

// A Goal says what a solve is to reach. It also stops when it can do no better.
type Goal struct {
	// Eps, if not zero, is the relative error in the energy norm that must be proved.
	Eps float64
	// Tol, if not zero, is the relative residual that must be reached.
	Tol float64
	// EntryEps, if not zero, is the error in any entry, relative to the largest, that must be proved.
	// EntryAim is pursued in the same way, but a solve that misses it still meets the goal.
	EntryEps, EntryAim float64
	// Estimate, if not zero, is the same error as far as it can be estimated without a proof.
	// It alone then says whether the goal is met, and Tol is only an aim.
	Estimate float64
	// Tails asks that, where the solution has one sign, its small entries be right too if that is cheap.
	Tails bool
	// MaxIter, if not zero, limits the iterations for each column.
	MaxIter int
	// Columns, if not zero, is how many the caller will solve for in all its calls, which may repay a complete factor.
	Columns int
	// Warm says that x holds a first guess.
	Warm bool
	// Prove asks for an error bound even without an Eps.
	Prove bool
	// Origins, if not nil, has one for each column.
	Origins []system.Origin
	// RowWeights, if not nil, replaces those of the user's own rows in the norm that Tol is about.
	RowWeights []float64
	// OnIteration, if not nil, gets each iteration's own estimate of the relative residual.
	OnIteration func(column, iteration int, residual float64)
}

func (g *Goal) limits() stop.Goal {
	return stop.Goal{Eps: g.Eps, Tol: g.Tol, EntryEps: g.EntryEps, EntryAim: g.EntryAim}
}

func (g *Goal) originOf(column int) system.Origin {
	if g.Origins == nil {
		return system.Origin{}
	}
	return g.Origins[column]
}

// NeedsProof reports whether every solve ends with one.
func (g *Goal) NeedsProof() bool { return g.limits().NeedsProof() }

// WantsWholeGraph reports whether a solve across ranks has ended where one machine would go on: to the complete factor, or scale by scale.
func (g *Goal) WantsWholeGraph(r Report, err error) bool {
	if err != nil {
		return errors.Is(err, ErrIndefinite)
	}
	isSpent := g.MaxIter > 0 && r.Iterations >= g.MaxIter
	missesAim := g.EntryAim > 0 && r.EntryBound > g.EntryAim
	return !isSpent && (!r.Met || missesAim || r.Unresolved > 0)
}

// A Report describes one column's solution.
type Report struct {
	stop.Figures
	Iterations int
	// EntryEstimate is an estimate of what EntryBound would bound, or +Inf.
	EntryEstimate float64
	// Unresolved counts the entries that are smaller than their error may be, if the goal asked for the tails and they are many.
	Unresolved int
}
