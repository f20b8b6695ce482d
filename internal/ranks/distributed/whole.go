package distributed

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A wholeSystem lies on rank 0, where the one-machine solver has the last resorts that need all of a graph.
type wholeSystem struct {
	Team
	placement
	// workspace is nil on the other ranks, and if the set-up has found the matrix to be indefinite.
	workspace *refine.Workspace
}

// gatherWhole moves a system to rank 0. g is its graph in the solver's distribution.
func (s *Solver) gatherWhole(g *Graph, r linsys.Reduced) *wholeSystem {
	gathered, move := g.gather(1)
	w := &wholeSystem{Team: s.Team, placement: placement{s.share, append(slices.Clone(s.moves), move)}}
	problem := w.problem(r)
	if gathered == nil {
		return w
	}
	problem.Unknowns = gathered.Len()
	problem.Shortfall = gathered.deficit
	chain := &format.Chain{Problem: problem, Levels: []format.Level{{Graph: gathered.local}}}
	if solver, err := refine.New(context.Background(), s.On, chain, refine.Options{Policy: policy.Options{Seed: s.Seed}}); err == nil {
		w.workspace = solver.NewWorkspace(s.On)
	}
	return w
}

// problem gathers what checks need of the ranks' problems.
func (w *wholeSystem) problem(r linsys.Reduced) *format.Problem {
	given := r.Chain.Problem
	basis, _ := w.nullBasis(r)
	p := &format.Problem{Singular: basis.Count, Component: basis.Component, Remainder: w.in(given.Remainder), Skew: w.in(given.Skew)}
	rows, _ := system.Factors(given)
	if rows, columns := w.in(rows), w.in(system.SignedColumns(w.On, given)); rows != nil || columns != nil {
		p.Scaling = &format.Scaling{Rows: rows, Columns: columns}
	}
	return p
}

// solve is Solver.Solve, without a guess. Its only error is for an indefinite matrix.
func (w *wholeSystem) solve(b []float64, origin system.Origin, goal refine.Goal) ([]float64, refine.Report, error) {
	c := w.column(b, nil, origin, goal)
	var report refine.Report
	err := refine.ErrIndefinite
	if w.workspace != nil {
		report, err = c.solve(w.workspace)
	}
	report, isSolved := mpi.FirstOf(w.Comm, report, err == nil)
	if !isSolved {
		return nil, report, refine.ErrIndefinite
	}
	return w.out(c.x), report, nil
}
