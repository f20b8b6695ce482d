// Package refine is the solver's driver. It sets a chain up once, and solves by iterative refinement:
// a preconditioned Krylov iteration, perhaps in float32, gives a correction, and the system itself the verdict.
package refine

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/precond"
	"github.com/sddkit/sddkit/internal/system/null"
)

// Options says how a solver is set up.
type Options struct {
	// Policy finishes a chain that has no plan.
	Policy hierarchy.Options
	// Outer is "cg", "chebyshev", or empty for the plan's choice. With "none" the solver can only Apply.
	Outer string
	// Prove says that most solves will have an Eps, for which the system is then kept in the quickest form.
	Prove bool
	// Precond, if not nil, is a chain for other weights on the same vertices, whose levels are used.
	Precond *format.Chain
	// Last, if not nil, solves the last graph, and no levels are added.
	Last func(x, b []float64) error
	// NoFallback keeps every solve on the chain's own levels, however slowly they converge.
	NoFallback bool
	// OnFallback, if not nil, is called when the solver starts to build a stronger chain.
	OnFallback func()
	// Structure, if not nil, is an earlier set-up's, which is shared where it suits. It is left with this one's.
	Structure *Structure
}

// A Structure is the parts of a set-up that other weights on the same edges can use. The zero value has none.
type Structure struct {
	Precond precond.Structure
	Span    certify.Span
}

// A Solver solves the first graph of a chain. Goroutines can share it, each with a Workspace of its own.
type Solver struct {
	system *certify.System
	// order takes the caller's vertices to the system's.
	order order
	// own is the preconditioner of the chain's own levels, and the first of the tiers, which each column tries in turn.
	own   *precond.Preconditioner
	tiers []*tier
	// exact is the tier for the tails, or nil.
	exact *tier

	scales lazy.Value[[]scale]
	// amplification is the largest entry of the solution for a random probe.
	amplification lazy.Value[float64]
	probeSeed     uint64
}

// New sets up a solver of c's first graph. It does not change c, and keeps only what solves need:
// a caller that lets go of c has the other graphs' memory back as each is compiled.
func New(ctx context.Context, on *host.Host, c *format.Chain, o Options) (*Solver, error) {
	problem, staged := c.Problem, c.Plan == nil && len(c.Levels) > 1
	matrix := hierarchy.Describe(on, c.Levels[0].Graph, problem.Shortfall)
	levels, last, err := hierarchyOf(on, c, matrix, o)
	if err != nil {
		return nil, err
	}
	weights := matrix.Weights
	how := precond.Options{Weights: weights, Outer: outerOf(o.Outer, levels), Last: last, Seed: o.Policy.Seed}
	// Only conjugate gradients, under the auto policy, may work in float32.
	usual := levels.Method == "auto" && !levels.Chebyshev && last == nil
	how.Single = usual && how.Outer == precond.CG && matrix.FitsSingle()
	sharing, span := how, (*certify.Span)(nil)
	if o.Structure != nil {
		sharing.Earlier, sharing.Kept, span = o.Structure.Precond, &o.Structure.Precond, &o.Structure.Span
		o.Structure.Precond = precond.Structure{}
	}
	own, err := compile(ctx, on, levels, sharing, usual)
	if err != nil {
		return nil, err
	}
	matrix.Deficit = own.deficit
	checks := checksFor(on, own, weights, o.Prove)
	checks.Span = span
	s := &Solver{order: own.order, own: own.Preconditioner, probeSeed: o.Policy.Seed}
	s.system = certify.NewSystem(on, own.graph, own.matrixOf(on, problem, weights), checks)
	switch {
	case o.NoFallback && levels.Method == "auto":
		s.tiers = []*tier{readyTier(s.own, hierarchy.StrongestBudget)}
	case o.NoFallback:
		s.tiers = []*tier{readyTier(s.own, hierarchy.RequestedBudget)}
	default:
		s.tiers = []*tier{readyTier(s.own, budgetOf(s.own, levels.Method, how, staged))}
		s.tiers = append(s.tiers, fallbacks(s.system, matrix, s.own, how, o.OnFallback)...)
		s.exact = s.exactTier(how)
	}
	return s, nil
}

// A Fallback is a preconditioner that is built when a solve first needs it.
type Fallback struct {
	Build func() *precond.Preconditioner
	// Budget is the number of iterations still to go at which the next is quicker.
	Budget float64
}

// Assemble returns the solver of a system whose preconditioners are made elsewhere, as they are where it spans ranks.
// A column starts with own, within the given budget. Each rank needs a seed of its own.
func Assemble(system *certify.System, own *precond.Preconditioner, budget float64, seed uint64, fallbacks ...Fallback) *Solver {
	s := &Solver{system: system, own: own, tiers: []*tier{readyTier(own, budget)}, probeSeed: seed}
	for _, f := range fallbacks {
		build := func(context.Context, *host.Host) (*precond.Preconditioner, error) { return f.Build(), nil }
		s.tiers = append(s.tiers, &tier{budget: f.Budget, build: build})
	}
	return s
}

// Bare returns the chain of g alone.
func Bare(on *host.Host, g *graph.Graph) *format.Chain {
	basis := null.OfGraph(on, g)
	problem := &format.Problem{Unknowns: g.Free(), Singular: basis.Count, Component: basis.Component}
	return &format.Chain{Problem: problem, Levels: []format.Level{{Graph: g}}}
}

// Levels returns the number of graphs in the chain.
func (s *Solver) Levels() int { return len(s.own.Levels) + min(1, len(s.order)) }

// Provable reports whether errors can be bounded, which takes a matrix that is diagonally dominant, or all but.
func (s *Solver) Provable(on *host.Host) bool { return s.system.Provable(on) }

// Provable is a Solver's for c, and needs no set-up.
func Provable(on *host.Host, c *format.Chain) bool {
	g := c.Levels[0].Graph
	matrix := compiled{graph: g, deficit: c.Problem.Shortfall}.matrixOf(on, c.Problem, graph.Survey(on, g))
	return certify.NewSystem(on, g, matrix, certify.Options{}).Provable(on)
}
