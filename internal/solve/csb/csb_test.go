package csb_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/csb"
)

var on = host.New(2)

// randomEdges have small whole weights.
func randomEdges(n, count int) []graph.Edge {
	edges, source := make([]graph.Edge, count), random.New(1)
	for k := range edges {
		edges[k] = graph.Edge{U: source.Int32N(int32(n)), V: source.Int32N(int32(n)), W: float64(1 + source.IntN(9))}
	}
	return edges
}

func TestTilesHoldEveryEdgeExactly(t *testing.T) {
	for name, g := range map[string]*graph.Graph{
		"no edge":          graph.FromEdges(on, 5, false),
		"one crossed edge": graph.FromEdges(on, 900, false, []graph.Edge{{U: 3, V: 800, W: -0.1}}),
		"equal weights":    graph.FromEdges(on, 40, true, []graph.Edge{{U: 0, V: 39, W: 1e-310}, {U: 17, V: 38, W: 1e-310}}),
		"whole weights":    graph.FromEdges(on, 30001, true, randomEdges(30001, 90000)),
		"any weights":      gen.New(on, "social", 20000, gen.Options{Decades: 12, Signed: 0.3, Grounded: 0.1}),
		"a hub":            gen.Hub(on, 1<<18),
		"crowded start":    graph.FromEdges(on, 1<<19, true, randomEdges(3000, 1<<21)),
	} {
		weights := graph.Survey(on, g)
		tiles := csb.New(on, g, weights, weights.Unit())
		if got := tiles.Graph(on, g.Ground); !reflect.DeepEqual(got.Start, g.Start) || !slices.Equal(got.To, g.To) || !slices.Equal(got.Weight, g.Weight) {
			t.Errorf("%s: the tiles hold another graph", name)
		}
	}
}
