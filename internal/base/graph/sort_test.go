package graph_test

import (
	"math"
	"os"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/spool"
)

func roomOf(t *testing.T, budget int) *spool.Room {
	return &spool.Room{Budget: budget, PerEdge: 1 << 20, Create: func() (*os.File, error) { return os.CreateTemp(t.TempDir(), "") }}
}

// denseEdges has loops, a row far longer than a band, and sums that depend on their order.
func denseEdges(n, m int) []graph.Edge {
	edges, source := make([]graph.Edge, m), random.New(1)
	for k := range edges {
		edges[k] = graph.Edge{U: int32(source.IntN(n)), V: int32(float64(n) * math.Pow(source.Float64(), 6)), W: source.ExpFloat64()}
	}
	return edges
}

func isSame(a, b *graph.Graph) bool {
	return a.N == b.N && a.Ground == b.Ground && slices.Equal(graph.EdgesOf(on, graph.Loaded(on, a)), graph.EdgesOf(on, graph.Loaded(on, b)))
}

func TestSortingThroughTheDiskGivesTheSameBits(t *testing.T) {
	const n = 700
	edges := denseEdges(n, 200_000)
	want := graph.FromEdges(on, n, true, edges)
	for threads, budget := range map[int]int{1: 1 << 10, 2: 1 << 23, 5: 1 << 30} {
		on, room := host.New(threads), roomOf(t, budget)
		pile := graph.NewPile(room)
		pile.Add(on, [][]graph.Edge{edges[:5], nil, edges[5:]})
		if g := graph.FromSource(on, room, n, true, pile.Source()); g.Spool == nil || !isSame(g, want) {
			t.Errorf("in %d bytes, the graph has %d edges of %d, or other ones", budget, g.Edges(), want.Edges())
		}
	}
}

func TestASpooledGraphGivesWhatOneInMemoryDoes(t *testing.T) {
	const n = 700
	held := graph.FromEdges(on, n+3, false, denseEdges(n, 100_000))
	spooled := graph.FromSource(on, roomOf(t, 1<<10), held.N, false, graph.SourceOf(on, held))
	excess := slices.Repeat([]float64{0, 1, 2.5}, n)[:held.N]
	for name, change := range map[string]func(*graph.Graph) *graph.Graph{
		"a ground": func(g *graph.Graph) *graph.Graph { return graph.WithGround(on, g, excess) },
		"a subgraph": func(g *graph.Graph) *graph.Graph {
			return graph.Subgraph(on, g, func(u, v int32, _ float64) bool { return (u+v)%3 > 0 })
		},
		"other ends": func(g *graph.Graph) *graph.Graph {
			return graph.MapEdges(on, g, n, false, func(e graph.Edge) graph.Edge { return graph.Edge{U: e.V / 2, V: e.U, W: e.W} })
		},
	} {
		got, want := change(spooled), change(held)
		ours, _ := graph.Components(on, got)
		theirs, _ := graph.Components(on, want)
		switch {
		case got.Spool == nil || !isSame(got, want):
			t.Errorf("with %s, the graph is in memory or has other edges", name)
		case graph.Survey(on, got) != graph.Survey(on, want) || !slices.Equal(ours, theirs):
			t.Errorf("with %s, its weights or components differ", name)
		case !slices.Equal(graph.WholeDegrees(on, got), graph.WholeDegrees(on, want)) || !slices.Equal(graph.GroundWeights(on, got), graph.GroundWeights(on, want)):
			t.Errorf("with %s, its degrees differ", name)
		}
	}
}
