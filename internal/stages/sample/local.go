package sample

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// Local is the sparsifier that the paper's closing remark proposes. It cuts g into balls of
// O(log²n) hops, with at most 1/ln n of the edges between them. It keeps those edges, a
// low-stretch tree of each ball, and 1/ln n of the others. The result is a subgraph of g.
func Local(on *host.Host, g *graph.Graph, seed uint64) *graph.Graph {
	share := 1 / logOf(float64(g.N))
	ball := growBalls(on, g, share)
	weight := memory.Make[float64](on, g.Edges())
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				if ball[u] == ball[g.To[k]] {
					weight[k] = g.Weight[k]
				}
			}
		}
	})
	inside := graph.Reweighted(on, g, weight)
	t := tree.Cluster(on, inside)
	offTreeEdges := int(share * float64(inside.Edges()-tree.Size(t)))
	thin := Subgraph(on, inside, t, tree.Stretches(on, inside, t), offTreeEdges, seed)
	return graph.Rewritten(on, g, g.N, g.Ground, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				if ball[u] != ball[g.To[k]] {
					edges = append(edges, graph.Edge{U: int32(u), V: g.To[k], W: g.Weight[k]})
				}
			}
			for k := thin.Start[u]; k < thin.Start[u+1]; k++ {
				edges = append(edges, graph.Edge{U: int32(u), V: thin.To[k], W: thin.Weight[k]})
			}
		}
		return edges
	})
}

// growBalls is a low-diameter decomposition by ball growing. It returns each vertex's ball, numbered from 1. A ball takes in
// layers of vertices that are in no ball yet, until the edges that leave it are at most the given share of those inside.
func growBalls(on *host.Host, g *graph.Graph, share float64) (ball []int32) {
	b := &ballGrower{Rows: graph.Adjacency[float32](on, g, g.N, 1), ball: memory.Make[int32](on, g.N)}
	for centre := range int32(g.N) {
		if b.ball[centre] == 0 {
			b.grow(centre, share)
		}
	}
	return b.ball
}

// A ballGrower is the state of growBalls. members lists the growing ball by layers.
type ballGrower struct {
	*graph.Rows[float32]
	ball    []int32
	members []int32
	// inside and leaving count the edges of the growing ball.
	inside, leaving int
}

func (b *ballGrower) grow(centre int32, share float64) {
	b.members = b.members[:0]
	b.inside = 0
	b.leaving = 0
	b.add(centre, centre+1)
	begin := 0
	for float64(b.leaving) > share*float64(b.inside) {
		frontier := b.members[begin:]
		begin = len(b.members)
		for _, u := range frontier {
			for _, arc := range b.Row(int(u)) {
				if b.ball[arc.To] == 0 {
					b.add(arc.To, centre+1)
				}
			}
		}
	}
}

// add puts v in a ball, and updates the counts of edges.
func (b *ballGrower) add(v, ball int32) {
	b.ball[v] = ball
	b.members = append(b.members, v)
	for _, arc := range b.Row(int(v)) {
		switch b.ball[arc.To] {
		case 0:
			b.leaving++
		case ball:
			b.inside++
			b.leaving--
		}
	}
}
