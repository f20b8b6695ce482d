package refine

import (
	"context"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/precond"
)

// A Fallback is a preconditioner that is built when a solve first needs it.
type Fallback struct {
	Build func() *precond.Preconditioner
	// Budget is the number of iterations still to go at which the next is quicker.
	Budget float64
}

// Assemble returns the solver of a system whose preconditioners are made elsewhere, as they are where it spans processes.
// A column starts with own, within the given budget.
func Assemble(system *certify.System, own *precond.Preconditioner, budget float64, fallbacks ...Fallback) *Solver {
	s := &Solver{system: system, tiers: []*tier{newTier(own, budget)}}
	for _, f := range fallbacks {
		build := func(context.Context, *host.Host) (*precond.Preconditioner, error) { return f.Build(), nil }
		s.tiers = append(s.tiers, &tier{budget: f.Budget, building: make(chan struct{}, 1), build: build})
	}
	return s
}
