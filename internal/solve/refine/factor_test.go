package refine

import (
	"math"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// squared returns the system L² + shift·I of a graph's Laplacian, which is far from dominant, plus a penalty on the vertices that are pinned.
func squared(g *graph.Graph, shift float64, pin func(v int) float64) (c *format.Chain, times func(x []float64) []float64) {
	arcs := graph.Adjacency[float64](on, g, g.N, 1)
	var edges []graph.Edge
	diagonal := make([]float64, g.N)
	for v := range g.N {
		degree, _ := graph.Weigh(arcs.Row(v))
		diagonal[v] += degree*degree + shift + pin(v)
		for i, a := range arcs.Row(v) {
			diagonal[a.To] += a.W * a.W
			edges = append(edges, graph.Edge{U: int32(v), V: a.To, W: degree * a.W})
			for _, b := range arcs.Row(v)[:i] {
				edges = append(edges, graph.Edge{U: a.To, V: b.To, W: -a.W * b.W})
			}
		}
	}
	h := graph.FromEdges(on, g.N, false, edges)
	for _, e := range graph.EdgesOf(on, h) {
		diagonal[e.U] -= math.Abs(e.W)
		diagonal[e.V] -= math.Abs(e.W)
	}
	deficit := make([]float64, g.N)
	for v, excess := range diagonal {
		diagonal[v], deficit[v] = max(0, excess), max(0, -excess)
	}
	c = &format.Chain{Problem: &format.Problem{Unknowns: g.N, Shortfall: deficit}, Levels: []format.Level{{Graph: graph.WithGround(on, h, diagonal)}}}
	return c, func(x []float64) []float64 {
		y := product(g, product(g, x))
		for v := range y {
			y[v] += (shift + pin(v)) * x[v]
		}
		return y
	}
}

func TestMatricesFarFromDominantAreFactoredWhereThatIsQuickest(t *testing.T) {
	none := func(int) float64 { return 0 }
	outsideABand := func(v int) float64 { return 1e4 * float64(min(1, v/1500)) }
	for name, test := range map[string]struct {
		kind     string
		n        int
		shift    float64
		pin      func(int) float64
		levels   int
		fellBack bool
		most     int
	}{
		"at once, if flat":             {"grid2", 22500, 1e-6, none, 2, false, 2},
		"only in the hard rows":        {"grid2", 10000, 1e-6, outsideABand, 3, false, 10},
		"once the iteration is slow":   {"poisson3", 12000, 1e-6, none, 0, true, 60},
		"not if the iteration is fast": {"poisson3", 12000, 300, none, 0, false, 40},
		"not if it would fill in":      {"expander", 15000, 1, none, 0, false, 2000},
	} {
		g := gen.New(on, test.kind, test.n, gen.Options{Seed: 1, Decades: 1})
		g.Ground = false
		c, times := squared(g, test.shift, test.pin)
		s := solverOf(t, c, Options{})
		b := times(dense.Gaussian(g.N, 1))
		x, report := solveOne(t, s, b, Goal{Tol: 1e-10})
		residual := distance(times(x), b) / distance(b, make([]float64, g.N))
		if !(residual < 1.1e-10) || report.Iterations > test.most || s.FellBack() != test.fellBack || test.levels > 0 && s.Levels() != test.levels {
			t.Errorf("%s: a residual of %g in %d iterations on %d levels, and falling back is %v", name, residual, report.Iterations, s.Levels(), s.FellBack())
		}
	}
}

func TestManyColumnsGoSideBySideThroughTheFactorUnlessTheChainIsStored(t *testing.T) {
	for seed := range uint64(4) {
		g := gen.New(on, "grid2", 3000, gen.Options{Seed: seed, Decades: 1, Grounded: 0.01 * float64(seed%2), Pieces: 1 + int(seed/2)})
		var b [][]float64
		for j := range uint64(45) {
			b = append(b, gen.Load(on, g, j))
		}
		solve := func(threads int, c *format.Chain, b [][]float64) (x [][]float64, reports []Report) {
			for range b {
				x = append(x, make([]float64, g.Free()))
			}
			reports, err := solverOf(t, c, Options{}).NewWorkspace(host.New(threads)).Solve(t.Context(), x, b, Goal{Eps: 1e-8})
			if err != nil {
				t.Fatal(err)
			}
			return x, reports
		}
		x, reports := solve(3, Bare(on, g), b)
		alone, _ := solve(1, Bare(on, g), b)
		for j, r := range reports {
			if r.Iterations != 1 || !r.Met || !slices.Equal(x[j], alone[j]) || distance(product(g, x[j]), b[j]) > 1e-10 {
				t.Fatalf("seed %d, column %d: %+v, or another x on one thread", seed, j, r)
			}
		}
		for _, method := range []string{"auto", "direct"} {
			stored := Bare(on, g)
			if err := policy.Finish(on, stored, policy.Options{Method: method}); err != nil {
				t.Fatal(err)
			}
			x, _ = solve(3, stored, b)
			if one, _ := solve(2, stored, b[20:21]); !slices.Equal(one[0], x[20]) {
				t.Errorf("seed %d, %s: a column of a stored chain depends on the others", seed, method)
			}
		}
	}
}
