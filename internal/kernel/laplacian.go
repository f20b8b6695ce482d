package kernel

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
)

// A Laplacian is a graph in SELL storage.
type Laplacian[T Real] struct {
	Layout
	// N is the number of free vertices.
	N int
	*Matrix[T]
	// Inverse is the diagonal's, and zero for an isolated vertex.
	Inverse []T
}

// NewLaplacian lays out the adjacency of a graph's free vertices.
func NewLaplacian[T Real](on *host.Host, arcs *graph.Rows[T]) *Laplacian[T] {
	n := arcs.Len()
	a := &Laplacian[T]{Layout: NewLayout(on, SliceOrder(on, arcs.Start)), N: n, Inverse: NewVector[T](on, n)}
	a.Matrix = NewMatrix(on, Source[T]{Rows: arcs, Columns: n, Order: a.order, Position: a.position, Inverse: a.Inverse})
	return a
}
