package format

import "github.com/sddkit/sddkit/internal/base/spool"

// MaxVertices is the most vertices that a graph may have.
const MaxVertices = 1<<31 - 2

// A Graph is an undirected weighted graph on the vertices 0 to N-1, and stands
// for its Laplacian. Each edge is listed once, under its lower end: vertex u has
// the edges Start[u] to Start[u+1]-1, in strictly ascending order of To.
//
// A weight is a finite, non-zero conductance: the edge adds w(x_u - x_v)² to
// xᵀAx. A negative weight marks a crossed edge (the negative edge of a signed graph), which adds |w|(x_u + x_v)²; a
// graph that has one is the folded form of its double cover (see Cover).
type Graph struct {
	N int
	// Ground says that vertex N-1 is held at zero. Its edges are never crossed.
	Ground bool
	Start  []int
	To     []int32
	Weight []float64
	// Spool is nil but in the toolkit's own commands, where it takes the place of To and Weight in a graph that is too large for the memory.
	Spool *spool.Edges
}

// Edges returns the number of edges.
func (g *Graph) Edges() int {
	if g.Spool != nil {
		return g.Spool.To.Len
	}
	return len(g.To)
}

// Free returns the number of vertices other than the ground.
func (g *Graph) Free() int {
	if g.Ground {
		return g.N - 1
	}
	return g.N
}

// Row returns the neighbours of u that are above it, and those edges' weights.
func (g *Graph) Row(u int) (to []int32, weight []float64) {
	lo, hi := g.Start[u], g.Start[u+1]
	return g.To[lo:hi], g.Weight[lo:hi]
}

// A Tree is a spanning forest of the graph before it, which has no crossed edge.
type Tree struct {
	// Member says, for each edge of that graph, whether the forest has it.
	Member []bool
}
