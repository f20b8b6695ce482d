package graph_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/gen"
	"github.com/sddkit/sddkit/internal/graph"
)

func TestTilesHoldEveryEdgeExactly(t *testing.T) {
	for name, g := range map[string]*graph.Graph{
		"no edge":          graph.FromEdges(on, 5, false),
		"one crossed edge": graph.FromEdges(on, 900, false, []graph.Edge{{U: 3, V: 800, W: -0.1}}),
		"equal weights":    graph.FromEdges(on, 40, true, []graph.Edge{{U: 0, V: 39, W: 1e-310}, {U: 17, V: 38, W: 1e-310}}),
		"whole weights":    graph.FromEdges(on, 30001, true, randomEdges(30001, 90000)),
		"any weights":      gen.New(on, "social", 20000, gen.Options{Decades: 12, Signed: 0.3, Grounded: 0.1}),
		"a hub's strips":   gen.Hub(on, 1<<18),
		"crowded start":    graph.FromEdges(on, 1<<19, true, randomEdges(3000, 1<<21)),
	} {
		weights := graph.Survey(on, g)
		tiles := graph.NewTiles(on, g, weights, weights.Unit())
		if got := tiles.Graph(on, g.Ground); !reflect.DeepEqual(got.Start, g.Start) || !slices.Equal(got.To, g.To) || !slices.Equal(got.Weight, g.Weight) {
			t.Errorf("%s: the tiles hold another graph", name)
		}
	}
}

func TestSomeRowsAreTheAdjacencys(t *testing.T) {
	const n = 600000
	g := graph.FromEdges(on, n, true, randomEdges(n, n))
	// Some share their low bits, or all of their marks.
	vertices := []int32{0, 1, 1, 7, 1<<16 + 7, 1<<19 + 1, 5000, n - 2, g.To[0], g.To[g.Edges()-1]}
	all, some := graph.Adjacency[float32](on, g, g.Free(), 2), graph.SomeRows[float32](on, g, slices.DeleteFunc(vertices, func(v int32) bool { return v == n-1 }), 2)
	for _, v := range vertices {
		if !slices.Equal(some[v], all.Row(int(v))) {
			t.Errorf("row %d is %v, not %v", v, some[v], all.Row(int(v)))
		}
	}
}

func TestWovenCoverIsTheDoubleCoverRenumbered(t *testing.T) {
	for _, grounded := range []float64{0, 0.3} {
		g := gen.Chimera(on, 20000, gen.Options{Signed: 0.4, Grounded: grounded, Decades: 2})
		var order []int32
		for v := range int32(g.Free()) {
			order = append(order, v, v+int32(g.Free()))
		}
		if g.Ground {
			order = append(order, int32(2*g.Free()))
		}
		if !reflect.DeepEqual(graph.WovenCover(on, g), graph.Renumbered(on, graph.DoubleCover(on, g, nil), order)) {
			t.Errorf("the covers differ, with a share of %v grounded", grounded)
		}
	}
}
