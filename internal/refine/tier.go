package refine

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/precond"
)

// A tier is one of the preconditioners that a column tries in turn. A fallback is made when a column first needs it.
type tier struct {
	// budget is the number of iterations still to go at which the next tier is quicker.
	budget float64
	// build is nil for the chain's own.
	build func(context.Context, *host.Host) (*precond.Preconditioner, error)

	// building is held by whoever reads or sets made. It is a channel so that the wait can be cancelled.
	building chan struct{}
	made     *precond.Preconditioner
}

// Budgets are what the next tier costs to build and to run, in iterations of this one, or else how long its user will wait.
const (
	smootherBudget  = 120
	autoBudget      = 80
	measuredBudget  = 200
	swappedBudget   = 400
	requestedBudget = 100000
	strongestBudget = 5000
)

func newTier(made *precond.Preconditioner, budget float64) *tier {
	return &tier{budget: budget, made: made}
}

// budgetOf returns that of a chain's own levels. staged says that some were chosen before the policy saw it.
func budgetOf(p *precond.Preconditioner, method string, how precond.Options, staged bool) float64 {
	switch {
	case how.Last != nil:
		return swappedBudget
	case method != "auto":
		return requestedBudget
	case staged || how.Outer == precond.Chebyshev:
		return swappedBudget
	case slices.ContainsFunc(p.Levels, func(level precond.Record) bool { return level.Sparsified }):
		return swappedBudget // Its user expects many cheap iterations.
	case p.Core == len(p.Levels)-1:
		return smootherBudget
	}
	return autoBudget
}

// fallbacks returns the tiers after the chain's own: aggregation by algebraic distance, and then sampled elimination in float64.
// The first of them that replaces any levels is announced. A smoother alone is only a first try, and has none.
func fallbacks(system *certify.System, matrix hierarchy.System, own *precond.Preconditioner, how precond.Options, announce func()) []*tier {
	announced := hierarchy.Measured
	if how.Last == nil && own.Core == len(own.Levels)-1 {
		announced = hierarchy.Strongest
	}
	fallback := func(effort hierarchy.Effort, budget float64, single bool) *tier {
		how := how
		how.Single, how.Last = single, nil
		return &tier{budget: budget, building: make(chan struct{}, 1), build: func(ctx context.Context, on *host.Host) (*precond.Preconditioner, error) {
			if announce != nil && effort == announced {
				announce()
			}
			c, err := compile(ctx, on, hierarchy.Rebuild(on, system.Graph(on), matrix, effort, how.Seed), how, false)
			return c.Preconditioner, err
		}}
	}
	// Rounding may be what defeated a difference form.
	single := how.Single && matrix.Deficit == nil
	return []*tier{fallback(hierarchy.Measured, measuredBudget, single), fallback(hierarchy.Strongest, strongestBudget, false)}
}

// FellBack reports whether any column has left the chain's own levels.
func (w *Workspace) FellBack() bool { return len(w.engines) > 1 }

// Condition estimates the condition number of the system under the chain's own levels.
// It is NaN unless they are exact, or conjugate gradients have run on them.
func (w *Workspace) Condition() float64 {
	if w.lanczos.Steps() == 0 && w.tiers[0].made.Core >= 0 {
		return math.NaN()
	}
	lo, hi := w.lanczos.Extremes()
	return hi / lo
}

// preconditioner builds a fallback once, however many solves ask.
func (t *tier) preconditioner(ctx context.Context, on *host.Host) (_ *precond.Preconditioner, err error) {
	if t.build == nil {
		return t.made, nil
	}
	select {
	case t.building <- struct{}{}:
		defer func() { <-t.building }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	if t.made == nil {
		t.made, err = t.build(ctx, on)
	}
	return t.made, err
}
