package reduce

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
)

// A Circuit is the user's own network, from before unknowns were shorted, held or flipped.
type Circuit struct {
	// Edges join unknowns, or one to the ground, which comes after them all. They are in
	// ascending order. A weight is minus the matrix's entry, or for the ground the row's sum.
	// The shorts follow, with no weight.
	Edges  []graph.Edge
	shorts int
	m      *Map
}

// IsCircuit reports whether a problem's matrix is one of conductances, as it is unless it had to be scaled.
func IsCircuit(p *format.Problem) bool { return p.Scaling == nil || isSignsAlone(p.Scaling) }

// Circuit returns the network of the system whose first graph, with the user's signs, is g.
func (m *Map) Circuit(g *graph.Graph) *Circuit {
	p := m.problem
	ground := int32(p.Unknowns)
	edges := userEdges(p, g)
	// A negative edge |w|(x + y)² is w(x - y)² + 2|w|x² + 2|w|y².
	for _, e := range edges {
		if e.W < 0 {
			edges = append(edges, graph.Edge{U: e.U, V: ground, W: -2 * e.W}, graph.Edge{U: e.V, V: ground, W: -2 * e.W})
		}
	}
	unknown := unknownsOfVertices(p)
	for v, deficit := range p.Shortfall {
		edges = append(edges, graph.Edge{U: unknown[v], V: ground, W: -deficit})
	}
	c := &Circuit{Edges: appendEdges(nil, graph.FromEdges(m.on, p.Unknowns+1, false, edges)), m: m}
	if p.Boundary != nil {
		c.shorts = len(p.Boundary.Shorts) / 2
		for pair := range slices.Chunk(p.Boundary.Shorts, 2) {
			c.Edges = append(c.Edges, graph.Edge{U: pair[0], V: pair[1]})
		}
	}
	return c
}

func appendEdges(edges []graph.Edge, g *graph.Graph) []graph.Edge {
	edges = slices.Grow(edges, g.Edges())
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			edges = append(edges, graph.Edge{U: int32(u), V: v, W: weight[k]})
		}
	}
	return edges
}

// unknownsOfVertices returns each free vertex's first unknown, then the ground's number.
func unknownsOfVertices(p *format.Problem) []int32 {
	var unknowns []int32
	for u := range int32(p.Unknowns) {
		if int(Vertex(p, u)) == len(unknowns) {
			unknowns = append(unknowns, u)
		}
	}
	return append(unknowns, int32(p.Unknowns))
}

// userEdges returns the edges of the boundary, and those of g that it does not stand in for.
func userEdges(p *format.Problem, g *graph.Graph) []graph.Edge {
	edges := appendEdges(nil, g)
	if p.Boundary == nil {
		return edges
	}
	unknown, marked := unknownsOfVertices(p), bordering(p.Boundary)
	for k, e := range edges {
		edges[k].U, edges[k].V = unknown[e.U], unknown[e.V]
	}
	edges = slices.DeleteFunc(edges, func(e graph.Edge) bool { return marked[e.U] || marked[e.V] })
	return appendEdges(edges, p.Boundary.Edges)
}
