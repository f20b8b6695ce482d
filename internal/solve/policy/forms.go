package policy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// forms has a level's matrix in one precision, with the weights over unit. Each is nil until it is first needed.
type forms[T graph.Real] struct {
	adjacency *graph.Rows[T]
	// neighbours is the level's diagonals if it has a stencil, and otherwise its adjacency.
	neighbours graph.Neighbours[T]
	// strong is what the smoother of an aggregated level has of the adjacency, or nil if that is all of it. sifted says that this is settled.
	strong *graph.Rows[T]
	sifted bool
	// stored and filtered are the matrix and its strong part in SELL.
	stored, filtered *kernel.Laplacian[T]
	layout           *kernel.Layout
	unit             float64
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

// neighboursOf returns the same rows. A level that has a stencil is held by its diagonals, which take a quarter of the memory.
func neighboursOf[T graph.Real](on *host.Host, l *Level, unit float64) graph.Neighbours[T] {
	f := formsOf[T](l, unit)
	if f.neighbours != nil {
		return f.neighbours
	}
	if stencil := graph.SampleStencil(l.Graph); stencil != nil {
		var shift []float64
		if l.Deficit != nil {
			shift = l.groundShift(on)
		}
		f.adjacency = nil // A sign may have needed it.
		if diagonals := graph.NewDiagonals[T](on, l.Graph, stencil, shift, 1/unit); diagonals != nil {
			f.neighbours = diagonals
			return diagonals
		}
	}
	f.neighbours = adjacencyOf[T](on, l, unit)
	return f.neighbours
}

// strongOf returns the part of the adjacency that aggregation and its smoother work on, or nil if that is all of it.
func strongOf[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	f := formsOf[T](l, unit)
	if !f.sifted && mayRepayFiltering(on, neighboursOf[T](on, l, unit)) {
		f.strong = filter(on, adjacencyOf[T](on, l, unit))
	}
	f.sifted = true
	return f.strong
}

// layoutOf returns an order of the rows that suits both a level's adjacency and any strong part.
func layoutOf[T graph.Real](on *host.Host, l *Level, unit float64) kernel.Layout {
	f := formsOf[T](l, unit)
	if f.layout == nil {
		starts := [][]int{adjacencyOf[T](on, l, unit).Start}
		if f.strong != nil {
			starts = [][]int{f.strong.Start, f.adjacency.Start}
		}
		f.layout = new(kernel.NewLayout(on, kernel.SliceOrder(on, starts...)))
	}
	return *f.layout
}

// Stored returns a level's matrix in SELL, with the weights over unit.
func Stored[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	f := formsOf[T](l, unit)
	if f.stored != nil {
		return f.stored
	}
	if _, isAggregated := l.Step.(*format.Contraction); isAggregated {
		strongOf[T](on, l, unit) // That has a say in the layout.
	}
	if diagonals, has := neighboursOf[T](on, l, unit).(*graph.Diagonals[T]); has && f.strong == nil {
		f.stored = kernel.NewStencilLaplacian(on, diagonals, l.Deficit != nil)
	} else {
		f.stored = kernel.NewLaplacianIn(on, adjacencyOf[T](on, l, unit), layoutOf[T](on, l, unit), l.Deficit != nil)
	}
	return f.stored
}

// Filtered returns the matrix that smooths an aggregated level, in the same layout.
func Filtered[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	if strongOf[T](on, l, unit) == nil {
		return Stored[T](on, l, unit)
	}
	f := formsOf[T](l, unit)
	if f.filtered == nil {
		f.filtered = kernel.NewLaplacianIn(on, f.strong, layoutOf[T](on, l, unit), l.Deficit != nil)
	}
	return f.filtered
}
