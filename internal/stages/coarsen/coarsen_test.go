package coarsen

import (
	"math"
	"reflect"
	"testing"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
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

// A matching of heavy edges, some of them negative, is what the groups must follow, whichever blocks its ends are in.
func TestHeavyEdgesAreInsideGroupsAtAnyThreadCount(t *testing.T) {
	const n = 1 << 16
	for name, mate := range map[string]int32{"blocks": 1 << 8, "one block": n / 2} {
		var edges []graph.Edge
		for v := range int32(n) {
			edges = append(edges, graph.Edge{U: v, V: (v + 1) % n, W: 1e-3})
			if u := (v + 100) % n; v&mate == 0 {
				edges = append(edges, graph.Edge{U: u, V: (u + mate) % n, W: float64(1 - 2*(v%3%2))})
			}
		}
		g := graph.FromEdges(on, n, false, edges)
		c, _ := Coarsen(host.New(1), g)
		if again, _ := Coarsen(host.New(7), g); !reflect.DeepEqual(c, again) {
			t.Errorf("%s: the threads changed the groups", name)
		}
		for _, e := range edges {
			if math.Abs(e.W) == 1 && (c.Group[e.U] != c.Group[e.V] || (c.Flipped[e.U] != c.Flipped[e.V]) != (e.W < 0)) {
				t.Fatalf("%s: the edge %v is not inside a group, or has the wrong sign there", name, e)
			}
		}
	}
}
