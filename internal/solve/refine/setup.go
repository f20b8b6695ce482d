package refine

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/null"
)

type lastSolver = func(on *host.Host, x, b []float64) error

// hierarchyOf returns the levels that the options ask for, and any outside solver of the last.
func hierarchyOf(on *host.Host, c *format.Chain, s policy.System, o Options) (levels policy.Hierarchy, last lastSolver, err error) {
	asked := o.Policy
	asked.Earlier = o.Earlier.Outline.Factor
	asked.Gauge = precond.SpectralRadius
	asked.Closed = o.Last != nil
	if o.Precond != nil {
		if c, err = policy.Borrow(on, c.Levels[0].Graph, &s, o.Precond, asked); err != nil {
			return levels, nil, err
		}
	}
	if solve := o.Last; solve != nil {
		g := c.Last().Graph
		space := null.New(on, null.OfGraph(on, g), g.Free())
		last = func(on *host.Host, x, b []float64) error {
			space.Project(on, b)
			return solve(x, b)
		}
	}
	levels, err = policy.Of(on, c, s, asked)
	return levels, last, err
}

// isUsual reports whether levels are a tuned policy's own, which alone may work in float32 or put the system in a new order.
func isUsual(levels policy.Hierarchy, last lastSolver) bool {
	isTuned := levels.Method == "auto" || levels.Method == "kmp" && !levels.Scaled
	return isTuned && !levels.Chebyshev && last == nil
}

// compilingOf says what to make of the levels.
func compilingOf(levels policy.Hierarchy, matrix policy.System, last lastSolver, o Options) precond.Options {
	outer := outerOf(o.Outer, levels)
	return precond.Options{
		Weights: matrix.Weights,
		Single:  isUsual(levels, last) && outer == precond.CG && matrix.FitsSingle(),
		Outer:   outer,
		Last:    last,
		Seed:    o.Policy.Seed,
		Earlier: o.Earlier.Precond,
		Keeps:   o.Keeps,
	}
}

func outerOf(asked string, levels policy.Hierarchy) precond.Outer {
	switch {
	case asked == "none":
		return precond.None
	case asked == "chebyshev" || asked == "" && levels.Chebyshev:
		return precond.Chebyshev
	}
	return precond.CG
}

// compiled is a preconditioner of graph less deficit, to which order takes the hierarchy's first.
type compiled struct {
	*precond.Preconditioner
	graph   *graph.Graph
	deficit []float64
	order   order
	// factor is nil unless the preconditioner is graph's complete factor.
	factor *cholesky.Factor
	// outline is empty unless the structure is kept.
	outline policy.Outline
}

// compile takes the levels one by one. If it may reorder, a leading renumbering is left to b and x,
// since residuals and proofs gain from the new order as much as products do.
func compile(ctx context.Context, on *host.Host, levels policy.Hierarchy, how precond.Options, reorder bool) (c compiled, err error) {
	compiler := precond.NewCompiler(on, how)
	var from format.Step
	for level := range levels.Levels {
		if err := ctx.Err(); err != nil {
			return c, err
		}
		if how.Keeps {
			if from != nil {
				c.outline.Add(from, level.Graph.Free())
			}
			from = level.Step
			if level.Factor != nil {
				c.outline.AddFactor(level.Factor.Structure)
			}
		}
		if reorder && level.Order != nil {
			c.order = level.Order
			continue
		}
		if c.graph == nil {
			c.graph = level.Graph
			c.deficit = level.Deficit
			c.factor = level.Factor
		}
		compiler.Add(level)
	}
	c.Preconditioner = compiler.Finish()
	return c, nil
}

// checksFor keeps a system in CSB if its preconditioner does. It also pays where scattered
// sums would miss the cache, and checks are much of the work.
func checksFor(on *host.Host, c compiled, weights graph.Weights, asked Options) certify.Options {
	o := certify.Options{Tiles: c.Tiles, Prove: asked.Prove, Earlier: asked.Earlier.Span, Keeps: asked.Keeps}
	checksAreDear := o.Prove || c.Storage() == precond.CSB
	if o.Tiles == nil && checksAreDear && c.deficit == nil && c.graph.Spool == nil && c.graph.N > tiledSize && weights.FitSingle() && graph.IsScattered(c.graph) {
		o.Tiles = csb.New(on, c.graph, weights, weights.Unit())
	}
	return o
}

// matrixOf returns what checks need of a problem, in the compiled order.
func (c compiled) matrixOf(on *host.Host, p *format.Problem, weights graph.Weights) certify.Matrix {
	ordered := func(values []float64) []float64 { return c.order.in(on, values, new([]float64)) }
	rows, _ := system.Factors(p)
	return certify.Matrix{
		Weights:   weights,
		Null:      null.New(on, c.order.nullBasis(p), c.graph.Free()),
		Deficit:   c.deficit,
		Remainder: ordered(p.Remainder),
		Skew:      ordered(p.Skew),
		Rows:      ordered(rows),
		Columns:   ordered(system.SignedColumns(on, p)),
	}
}
