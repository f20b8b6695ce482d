package distributed

import (
	"context"
	"errors"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A coarsestLevel solves a level that lies on one rank, by a few iterations of the one-machine solver.
type coarsestLevel[T kernel.Real] struct {
	solver *refine.Workspace
	goal   refine.Goal
	unit   float64
	values []float64
}

// coarsest returns the solver of a graph that lies on one rank.
func (b *builder[T]) coarsest(g *Graph) precond.Part[T] {
	l := &coarsestLevel[T]{goal: refine.Goal{MaxIter: coarsestIterations}, unit: b.system.Weights.Unit(), values: make([]float64, g.Len())}
	if b.chooser.Effort == policy.Strongest {
		l.goal = refine.Goal{Eps: 0.1, MaxIter: 200}
	}
	asked := policy.Options{Seed: b.seed(), Coarse: true, OnLevel: func(_ int, h *format.Graph, _ format.Step) {
		b.show(int64(h.Free()), h.Edges(), 1, "by the one-machine solver")
	}}
	chain := refine.Bare(g.On, g.local)
	chain.Problem.Shortfall = g.deficit
	solver, err := refine.New(context.Background(), g.On, chain, refine.Options{Policy: asked})
	mustSucceed(err)
	l.solver = solver.NewWorkspace(g.On)
	b.coarsestSolvers = append(b.coarsestSolvers, l.solver)
	return precond.Part[T]{N: g.Len(), Operator: l}
}

func (l *coarsestLevel[T]) Apply(z, r kernel.Vectors[T]) {
	for v := range l.values {
		l.values[v] = float64(r.Values[v])
	}
	columns := [][]float64{l.values}
	// If the matrix is indefinite, the residual stands in for the correction, and the outer iteration finds out.
	if _, err := l.solver.Solve(context.Background(), columns, columns, l.goal); !errors.Is(err, refine.ErrIndefinite) {
		mustSucceed(err)
	}
	for v, x := range l.values {
		z.Values[v] = T(x * l.unit)
	}
}

// mustSucceed panics on an error of the one-machine solver, which fails only on an indefinite matrix or at a deadline.
func mustSucceed(err error) {
	if err != nil {
		panic(err)
	}
}
