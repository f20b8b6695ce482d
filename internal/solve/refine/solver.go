// Package refine is the solver's driver. It sets a chain up once, and solves by iterative refinement:
// a preconditioned Krylov iteration, perhaps in float32, gives a correction, and the system itself the verdict.
package refine

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/system/null"
)

// Options says how a solver is set up.
type Options struct {
	// Policy finishes a chain that has no plan.
	Policy policy.Options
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
	// Earlier is another set-up's structure, which is shared where it suits. Keeps asks for this one's.
	Earlier Structure
	Keeps   bool
}

// A Structure is the parts of a set-up that other weights on the same edges can use. The zero value has none.
type Structure struct {
	Outline policy.Outline
	Precond precond.Structure
	Span    certify.Span
}

// A Solver solves the first graph of a chain. Goroutines can share it, each with a Workspace of its own.
type Solver struct {
	// Structure is empty unless the options asked to keep it.
	Structure Structure

	// ProbeSeed keys the random right-hand side of an estimate. Each rank needs one of its own.
	ProbeSeed uint64

	system *certify.System
	// order takes the caller's vertices to the system's.
	order order
	// own is the preconditioner of the chain's own levels. first is its tier, which leads to the stronger ones.
	own   *precond.Preconditioner
	first *tier
	// factoring is the tier of the complete factor, and is nil across ranks. exact is the
	// same if a solve may turn to it, which takes fallbacks, and levels that are not exact already.
	factoring, exact *factorTier
	// adapts says that the levels are the solver's own choice, so that it may choose the factor instead for many columns.
	adapts bool

	gaussian lazy.Value[Gaussian]
	scales   lazy.Value[[]scale]
	// amplification is the largest entry of the solution for a random probe.
	amplification lazy.Value[float64]
}

// New sets up a solver of c's first graph. It changes neither c nor the options, and keeps only what solves need:
// a caller that lets go of c has the other graphs' memory back as each is compiled.
func New(ctx context.Context, on *host.Host, c *format.Chain, o Options) (*Solver, error) {
	problem := c.Problem
	wasStaged := c.Plan == nil && len(c.Levels) > 1
	matrix := policy.Describe(on, c.Levels[0].Graph, problem)
	size := c.Levels[0].Graph.N + c.Levels[0].Graph.Edges()
	isOwnChoice := c.Plan == nil && !wasStaged && o.Precond == nil

	// The policy hands out the levels one by one, and each is compiled as it comes.
	levels, last, err := hierarchyOf(on, c, matrix, o)
	if err != nil {
		return nil, err
	}
	how := compilingOf(levels, matrix, last, o)
	own, err := compile(ctx, on, levels, how, isUsual(levels, last))
	if err != nil {
		return nil, err
	}

	// Solutions are held to the system itself, in the order that the levels have given it.
	checks := checksFor(on, own, matrix.Weights, o)
	system := certify.NewSystem(on, own.graph, own.matrixOf(on, problem, matrix.Weights), checks)

	// Stronger levels, and the complete factor, are built only if a solve needs them.
	matrix.Deficit = own.deficit
	matrix.Remainder = system.Remainder
	matrix.Null = system.Null.Basis
	builder := rebuilder{system, matrix, precond.Options{Weights: how.Weights, Single: how.Single, Outer: how.Outer, Seed: how.Seed}, o.Policy.Sparsifier}
	isExact := own.Core < 0
	s := Assemble(system, own.Preconditioner, builder, Fallbacks{
		Budget:   budgetOf(own.Preconditioner, levels.Method, how, wasStaged),
		Disabled: o.NoFallback || isExact && own.deficit != nil,
		OnStart:  o.OnFallback,
	})
	s.factoring = newFactorTier(builder, size, s.first.next, o.OnFallback)
	if own.factor != nil {
		s.factoring.complete.Set(own.factor)
	}
	if !o.NoFallback && !isExact && !system.IsSpooled() {
		s.exact = s.factoring
		s.adapts = isOwnChoice && isUsual(levels, last) && o.Outer == ""
	}
	s.order = own.order
	s.ProbeSeed = o.Policy.Seed
	if o.Keeps {
		s.Structure = Structure{own.outline, own.Structure, system.Span()}
	}
	return s, nil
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
