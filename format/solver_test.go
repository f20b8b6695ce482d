package format_test

import (
	"bytes"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/chain"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/gen"
)

// coarsened returns a chain of real levels, whose first graph is too large to be solved directly.
func coarsened(t testing.TB, g *format.Graph, singular int) *format.Chain {
	c := &format.Chain{Problem: &format.Problem{Unknowns: g.Free(), Singular: singular}, Levels: []format.Level{{Graph: g}}}
	c.Append(coarsen.Coarsen(g))
	c.Append(elim.Eliminate(c.Last().Graph, elim.Options{MaxDegree: 4}))
	if err := chain.Finish(c, chain.Options{}); err != nil {
		t.Fatal(err)
	}
	return c
}

// isQuick rules out what is valid but slow: large graphs, and plans of many steps.
func isQuick(c *format.Chain) bool {
	size, applications := 0, 1.0
	for i, level := range c.Levels {
		size += level.Graph.N + level.Graph.Edges()
		if c.Plan != nil {
			applications *= float64(max(1, c.Plan.Levels[i].Steps))
		}
	}
	return size < 1e5 && applications < 1e3
}

// FuzzSolve holds that the kernels are safe on whatever the reader accepts: a chain
// may be useless, but the solver must return.
func FuzzSolve(f *testing.F) {
	unfinished := format.EveryField()
	unfinished.Plan = nil
	for _, c := range []*format.Chain{
		format.EveryField(), unfinished,
		coarsened(f, gen.New("grid2", chain.DirectSize+50, gen.Options{}), 1),
		coarsened(f, gen.New("signed3", 64, gen.Options{}), 0),
		coarsened(f, gen.New("poisson3", chain.DirectSize+50, gen.Options{}), 0),
	} {
		f.Add(format.LayoutOf(f, format.BytesOf(f, c, format.Compressed)), uint8(0))
		f.Add(format.LayoutOf(f, format.BytesOf(f, c, format.Stored)), uint8(1))
	}
	f.Fuzz(func(t *testing.T, layout []byte, choice uint8) {
		c, err := format.Read(bytes.NewReader(format.Repaired(layout)))
		if err != nil || !isQuick(c) {
			return
		}
		n := c.Levels[0].Graph.Free()
		solver, err := chain.NewSolver(c, chain.Options{})
		if err != nil {
			return
		}
		x, b := [][]float64{make([]float64, n)}, [][]float64{make([]float64, n)}
		for v := range n {
			b[0][v] = float64(v%7 - 3)
		}
		goal := chain.Goal{Eps: 1e-6, MaxIter: 30, Outer: []string{"cg", "chebyshev"}[choice%2]}
		if reports, err := solver.Solve(x, b, goal); err == nil && len(reports) != 1 {
			t.Errorf("%d reports for one column", len(reports))
		}
		_ = solver.Apply(x[0], b[0])
	})
}
