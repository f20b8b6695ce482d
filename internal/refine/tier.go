package refine

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/precond"
)

// A tier is one of the preconditioners that a column tries in turn. A fallback is made when a column first needs it.
type tier struct {
	// budget is the number of iterations in which it should gain eight digits. Zero leaves it to the levels.
	budget float64
	// build is nil for the chain's own.
	build func(context.Context, *host.Host) (*precond.Preconditioner, error)

	// building is held by whoever reads or sets made. It is a channel so that the wait can be cancelled.
	building chan struct{}
	made     *precond.Preconditioner
}

// Iterations that eight digits may take before a stronger chain would be quicker, or is needed.
const (
	outsideBudget     = 150
	gaussSeidelBudget = 300
	smootherBudget    = 1000
	autoBudget        = 100
	sparsifierBudget  = 400
	requestedBudget   = 100000
	strongestBudget   = 5000
)

func newTier(made *precond.Preconditioner, budget float64) *tier {
	return &tier{budget: budget, made: made}
}

func budgetOf(p *precond.Preconditioner, method string, how precond.Options) float64 {
	switch {
	case p.Storage() == precond.CSB:
		return gaussSeidelBudget
	case how.Last != nil:
		return outsideBudget
	case method != "auto" || how.Outer == precond.Chebyshev:
		return requestedBudget
	case slices.ContainsFunc(p.Levels, func(level precond.Record) bool { return level.Sparsified }):
		return sparsifierBudget // Its user expects many cheap iterations.
	case p.Core == len(p.Levels)-1:
		return smootherBudget // Eliminating an expander costs about as much.
	}
	return autoBudget
}

// fallbacks returns the tiers after the chain's own, which are in float64. The same kind of chain
// in SELL takes over from one in CSB. The last is sampled elimination.
func fallbacks(system *certify.System, storage precond.Storage, how precond.Options, announce func()) (tiers []*tier) {
	how.Single, how.Last = false, nil
	add := func(choose func(*host.Host, *graph.Graph, graph.Weights, uint64) hierarchy.Hierarchy, budget float64, announce func()) {
		tiers = append(tiers, &tier{budget: budget, building: make(chan struct{}, 1), build: func(ctx context.Context, on *host.Host) (*precond.Preconditioner, error) {
			if announce != nil {
				announce()
			}
			c, err := compile(ctx, on, choose(on, system.Graph(on), how.Weights, how.Seed), how, false)
			return c.Preconditioner, err
		}})
	}
	if storage == precond.CSB {
		add(hierarchy.Careful, 0, nil)
	}
	add(hierarchy.Strongest, strongestBudget, announce)
	return tiers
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
		if t.made, err = t.build(ctx, on); err == nil && t.budget == 0 {
			t.budget = budgetOf(t.made, "auto", precond.Options{})
		}
	}
	return t.made, err
}
