// Package solve has the iterations, conjugate gradients and Chebyshev's, the operators
// that a chain's levels become, and the proof of a solution's error.
package solve

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// An Operator sets z to about A⁺r, and leaves r as it is.
type Operator[T kernel.Real] interface {
	Apply(z, r kernel.Vectors[T])
}

// A Layout is the order in which vectors hold a graph's free vertices.
// The zero Layout is the graph's own order.
type Layout struct{ order, position []int32 }

// NewLayout returns the layout with the given order, or the graph's own for nil.
func NewLayout(on *host.Host, order []int32) Layout {
	if order == nil {
		return Layout{}
	}
	return Layout{order, graph.Inverse(on, order)}
}

// Vertex returns the vertex at index i.
func (l *Layout) Vertex(i int) int {
	if l.order == nil {
		return i
	}
	return int(l.order[i])
}

// Index returns where vertex v is. The ground stays last.
func (l *Layout) Index(v int) int {
	if l.order == nil {
		return v
	}
	return int(l.position[v])
}

// scatter puts values, which are for the vertices from first on, in their places in vector, times factor.
func (l *Layout) scatter(vector []float64, first int, values []float64, factor float64) {
	if l.order == nil {
		vector = vector[first:][:len(values)]
		for i, value := range values {
			vector[i] = value * factor
		}
		return
	}
	for i, index := range l.position[first:][:len(values)] {
		vector[index] = values[i] * factor
	}
}

// Before returns the same layout, in the numbers that the vertices had before they were put in order.
func (l *Layout) Before(on *host.Host, order []int32) Layout {
	return NewLayout(on, indices(on, len(order), func(i int) int { return int(order[l.Vertex(i)]) }))
}

func indices(on *host.Host, n int, at func(i int) int) []int32 {
	index := memory.Raw[int32](on, n)
	parallel.Range(on, n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			index[i] = int32(at(i))
		}
	})
	return index
}

// A Laplacian is a graph laid out for products.
type Laplacian[T kernel.Real] struct {
	Layout
	// N is the number of free vertices.
	N      int
	matrix *kernel.Matrix[T]
	// inverse is the diagonal's, and zero for an isolated vertex.
	inverse []T
}

// NewLaplacian lays out the adjacency of a graph's free vertices.
func NewLaplacian[T kernel.Real](on *host.Host, arcs *graph.Rows[T]) *Laplacian[T] {
	n := arcs.Len()
	a := &Laplacian[T]{Layout: NewLayout(on, kernel.SliceOrder(on, arcs.Start)), N: n, inverse: kernel.NewVector[T](on, n)}
	a.matrix = kernel.NewMatrix(on, kernel.Source[T]{Rows: arcs, Columns: n, Order: a.order, Position: a.position, Inverse: a.inverse})
	return a
}

// Multiply sets y = Ax, for vectors in a's layout.
func (a *Laplacian[T]) Multiply(m *kernel.Machine[T], y, x kernel.Vectors[T]) {
	m.Residual(y, a.matrix, x, kernel.Vectors[T]{})
}

// A Node is an operator on a graph, with the layout of the vectors that it takes.
type Node[T kernel.Real] struct {
	Operator[T]
	Layout
	// N is the number of free vertices.
	N int
}

// callee holds the vectors through which one operator calls another.
type callee[T kernel.Real] struct {
	Node[T]
	in, out kernel.Store[T]
}

func (c *callee[T]) vectors(m *kernel.Machine[T], width int) (in, out kernel.Vectors[T]) {
	return m.Fit(&c.in, c.N, width), m.Fit(&c.out, c.N, width)
}

type permuted[T kernel.Real] struct {
	machine     *kernel.Machine[T]
	next        callee[T]
	there, back []int32
}

// InLayout returns node's operator for vectors in the given layout.
func InLayout[T kernel.Real](m *kernel.Machine[T], node Node[T], layout Layout) Operator[T] {
	if len(node.order) == len(layout.order) && (len(node.order) == 0 || &node.order[0] == &layout.order[0]) {
		return node.Operator
	}
	return &permuted[T]{
		machine: m, next: callee[T]{Node: node},
		there: indices(m.On, node.N, func(i int) int { return layout.Index(node.Vertex(i)) }),
		back:  indices(m.On, node.N, func(i int) int { return node.Index(layout.Vertex(i)) }),
	}
}

func (p *permuted[T]) Apply(z, r kernel.Vectors[T]) {
	in, out := p.next.vectors(p.machine, r.Width)
	p.machine.Pick(in, 0, r, p.there)
	p.next.Apply(out, in)
	p.machine.Pick(z, 0, out, p.back)
}
