package sparsifiers

import (
	"errors"
	"math"
	"testing"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

var on = host.New(2)

// barbell joins two cliques by a few light edges, which a sparsifier must not lose.
func barbell(size int32) *graph.Graph {
	edges := []graph.Edge{{U: 0, V: size, W: 1e-3}, {U: 1, V: size + 1, W: 1e-3}, {U: 2, V: size + 2, W: 1e-3}}
	source := gen.New(on, "clique", int(size), gen.Options{Decades: 4})
	for u := range size {
		to, weight := source.Row(int(u))
		for k, v := range to {
			edges = append(edges, graph.Edge{U: u, V: v, W: weight[k]}, graph.Edge{U: size + u, V: size + v, W: weight[k]})
		}
	}
	return graph.FromEdges(on, 2*int(size), false, edges)
}

func denseBounds(h, g *graph.Graph) (least, most float64) {
	values := dense.Generalized(h, g)
	return values[0], values[len(values)-1]
}

func TestSpectralSparsifierKeepsItsBounds(t *testing.T) {
	const seeds = 25
	for eps, g := range map[float64]*graph.Graph{0.5: gen.New(on, "clique", 120, gen.Options{Decades: 4, Grounded: 0.1}), 0.7: barbell(70)} {
		failures := 0.0
		for seed := range uint64(seeds) {
			h, err := Spectral(on, g, eps, sample.PaperOptions(g.N, seed))
			if err != nil || 3*h.Graph.Edges() > 2*g.Edges() {
				t.Fatalf("error %v, with %d of %d edges kept", err, h.Graph.Edges(), g.Edges())
			}
			if least, most := denseBounds(h.Graph, g); least < 1-eps || most > 1+eps {
				failures++
			}
		}
		if failures > seeds*sample.PaperOptions(g.N, 0).Failure {
			t.Errorf("%g of %d sparsifiers are not within %g", failures, seeds, eps)
		}
	}
}

func TestUltrasparsifierKeepsItsBudgetAndBounds(t *testing.T) {
	g := gen.New(on, "clique", 120, gen.Options{Decades: 2})
	for _, offTree := range []int{0, 12, 120} {
		h, err := Ultra(on, g, offTree, sample.PaperOptions(g.N, 1))
		if err != nil {
			t.Fatal(err)
		}
		if least, most := denseBounds(h.Graph, g); h.Graph.Edges() > g.N-1+offTree || least < h.Claim.Lower || most > h.Claim.Upper {
			t.Errorf("%d edges for %d off the tree, between %g and %g where the claim is %+v", h.Graph.Edges(), offTree, least, most, h.Claim)
		}
	}
}

func TestBoundsMatchDenseEigenvalues(t *testing.T) {
	for seed := range uint64(16) {
		g := gen.Chimera(on, 20+10*int(seed), gen.Options{Seed: seed, Decades: float64(seed % 5), Pieces: int(seed % 3), Grounded: float64(seed%2) / 10})
		forest := tree.Cluster(on, g)
		stretches := tree.Stretches(on, g, forest)
		scaled, _ := sample.Incremental(on, g, forest, stretches, 300, sample.PaperOptions(g.N, seed))
		for _, h := range []*graph.Graph{g, scaled.Graph, sample.Subgraph(on, g, forest, stretches, 10, seed)} {
			least, most, err := Bounds(on, h, g, seed)
			if wantLeast, wantMost := denseBounds(h, g); err != nil || !(math.Abs(least/wantLeast-1) < 0.01 && math.Abs(most/wantMost-1) < 0.01) {
				t.Errorf("seed %d: bounds %g and %g with error %v, want %g and %g", seed, least, most, err, wantLeast, wantMost)
			}
		}
	}
}

func TestBoundsAreRightOrRefusedOnWildWeights(t *testing.T) {
	for _, decades := range []float64{18, 60, 400} {
		g := gen.New(on, "expander", 500, gen.Options{Decades: decades})
		forest := tree.Heaviest(on, g)
		stretches := tree.Stretches(on, g, forest)
		least, most, err := Bounds(on, sample.Subgraph(on, g, forest, stretches, 0, 1), g, 1)
		if decades > 18 && errors.Is(err, analysis.ErrUnresolved) {
			continue
		}
		// A tree is below its graph, and no further than its total stretch.
		if err != nil || math.Abs(most-1) > 0.01 || least*tree.Average(on, stretches)*float64(g.Edges()) < 1 {
			t.Errorf("%g decades: bounds %g and %g, with error %v", decades, least, most, err)
		}
	}
}

func TestLeveragesOfFaintEdgesAreNotLost(t *testing.T) {
	for _, faint := range []float64{1e-12, 1e-28, 1e-200} {
		g := barbell(20)
		var across []int
		for k, w := range g.Weight {
			if g.Weight[k] = 1; w == 1e-3 {
				g.Weight[k], across = faint, append(across, k)
			}
		}
		leverage, err := leverages(on, g, 1)
		for _, k := range across {
			if err != nil || leverage[k] < 0.05 {
				t.Errorf("one of three edges of weight %g across a cut has the leverage %g, with error %v", faint, leverage[k], err)
			}
		}
	}
}

func TestSparsifyingNoEdges(t *testing.T) {
	g := graph.FromEdges(on, 3, false)
	h, err := Ultra(on, g, 1, sample.PaperOptions(g.N, 1))
	if least, most, _ := Bounds(on, h.Graph, g, 1); err != nil || h.Graph.N != 3 || least != 1 || most != 1 {
		t.Errorf("error %v, and bounds %g and %g", err, least, most)
	}
}

func BenchmarkSparsify(b *testing.B) {
	g := gen.New(on, "star", 1e6, gen.Options{})
	for b.Loop() {
		_, _ = Spectral(on, g, 0.5, sample.PaperOptions(g.N, 1))
	}
}

func TestFewProjectionsAreUnbiased(t *testing.T) {
	const n = 60
	sum := 0.0
	g := gen.Clique(on, n)
	e := fixtures.Must(embed(on, g, 11, 8, 1))
	for _, edge := range graph.EdgesOf(on, g) {
		sum += e.resistance(edge)
	}
	if math.Abs(sum-(n-1)) > 4*math.Sqrt(2*n/11.0) {
		t.Errorf("the resistances add up to %v, want %v", sum, n-1)
	}
}

func BenchmarkEdgeResistances(b *testing.B) {
	g := gen.New(on, "knn", 100_000, gen.Options{Seed: 1})
	for b.Loop() {
		fixtures.Must(embed(on, g, 16, 8, 1))
	}
}
