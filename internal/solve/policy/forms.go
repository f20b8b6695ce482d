package policy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// forms has a level's matrix in one precision, with the weights over unit. Each is nil until it is first needed.
type forms[T graph.Real] struct {
	// strong is what the smoother of an aggregated level has of the adjacency, and filtered is that in SELL.
	// If no edge is left out, they are adjacency and stored themselves.
	adjacency, strong *graph.Rows[T]
	stored, filtered  *kernel.Laplacian[T]
	layout            *kernel.Layout
	unit              float64
}

// formsOf returns those that a level has in T and for a unit.
func formsOf[T graph.Real](l *Level, unit float64) *forms[T] {
	f := graph.Pick[*forms[T]](&l.single, &l.double)
	if f.unit != unit {
		*f = forms[T]{unit: unit}
	}
	return f
}

// forget lets go of the level's forms.
func (l *Level) forget() { l.single, l.double = forms[float32]{}, forms[float64]{} }

// adjacencyOf lists the neighbours of a level's free vertices in its difference form, with the weights over unit.
func adjacencyOf[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	f := formsOf[T](l, unit)
	switch {
	case f.adjacency != nil:
	case l.Deficit != nil:
		f.adjacency = graph.AdjacencyWithGround[T](on, l.Graph, l.groundShift(on), 1/unit)
	default:
		f.adjacency = graph.Adjacency[T](on, l.Graph, l.Graph.Free(), 1/unit)
	}
	return f.adjacency
}

// strongOf returns the part of that which aggregation and its smoother work on.
func strongOf[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	f := formsOf[T](l, unit)
	if f.strong == nil {
		f.strong = filter(on, adjacencyOf[T](on, l, unit))
	}
	return f.strong
}

// layoutOf returns an order of the rows that suits both a level's matrix and any filtered one.
func layoutOf[T graph.Real](on *host.Host, l *Level, unit float64) kernel.Layout {
	f := formsOf[T](l, unit)
	if f.layout == nil {
		if _, isAggregated := l.Step.(*format.Contraction); isAggregated {
			strongOf[T](on, l, unit)
		}
		starts := [][]int{adjacencyOf[T](on, l, unit).Start}
		if f.strong != nil && f.strong != f.adjacency {
			starts = [][]int{f.strong.Start, f.adjacency.Start}
		}
		f.layout = new(kernel.NewLayout(on, kernel.SliceOrder(on, starts...)))
	}
	return *f.layout
}

// stencil returns the one that a level's matrix seems to have, or nil.
func (l *Level) stencil() graph.Stencil {
	if l.Deficit != nil {
		return nil
	}
	return graph.SampleStencil(l.Graph)
}

// Stored returns a level's matrix in SELL, with the weights over unit. A last level that has a stencil needs no adjacency for that.
func Stored[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	f := formsOf[T](l, unit)
	if f.stored == nil && l.Step == nil && f.strong == nil {
		if stencil := l.stencil(); stencil != nil {
			f.stored = kernel.NewStencilLaplacian[T](on, l.Graph, stencil, 1/unit)
		}
	}
	if f.stored == nil {
		f.stored = kernel.NewLaplacianIn(on, adjacencyOf[T](on, l, unit), layoutOf[T](on, l, unit), l.Deficit != nil)
	}
	return f.stored
}

// Filtered returns the matrix that smooths an aggregated level, in the same layout.
func Filtered[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	f := formsOf[T](l, unit)
	switch {
	case f.filtered != nil:
	case strongOf[T](on, l, unit) == adjacencyOf[T](on, l, unit):
		f.filtered = Stored[T](on, l, unit)
	default:
		f.filtered = kernel.NewLaplacianIn(on, f.strong, layoutOf[T](on, l, unit), l.Deficit != nil)
	}
	return f.filtered
}
