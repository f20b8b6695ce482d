package reduce

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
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

// Currents returns the current from U to V in each of c.Edges, for the user's solution x
// of the user's right-hand side b. Only shorts need b.
func (c *Circuit) Currents(on *host.Host, x, b []float64) []float64 {
	currents := make([]float64, len(c.Edges))
	resistors := c.Edges[:len(c.Edges)-c.shorts]
	for k, e := range resistors {
		far := 0.0
		if int(e.V) < len(x) {
			far = x[e.V]
		}
		currents[k] = e.W * (x[e.U] - far)
	}
	if c.shorts == 0 {
		return currents
	}
	surplus := append(slices.Clone(b), 0)
	if c.m.problem.Negated {
		negate(on, surplus)
	}
	c.m.center(surplus[:len(b)])
	for k, e := range resistors {
		surplus[e.U] -= currents[k]
		surplus[e.V] += currents[k]
	}
	c.drain(surplus, currents[len(resistors):])
	return currents
}

// drain sends each unknown's surplus along the shorts, to the ground or a fixed unknown
// if they reach one. A short that closes a loop of shorts carries nothing.
func (c *Circuit) drain(surplus, currents []float64) {
	boundary := c.m.problem.Boundary
	ends := boundary.Shorts
	// Position i in ends belongs to short i/2, whose other end is at position i^1.
	positions := make([]int, len(ends))
	for i := range positions {
		positions[i] = i
	}
	slices.SortStableFunc(positions, func(i, j int) int { return cmp.Compare(ends[i], ends[j]) })
	reached, arrivals := make([]bool, len(surplus)), []int(nil)
	explore := func(queue ...int32) {
		for _, u := range queue {
			reached[u] = true
		}
		for ; len(queue) > 0; queue = queue[1:] {
			at, _ := slices.BinarySearchFunc(positions, queue[0], func(i int, u int32) int { return cmp.Compare(ends[i], u) })
			for ; at < len(positions) && ends[positions[at]] == queue[0]; at++ {
				if far := positions[at] ^ 1; !reached[ends[far]] {
					reached[ends[far]], arrivals, queue = true, append(arrivals, far), append(queue, ends[far])
				}
			}
		}
	}
	explore(append([]int32{int32(len(surplus) - 1)}, boundary.Fixed...)...)
	for _, u := range ends {
		if !reached[u] {
			explore(u)
		}
	}
	for _, i := range slices.Backward(arrivals) {
		surplus[ends[i^1]] += surplus[ends[i]]
		currents[i/2] = surplus[ends[i]] * float64(1-2*(i%2))
	}
}
