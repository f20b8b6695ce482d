package resistance

import (
	"math"
	"testing"

	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
)

func TestPairsInFarClouds(t *testing.T) {
	for seed := range uint64(8) {
		g := fixtures.KernelOfClouds(seed, 4, 4, 1)
		for k, w := range g.Weight {
			g.Weight[k] = max(w, 1e-80)
		}
		for _, method := range []func(*Network, []graph.Edge) error{(*Network).Pairs, (*Network).Separately} {
			net, pairs := networkOf(g, 1e-9), fixtures.AllPairs(g.N)
			if err := method(net, pairs); err != nil || net.ErrorBound > net.Eps {
				t.Fatalf("seed %d: bound %v, error %v", seed, net.ErrorBound, err)
			}
			fixtures.CheckPairs(t, pairs, exactResistances(g), 1e-9)
		}
	}
}

// Two expanders with a faint link are too costly to eliminate at first sight, and too wild for solves.
func TestResistancesWhereSolvesFallShort(t *testing.T) {
	const n, faint = 4000, 1e-60
	half := gen.New(on, "expander", n, gen.Options{Seed: 1})
	edges := []graph.Edge{{U: 0, V: n, W: faint}}
	for _, e := range graph.EdgesOf(on, half) {
		edges = append(edges, e, graph.Edge{U: n + e.U, V: n + e.V, W: e.W})
	}
	g := graph.FromEdges(on, 2*n, false, edges)
	own := []graph.Edge{{U: 5, V: 9}}
	pairs := []graph.Edge{{U: 5, V: 9}, {U: n + 5, V: n + 9}, {U: 5, V: n + 9}}
	net := networkOf(g, 1e-9)
	if err := net.Pairs(pairs); err != nil || networkOf(half, 1e-9).Pairs(own) != nil || net.ErrorBound > net.Eps {
		t.Fatalf("bound %v, error %v", net.ErrorBound, err)
	}
	fixtures.CheckPairs(t, pairs, func(u, v int32) float64 { return map[bool]float64{true: own[0].W, false: 1 / faint}[u/n == v/n] }, 1e-8)
	if (net.Method == BySolves) != (net.Solves > 0) {
		t.Errorf("by %s, with %d solves", net.Method, net.Solves)
	}
	net = networkOf(g, 0.9)
	if sum := net.FosterSum(fixtures.Must(net.Edges())); math.Abs(sum/(2*n-1)-1) > 0.01 || net.ErrorBound > net.Eps {
		t.Errorf("the weighted sum is %v by %s, with the bound %v", sum, net.Method, net.ErrorBound)
	}
}
