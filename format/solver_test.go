package format_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

var on = host.New(2)

// coarsened returns a chain of real levels, whose first graph is too large to be solved directly.
func coarsened(t testing.TB, g *format.Graph, singular int) *format.Chain {
	c := &format.Chain{Problem: &format.Problem{Unknowns: g.Free(), Singular: singular}, Levels: []format.Level{{Graph: g}}}
	c.Append(coarsen.Coarsen(on, g))
	c.Append(elim.Eliminate(on, c.Last().Graph, elim.Options{MaxDegree: 4}))
	if err := policy.Finish(on, c, policy.Options{}); err != nil {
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
		coarsened(f, gen.New(on, "grid2", policy.DirectSize+50, gen.Options{}), 1),
		coarsened(f, gen.New(on, "signed3", 64, gen.Options{}), 0),
		coarsened(f, gen.New(on, "poisson3", policy.DirectSize+50, gen.Options{}), 0),
	} {
		f.Add(format.LayoutOf(f, format.BytesOf(f, c, format.Compressed)), uint8(0))
		f.Add(format.LayoutOf(f, format.BytesOf(f, c, format.Stored)), uint8(1))
		f.Add(format.LayoutOf(f, format.BytesOf(f, c, format.Stored)), uint8(2))
	}
	f.Fuzz(func(t *testing.T, layout []byte, choice uint8) {
		c, err := format.Read(bytes.NewReader(format.Repaired(layout)))
		if err == nil && isQuick(c) {
			exercise(t, c, choice)
		}
	})
}

// exercise solves by Chebyshev's iteration for an odd choice, and a block of columns for one in four.
func exercise(t *testing.T, c *format.Chain, choice uint8) {
	n := c.Levels[0].Graph.Free()
	solver, err := refine.New(t.Context(), on, c, refine.Options{Outer: []string{"cg", "chebyshev"}[choice%2]})
	if err != nil {
		return
	}
	x, b := [][]float64{make([]float64, n)}, [][]float64{make([]float64, n)}
	for v := range n {
		b[0][v] = float64(v%7 - 3)
	}
	goal := refine.Goal{Eps: 1e-6, MaxIter: 30}
	for choice%4 == 2 && len(b) < kernel.Width {
		x, b = append(x, make([]float64, n)), append(b, dense.Gaussian(n, uint64(len(b))))
	}
	reports, err := solver.NewWorkspace(on).Solve(t.Context(), x, b, goal)
	if err == nil && reports[0].Met && slices.ContainsFunc(x[0], math.IsNaN) {
		t.Error("the goal was met by an x that is not a number")
	}
	if linear, err := refine.New(t.Context(), on, c, refine.Options{Outer: "none"}); err == nil {
		_ = linear.NewWorkspace(on).Apply(t.Context(), x[0], b[0])
	}
}

// FuzzNonsense reaches what changed bytes seldom do: chains whose shapes all fit,
// but whose steps and graphs have nothing to do with each other.
func FuzzNonsense(f *testing.F) {
	for seed := range uint64(60) {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, seed uint64) {
		r := nonsense{random.New(seed)}
		g := r.graph(r.IntN(3*policy.DirectSize), r.IntN(2) == 0)
		c := &format.Chain{Problem: &format.Problem{Unknowns: g.Free()}, Levels: []format.Level{{Graph: g}}}
		for range r.IntN(5) {
			c.Append(r.step(c.Last().Graph))
		}
		if r.IntN(3) > 0 {
			c.Plan = &format.Plan{Method: []string{"auto", "kmp", "paper", ""}[r.IntN(4)]}
			for range c.Levels {
				upper := math.Abs(r.number()) * float64(r.IntN(2))
				c.Plan.Levels = append(c.Plan.Levels, format.Iteration{Steps: r.IntN(3), Chebyshev: r.IntN(2) == 0, Lower: upper * r.Float64(), Upper: upper})
			}
		}
		if err := c.Validate(); err != nil {
			t.Fatal(err)
		}
		exercise(t, c, uint8(r.IntN(4)))
	})
}

type nonsense struct{ *rand.Rand }

func (r nonsense) number() float64 {
	if r.IntN(1000) > 0 {
		return 0.1 + r.Float64()
	}
	return []float64{1e300, 1e-300, 5e-324, 1e40, -1}[r.IntN(5)]
}

func (r nonsense) graph(free int, ground bool) *format.Graph {
	n := free
	if ground {
		n++
	}
	var edges []graph.Edge
	for range n * r.IntN(4) {
		u, v, w := r.IntN(n), r.IntN(n), r.number()
		if u != v && (w > 0 || max(u, v) < free) {
			edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: w})
		}
	}
	return graph.FromEdges(on, n, ground, edges)
}

func (r nonsense) order(n int) (order []int32) {
	for _, v := range r.Perm(n) {
		order = append(order, int32(v))
	}
	return order
}

func (r nonsense) step(g *format.Graph) (format.Step, *format.Graph) {
	free := g.Free()
	left := []int{0, free, r.IntN(free + 1), r.IntN(free + 1)}[r.IntN(4)]
	switch r.IntN(5) {
	case 0:
		return &format.Sparsification{}, g
	case 1:
		return &format.Renumbering{Order: r.order(free)}, g
	case 2:
		return &format.Cover{}, graph.DoubleCover(on, g, nil)
	case 3:
		c := &format.Contraction{}
		for range free {
			c.Group, c.Flipped = append(c.Group, int32(r.IntN(left+1))), append(c.Flipped, r.IntN(9) == 0)
		}
		return c, r.graph(left, r.IntN(2) == 0)
	}
	e := &format.Elimination{Order: r.order(free), Start: []int{0}, Sampled: r.IntN(2) == 0}
	for k := range free - left {
		for range min(free-k-1, r.IntN(5)) {
			e.To, e.Share = append(e.To, int32(k+1+r.IntN(free-k-1))), append(e.Share, r.number()/2)
		}
		e.Pivot, e.Start = append(e.Pivot, max(0, r.number())), append(e.Start, len(e.To))
	}
	return e, r.graph(left, g.Ground)
}
