package coarsen

import (
	"math"
	"testing"

	"github.com/sddkit/sddkit/internal/dense"
	"github.com/sddkit/sddkit/internal/gen"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/random"
)

var on = host.New(2)

func TestContractionKeepsTheEnergyOfGroupedVectors(t *testing.T) {
	for seed := range uint64(40) {
		options := gen.Options{Seed: seed, Decades: float64(seed % 5 * 12), Signed: 0.3 * float64(seed%2), Grounded: 0.2 * float64(seed/2%2), Pieces: 1 + int(seed%3)}
		g := gen.Chimera(on, 50<<(seed%11), options)
		c, h := Coarsen(on, g)
		coarse, fine, source := make([]float64, h.Free()+1), make([]float64, g.Free()), random.New(seed)
		for v := range h.Free() {
			coarse[v] = source.NormFloat64()
		}
		for v, group := range c.Group {
			if fine[v] = coarse[group]; c.Flipped != nil && c.Flipped[v] {
				fine[v] = -fine[v]
			}
		}
		if got, want := dense.Energy(h, coarse[:h.Free()]), dense.Energy(g, fine); math.Abs(got-want) > 1e-11*want {
			t.Errorf("seed %d: the energy is %v, not %v", seed, got, want)
		}
	}
}

func TestSquareMeshStaysSquare(t *testing.T) {
	if _, h := Coarsen(on, gen.New(on, "grid2", 64*64, gen.Options{})); h.N != 32*32 || h.Edges() != 2*31*32 {
		t.Errorf("%d vertices and %d edges", h.N, h.Edges())
	}
}

func TestNoGroupSpansAFaintEdge(t *testing.T) {
	weight := make([]float64, 99)
	for k := range weight {
		weight[k] = []float64{1, 1, 1e-6}[k%3]
	}
	c, _ := Coarsen(on, graph.Reweighted(on, gen.Path(on, 100), weight))
	for v := range 98 {
		if together := c.Group[v] == c.Group[v+1]; together != (weight[v] == 1) {
			t.Fatalf("vertices %d and %d: together is %v", v, v+1, together)
		}
	}
}

func TestFaintHubDoesNotJoinHeavyPairs(t *testing.T) {
	var edges []graph.Edge
	for v := int32(1); v < 40; v += 2 {
		edges = append(edges, graph.Edge{V: v, W: 1e-5}, graph.Edge{V: v + 1, W: 1e-5}, graph.Edge{U: v, V: v + 1, W: 1})
	}
	if _, h := Coarsen(on, graph.FromEdges(on, 41, false, edges)); h.N < 20 {
		t.Errorf("twenty pairs are in %d groups", h.N)
	}
}

func TestCliqueIsOneGroup(t *testing.T) {
	if _, h := Coarsen(on, gen.Clique(on, 100)); h.N != 1 {
		t.Errorf("%d groups", h.N)
	}
}

func BenchmarkCoarsen(b *testing.B) {
	for _, family := range []string{"grid2", "rough3", "star"} {
		b.Run(family, func(b *testing.B) {
			g := gen.New(on, family, 1e6, gen.Options{})
			for b.Loop() {
				Coarsen(on, g)
			}
		})
	}
}
