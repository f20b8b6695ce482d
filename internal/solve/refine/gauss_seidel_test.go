package refine

import (
	"math"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// bridged returns expanders on interleaved vertices, each joined to the next by one edge.
func bridged(count, size int, bridge float64) *graph.Graph {
	var edges []graph.Edge
	for piece := range count {
		g := gen.New(on, "expander", size, gen.Options{Seed: uint64(piece)})
		for u := range g.N {
			to, weight := g.Row(u)
			for k, v := range to {
				edges = append(edges, graph.Edge{U: int32(u*count + piece), V: v*int32(count) + int32(piece), W: weight[k]})
			}
		}
		if piece > 0 {
			edges = append(edges, graph.Edge{U: int32(piece - 1), V: int32(count + piece), W: bridge})
		}
	}
	return graph.FromEdges(on, count*size, false, edges)
}

func TestSweepsAreChosenAndLeftAsTheyShouldBe(t *testing.T) {
	const n = 30000
	expander := gen.New(on, "expander", n, gen.Options{})
	for name, test := range map[string]struct {
		g              *graph.Graph
		swept, careful bool
		mostIterations int
	}{
		"expander":      {expander, true, false, 19},
		"crossed":       {gen.New(on, "expander", n, gen.Options{Decades: 0.5, Signed: 0.4, Grounded: 0.1}), true, false, 22},
		"pieces":        {bridged(3, n/3, 0), true, false, 19},
		"faint ground":  {graph.WithGround(on, expander, append(make([]float64, n-1), 1e-3)), false, false, 45},
		"bridges":       {bridged(8, n/8, 1), true, true, 60},
		"faint bridge":  {bridged(2, n/2, 1e-5), true, true, 120},
		"grounded mesh": {graph.WithGround(on, gen.New(on, "grid2", 100*100, gen.Options{}), slices.Repeat([]float64{1}, 100*100)), false, false, 20},
	} {
		c := reduced(t, test.g)
		g := c.Levels[0].Graph
		s := solverOf(t, c, Options{OnFallback: func() { t.Errorf("%s: it turned to elimination", name) }})
		b := gen.Load(on, g, 1)
		x, report := solveOne(t, s, b, Goal{Tol: 1e-8})
		residual := distance(product(g, x), b) / distance(b, make([]float64, len(b)))
		if !report.Met || math.Abs(residual-report.Residual) > 1e-12 || report.Iterations > test.mostIterations {
			t.Errorf("%s: residual %g, report %+v", name, residual, report)
		}
		if swept, careful := s.own.Storage() == precond.CSB, len(s.engines) > 1; swept != test.swept || careful != test.careful {
			t.Errorf("%s: swept is %v, and careful %v", name, swept, careful)
		}
	}
}

func TestBoundOnTilesIsTrue(t *testing.T) {
	for seed := range uint64(2) {
		c := reduced(t, gen.New(on, "expander", policy.DirectSize+20, gen.Options{Seed: seed, Decades: 0.5, Signed: 0.3 * float64(seed), Grounded: 0.2 * float64(seed)}))
		g, s := c.Levels[0].Graph, solverOf(t, c, Options{})
		b := dense.Gaussian(g.Free(), seed)
		exact := bigSolve(g, b)
		for _, eps := range []float64{1e-3, 1e-12, 1e-17} {
			x, report := solveOne(t, s, b, Goal{Eps: eps})
			if actual := bigError(g, x, exact); s.own.Tiles == nil || !(actual <= report.ErrorBound) || report.ErrorBound > max(eps, 1e-13) {
				t.Errorf("seed %d, eps %g: the error is %g, and the report %+v", seed, eps, actual, report)
			}
		}
	}
}
