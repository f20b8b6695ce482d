package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// NewStencilLaplacian is NewLaplacian for a graph that keeps to a stencil, with its weights times scale. It returns nil for any other.
// It needs no adjacency, since a lower diagonal is an upper one moved down, and it takes a third of the time and half the memory.
func NewStencilLaplacian[T Real](on *host.Host, g *graph.Graph, s graph.Stencil, scale float64) *Laplacian[T] {
	d := graph.NewDiagonals[T](on, g, s, scale, Length(g.Free()))
	if d == nil {
		return nil
	}
	a := &Laplacian[T]{N: d.N, Inverse: NewVector[T](on, d.N)}
	a.Matrix = NewMatrix(on, Source[T]{Diagonals: d, Columns: d.N, Inverse: a.Inverse})
	return a
}

// writeStencil is read and write for the slice that starts at row first, from a source's diagonals.
func (w *sliceWriter[T]) writeStencil(first int) {
	d := w.source.Diagonals
	overflow, arcs := len(w.overflow), len(w.arcs)
	w.first = first
	w.diagonals, w.weights = w.diagonals[:0], w.weights[:0]
	warmDiagonals(d, first+Lanes)
	for k, distance := range slices.Backward(d.Stencil) {
		if from := first - int(distance); from >= 0 {
			w.addDiagonal(from, (*[Lanes]T)(d.Weight[k][from:]))
		} else if from > -Lanes {
			w.overflowDiagonal(first-from, d.Weight[k][:Lanes+from])
		}
	}
	for k, distance := range d.Stencil {
		w.addDiagonal(first+int(distance), (*[Lanes]T)(d.Weight[k][first:]))
	}
	w.grounded = d.Ground != nil && !isEmpty((*[Lanes]T)(d.Ground[first:]))
	if w.grounded {
		w.ground = [Lanes]T(d.Ground[first:])
	}
	w.band = max(w.band, int(d.Stencil[len(d.Stencil)-1])+Lanes)
	w.writeColumns(diaSlice, 0, w.sortDiagonals())
	w.invertRows(overflow, arcs)
}

// warmDiagonals reads ahead what a later slice needs, since the diagonals are more streams than the processor follows.
// Its result only keeps the reads from being optimised away.
//
//go:noinline
func warmDiagonals[T Real](d *graph.Diagonals[T], first int) (sum T) {
	first = min(first, d.N)
	for k, distance := range d.Stencil {
		sum += d.Weight[k][first] + d.Weight[k][max(0, first-int(distance))]
	}
	return sum
}

// addDiagonal gives the slice a column whose first index is start, unless that is empty.
func (w *sliceWriter[T]) addDiagonal(start int, weights *[Lanes]T) {
	if !isEmpty(weights) {
		w.diagonals = append(w.diagonals, int32(start))
		w.weights = append(w.weights, *weights)
	}
}

// overflowDiagonal stores the start of a diagonal, which is in the given row and column 0. As a column it would begin before the vector does.
func (w *sliceWriter[T]) overflowDiagonal(row int, weights []T) {
	for i, weight := range weights {
		if weight != 0 {
			w.overflow = append(w.overflow, overflowRow{int32(row + i), 1})
			w.arcs = append(w.arcs, graph.Arc[T]{To: int32(i), W: weight})
		}
	}
}

func isEmpty[T Real](weights *[Lanes]T) bool { return weights[0] == 0 && isUniform(weights) }
