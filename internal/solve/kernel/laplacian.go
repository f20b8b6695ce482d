package kernel

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A Laplacian is a graph in SELL storage.
type Laplacian[T Real] struct {
	Layout
	// N is the number of free vertices.
	N int
	*Matrix[T]
	// Inverse has the reciprocal of each diagonal entry, or zero for an isolated vertex.
	Inverse []T
}

// NewLaplacian stores the Laplacian of a graph, given the adjacency of its free vertices. A negative edge is crossed.
func NewLaplacian[T Real](on *host.Host, arcs *graph.Rows[T]) *Laplacian[T] {
	return NewLaplacianIn(on, arcs, NewLayout(on, SliceOrder(on, arcs.Start)), false)
}

// NewLaplacianIn is NewLaplacian in a given layout. If plain is set, the matrix is the difference form, whose energy is Σ w(x_u - x_v)²
// for weights of either sign. Its Inverse is then that of the positive weights' diagonal D, for which A ⪯ 2D still holds.
func NewLaplacianIn[T Real](on *host.Host, arcs *graph.Rows[T], layout Layout, plain bool) *Laplacian[T] {
	n := arcs.Len()
	a := &Laplacian[T]{Layout: layout, N: n, Inverse: NewVector[T](on, n)}
	source := Source[T]{Rows: arcs, Columns: n, Order: a.order, Position: a.position, Inverse: a.Inverse, Plain: plain}
	a.Matrix = NewMatrix(on, source)
	return a
}
