package tree

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// An edge that a heaviest forest of some subgraph leaves out is the lightest of a cycle, so the whole graph's can do
// without it too. One pass therefore finds such a forest: it keeps that of each band, and prunes them together when they are many.

// skeleton returns a subgraph, in memory, that has one of Quick's forests of a spooled graph.
func skeleton(on *host.Host, g *graph.Graph) *graph.Graph {
	var forests [][]graph.Edge
	kept := 0
	for forest := range graph.OverBands(on, g, "choosing the proofs' forest", func(on *host.Host, b graph.Band) []graph.Edge {
		return Quick(on, b.Graph).edges()
	}) {
		forests, kept = append(forests, forest), kept+len(forest)
		if kept > skeletonEdges*g.N {
			forest = Quick(on, distinct(on, g, forests)).edges()
			forests, kept = [][]graph.Edge{forest}, len(forest)
		}
	}
	return distinct(on, g, forests)
}

// distinct returns the graph of some of g's edges, of which none is listed twice.
func distinct(on *host.Host, g *graph.Graph, lists [][]graph.Edge) *graph.Graph {
	return graph.FromEdges(on, g.N, g.Ground, lists...)
}

func (f *Rooted) edges() []graph.Edge {
	edges := make([]graph.Edge, len(f.Order))
	for k, v := range f.Order {
		edges[k] = graph.Edge{U: v, V: f.Parent[k], W: f.Weight[k]}
	}
	return edges
}
