package resistance

import (
	"math"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// splitOf eliminates the vertices up to a degree, and leaves the others as the core.
func splitOf(g *graph.Graph, eps float64, degree int) *split {
	net, core := networkOf(g, eps), &graph.Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight}
	var stages []*format.Elimination
	if degree > 0 {
		stages = make([]*format.Elimination, 1)
		if stages[0], core = elim.Eliminate(on, core, elim.Options{MaxDegree: degree}); core.N == 0 {
			return net.newSplit(completeFactor(on, g, cholesky.Limit{}))
		}
	}
	return net.newSplit(joinStages(on, stages, core, g.N))
}

func splitCases(visit func(seed uint64, g *graph.Graph, eps float64, degree int)) {
	for seed := range uint64(18) {
		g := gen.Chimera(on, 150+10*int(seed), gen.Options{Seed: seed, Decades: float64(seed % 4), Pieces: int(seed % 5), Grounded: float64(seed%2) / 50})
		visit(seed, g, []float64{0.6, 0.3, 1e-7}[seed/3%3], []int{0, 3, elim.AnyDegree}[seed%3])
	}
}

func TestSplitEdgesAreWithinEps(t *testing.T) {
	splitCases(func(seed uint64, g *graph.Graph, eps float64, degree int) {
		s, pairs := splitOf(g, eps, degree), graph.EdgesOf(on, g)
		if err := s.edges(s.net.settleTrivial(pairs)); err != nil || s.net.ErrorBound > eps {
			t.Fatalf("seed %d: bound %v, error %v", seed, s.net.ErrorBound, err)
		}
		fixtures.CheckPairs(t, pairs, fixtures.DenseResistances(g), s.net.ErrorBound+1e-9)
	})
}

func checkCentralities(t *testing.T, g *graph.Graph, found *Centralities, resistance func(u, v int32) float64, eps float64) {
	t.Helper()
	component, count := graph.Components(on, g)
	farness, sizes, totals, kirchhoff := make([]float64, g.N), make([]float64, count), make([]float64, count), 0.0
	for u, c := range component {
		for v := range int32(g.N) {
			if component[v] == c {
				farness[u] += resistance(int32(u), v)
			}
		}
		sizes[c], totals[c], kirchhoff = sizes[c]+1, totals[c]+farness[u]/2, kirchhoff+farness[u]/2
	}
	check := func(what string, got, want float64) {
		if got != want && !(math.Abs(got/want-1) <= eps) {
			t.Fatalf("%s is %v, want %v within %g", what, got, want, eps)
		}
	}
	for u, c := range component[:g.Free()] {
		diagonal := (farness[u] - totals[c]/sizes[c]) / sizes[c]
		if g.Ground && c == component[g.Free()] {
			diagonal = resistance(int32(u), int32(g.Free()))
		}
		check("a diagonal entry", found.Diagonal[u], diagonal)
		check("a closeness", found.Closeness[u], (sizes[c]-1)/max(farness[u], 1e-300))
	}
	check("the Kirchhoff index", found.Kirchhoff, kirchhoff)
}

func TestSplitVerticesAreWithinEps(t *testing.T) {
	splitCases(func(seed uint64, g *graph.Graph, eps float64, degree int) {
		s := splitOf(g, eps, degree)
		found := fixtures.Must(s.net.centralities(s.distancesTo))
		if s.net.ErrorBound > eps {
			t.Fatalf("seed %d: bound %v", seed, s.net.ErrorBound)
		}
		checkCentralities(t, g, found, fixtures.DenseResistances(g), s.net.ErrorBound+1e-8)
	})
}

func TestVerticesKeepTheirDigitsUnderWildWeights(t *testing.T) {
	for seed := range uint64(16) {
		g := gen.Chimera(on, 20+int(seed), gen.Options{Seed: seed, Decades: float64(seed % 4 * 8), Grounded: float64(seed%3) / 10})
		checkCentralities(t, g, fixtures.Must(networkOf(g, 1e-9).Vertices()), exactResistances(g), 1e-9)
	}
}

// Errors that were biased, as from a local part that misses something, would not average out.
func TestProjectionBesideEliminationIsUnbiased(t *testing.T) {
	core := gen.New(on, "expander", 300, gen.Options{Seed: 1, Decades: 1})
	var edges []graph.Edge
	for k, e := range graph.EdgesOf(on, core) {
		edges = append(edges, e, graph.Edge{U: e.U, V: (e.V + 7) % 300, W: 1})
		if k < 200 {
			edges = append(edges, graph.Edge{U: e.U, V: int32(300 + k), W: 2}, graph.Edge{U: e.V / 2, V: int32(300 + k), W: 1})
		}
	}
	g := graph.FromEdges(on, 500, false, edges)
	s, pairs := splitOf(g, 0.4, 2), graph.EdgesOf(on, g)
	if err := s.edges(s.net.settleTrivial(pairs)); err != nil || s.Core == nil || s.Eliminated() < 200 || s.net.Solves > 250 {
		t.Fatalf("%d eliminated, %d solves, error %v", s.Eliminated(), s.net.Solves, err)
	}
	trace, inverse := 0.0, dense.Pseudoinverse(g)
	for v := range g.N {
		trace += inverse.At(v, v)
	}
	if sum, index := s.net.FosterSum(pairs), fixtures.Must(s.net.centralities(s.distancesTo)).Kirchhoff; math.Abs(sum/499-1) > 0.005 || math.Abs(index/500/trace-1) > 0.005 {
		t.Errorf("the weighted sum is %v, want 499; the Kirchhoff index %v, want %v", sum, index, 500*trace)
	}
}
