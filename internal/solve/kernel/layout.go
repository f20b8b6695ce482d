package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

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

// IsOwn reports whether l is the graph's own order.
func (l *Layout) IsOwn() bool { return l.order == nil }

// Is reports whether two layouts share their memory, which is a quick proof that they are the same.
func (l *Layout) Is(other Layout) bool {
	return len(l.order) == len(other.order) && (len(l.order) == 0 || &l.order[0] == &other.order[0])
}

// Equals reports whether two layouts have the same order, by comparing every index.
func (l *Layout) Equals(other Layout) bool { return slices.Equal(l.order, other.order) }

// Scatter writes factor·values[i] to the place in vector of vertex first+i.
func (l *Layout) Scatter(vector []float64, first int, values []float64, factor float64) {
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

// Before returns the same layout in terms of an earlier numbering, in which vertex v had the number order[v].
func (l *Layout) Before(on *host.Host, order []int32) Layout {
	return NewLayout(on, Indices(on, len(order), func(i int) int { return int(order[l.Vertex(i)]) }))
}

// Indices returns at(0) to at(n-1).
func Indices(on *host.Host, n int, at func(i int) int) []int32 {
	index := memory.Raw[int32](on, n)
	parallel.Range(on, n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			index[i] = int32(at(i))
		}
	})
	return index
}
