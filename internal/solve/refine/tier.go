package refine

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// A tier is one of the preconditioners that a column tries in turn. Each but the first is built when a column first needs it.
type tier struct {
	// budget is the number of iterations still to go at which the next tier is quicker.
	budget float64
	// next is the one to try if this fails. It may be nil.
	next  *tier
	build func(context.Context, *host.Host) (*precond.Preconditioner, error)
	made  lazy.Value[*precond.Preconditioner]
}

// A Rebuilder makes a system's preconditioner anew, with more effort.
type Rebuilder interface {
	Rebuild(ctx context.Context, on *host.Host, effort policy.Effort) (*precond.Preconditioner, error)
}

// Fallbacks says when a solve leaves the first preconditioner.
type Fallbacks struct {
	// Budget is that of the first, as in package policy.
	Budget float64
	// Disabled keeps every solve on it, however slowly that converges.
	Disabled bool
	// OnStart, if not nil, is called when the solver starts to replace any levels.
	OnStart func()
}

// Assemble returns the solver of a system and its first preconditioner, on one machine or across ranks.
// The tiers after that are aggregation by algebraic distance, and then sampled elimination.
func Assemble(system *certify.System, own *precond.Preconditioner, stronger Rebuilder, f Fallbacks) *Solver {
	first := &tier{budget: f.Budget, build: func(context.Context, *host.Host) (*precond.Preconditioner, error) { return own, nil }}
	s := &Solver{system: system, own: own, first: first}
	if f.Disabled {
		first.budget = max(f.Budget, policy.StrongestBudget)
		return s
	}
	// A smoother alone is only a first try, and has no levels to replace.
	announced := policy.Measured
	if f.Budget == policy.SmootherBudget {
		announced = policy.Strongest
	}
	fallback := func(effort policy.Effort, budget float64) *tier {
		return &tier{budget: budget, build: func(ctx context.Context, on *host.Host) (*precond.Preconditioner, error) {
			if f.OnStart != nil && effort == announced {
				f.OnStart()
			}
			return stronger.Rebuild(ctx, on, effort)
		}}
	}
	first.next = fallback(policy.Measured, policy.MeasuredBudget)
	first.next.next = fallback(policy.Strongest, policy.StrongestBudget)
	return s
}

// budgetOf returns that of a chain's own levels. wasStaged says that some were chosen before the policy saw it.
func budgetOf(p *precond.Preconditioner, method string, how precond.Options, wasStaged bool) float64 {
	isSparsified := slices.ContainsFunc(p.Levels, func(level precond.Record) bool { return level.Sparsified })
	switch {
	case how.Last != nil:
		return policy.SwappedBudget
	case method != "auto":
		return policy.RequestedBudget
	case p.Storage() == precond.Spool:
		return policy.AutoBudget
	case wasStaged, isSparsified, how.Outer == precond.Chebyshev: // The user expects many cheap iterations.
		return policy.SwappedBudget
	case p.Core == len(p.Levels)-1:
		return policy.SmootherBudget
	}
	return policy.AutoBudget
}

// A rebuilder is the Rebuilder of one machine.
type rebuilder struct {
	system *certify.System
	matrix policy.System
	// first is how the chain's own levels were compiled, without anything that belongs to them.
	first precond.Options
	// sparsifier is as in package policy.
	sparsifier policy.Sparsifier
}

func (r rebuilder) Rebuild(ctx context.Context, on *host.Host, effort policy.Effort) (*precond.Preconditioner, error) {
	how := r.first
	// Rounding may be what defeated a difference form, and the last resort takes no chances.
	how.Single = r.first.Single && r.matrix.Deficit == nil && effort != policy.Strongest
	levels, err := policy.Rebuild(on, r.system.Graph(on), r.matrix, effort, policy.Options{Seed: how.Seed, Sparsifier: r.sparsifier})
	if err != nil {
		return nil, err
	}
	c, err := compile(ctx, on, levels, how, false)
	return c.Preconditioner, err
}

// FellBack reports whether any column has left the chain's own levels.
func (w *Workspace) FellBack() bool { return w.fellBack }

// Condition estimates the condition number of the system under the chain's own levels.
// It is NaN unless they are exact, or conjugate gradients have run on them.
func (w *Workspace) Condition() float64 {
	if w.lanczos.Steps() == 0 && w.own.Core >= 0 {
		return math.NaN()
	}
	lo, hi := w.lanczos.Extremes()
	return hi / lo
}
