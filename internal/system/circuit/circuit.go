// Package circuit reads a user's system as a network of resistors, and finds the currents in it.
package circuit

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/system"
)

// A Circuit is the user's own network, from before unknowns were shorted, held or flipped.
type Circuit struct {
	// Edges join unknowns, or one to the ground, which comes after them all. They are in
	// ascending order. A weight is minus the matrix's entry, or for the ground the row's sum.
	// The shorts follow, with no weight.
	Edges  []graph.Edge
	shorts int

	on      *host.Host
	problem *format.Problem
	mapping *system.Map
	// factors are those by which the solver's vertices are scaled, or nil.
	factors []float64
}

// Exists reports whether a problem's matrix is one of conductances. A normalized Laplacian and a matrix with scaled rows are not.
func Exists(p *format.Problem) bool {
	return !system.IsScaled(p) || system.IsSymmetric(p) && p.Singular == 0
}

// Of returns the network of a chain's system, if that Exists.
func Of(on *host.Host, chain *format.Chain) *Circuit {
	_, factors := system.Factors(chain.Problem)
	chain = system.Unscaled(on, chain)
	p, g := chain.Problem, graph.Unflipped(on, chain)
	ground := int32(p.Unknowns)
	edges := userEdges(p, g)
	// A negative edge |w|(x + y)² is w(x - y)² + 2|w|x² + 2|w|y².
	for _, e := range edges {
		if e.W < 0 {
			edges = append(edges, graph.Edge{U: e.U, V: ground, W: -2 * e.W}, graph.Edge{U: e.V, V: ground, W: -2 * e.W})
		}
	}
	unknown := unknownsOfVertices(p)
	for v, shortfall := range shortfalls(p, g) {
		edges = append(edges, graph.Edge{U: unknown[v], V: ground, W: -shortfall})
	}
	c := &Circuit{on: on, problem: p, mapping: system.NewMap(on, p, nil), factors: factors}
	c.Edges = appendEdges(nil, graph.FromEdges(on, p.Unknowns+1, false, edges))
	if p.Boundary != nil {
		c.shorts = len(p.Boundary.Shorts) / 2
		for pair := range slices.Chunk(p.Boundary.Shorts, 2) {
			c.Edges = append(c.Edges, graph.Edge{U: pair[0], V: pair[1]})
		}
	}
	return c
}

// shortfalls returns those of the user's own rows, at each free vertex. An edge to a held unknown has become one
// to the ground, which may have made up for some.
func shortfalls(p *format.Problem, g *graph.Graph) []float64 {
	const rounding = 1e-14
	b := p.Boundary
	if b == nil || p.Reading.Graph {
		return p.Shortfall
	}
	// listed is what the boundary's edges give each free vertex towards the ground.
	listed := make([]float64, g.Free())
	vertex := append(slices.Clone(b.Vertex), system.Held)
	for _, e := range appendEdges(nil, b.Edges) {
		if u, v := vertex[e.U], vertex[e.V]; (u == system.Held) != (v == system.Held) {
			listed[max(u, v)] += math.Abs(e.W)
		}
	}
	missing := slices.Clone(listed)
	for v := range missing {
		if to, weight := g.Row(v); len(to) > 0 && int(to[len(to)-1]) == g.Free() {
			missing[v] -= weight[len(to)-1]
		}
		if missing[v] <= rounding*listed[v] {
			missing[v] = 0
		}
		if p.Shortfall != nil {
			missing[v] += p.Shortfall[v]
		}
	}
	return missing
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
		if int(system.Vertex(p, u)) == len(unknowns) {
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
	unknown, marked := unknownsOfVertices(p), system.Bordering(p.Boundary)
	for k, e := range edges {
		edges[k].U, edges[k].V = unknown[e.U], unknown[e.V]
	}
	edges = slices.DeleteFunc(edges, func(e graph.Edge) bool { return marked[e.U] || marked[e.V] })
	return appendEdges(edges, p.Boundary.Edges)
}
