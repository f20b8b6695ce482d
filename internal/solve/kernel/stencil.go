package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A graph that keeps to a stencil needs no copy of its weights, since a lower diagonal of its matrix is an upper one moved down.
// Its slices are DIA, and point into the graph's own diagonals. So a pass reads each weight from memory once, for both its ends.

// NewStencilLaplacian is NewLaplacianIn, in the graph's own layout, for a graph that is held by its diagonals. It keeps those.
func NewStencilLaplacian[T Real](on *host.Host, d *graph.Diagonals[T], plain bool) *Laplacian[T] {
	m := &Matrix[T]{blocks: cutBlocks[T](d.N, d.Size()), rows: padded(d.N), columns: Length(d.N), Entries: d.Size()}
	a := &Laplacian[T]{N: d.N, Matrix: m, Inverse: NewVector[T](on, d.N)}
	var arena memory.Arena
	parallel.ForWith(on, len(m.blocks), func(w *stencilWriter[T], i int) {
		b := &m.blocks[i]
		b.weight, b.shared = d.Weights, true
		b.signed = d.Signed && !plain
		b.band = int(d.Stencil[len(d.Stencil)-1]) + Lanes
		w.findColumns(d, b)
		w.write(b, a.Inverse, plain)
		b.code = memory.Clone(on, &arena, append(w.code, make([]int32, codeMargin)...))[:len(w.code)]
	})
	return a
}

// A stencilWriter is one thread's scratch space for writing blocks.
type stencilWriter[T Real] struct {
	// columns has each slice's code without its header, in most words for each, of which it uses so many.
	columns    []int32
	most       int
	used       []int
	code, sums []int32
	summer     rowSummer[T]
}

// findColumns goes through a block diagonal by diagonal, which reads the weights in order.
func (w *stencilWriter[T]) findColumns(d *graph.Diagonals[T], b *block[T]) {
	count := (b.hi - b.lo) / Lanes
	w.most = 2 * (2*len(d.Stencil) + 1)
	w.columns = slices.Grow(w.columns[:0], count*w.most)[:count*w.most]
	w.used = append(w.used[:0], make([]int, count)...)
	for k, distance := range slices.Backward(d.Stencil) {
		w.addDiagonal(b, -int(distance), d.Offset(k)-int(distance), 1)
		overflowStart(b, int(distance), d.Weights[d.Offset(k):])
	}
	for k, distance := range d.Stencil {
		w.addDiagonal(b, int(distance), d.Offset(k), 1)
	}
	if d.HasGround { // The ground's values are those of a vector's padding.
		w.addDiagonal(b, padded(d.N), d.Offset(len(d.Stencil)), 0)
	}
}

// addDiagonal gives each slice of a block its column of a diagonal, unless that is empty or begins before the vector does.
// Row r has the weight at offset+r, and the index shift+slope·r. A column that repeats the last takes that one's weights, which are in the cache.
func (w *stencilWriter[T]) addDiagonal(b *block[T], shift, offset, slope int) {
	var empty [Lanes]T
	last, lastAt := &empty, 0
	for i := range w.used {
		first := b.lo + i*Lanes
		if shift+slope*first < 0 {
			continue
		}
		weights := (*[Lanes]T)(b.weight[offset+first:])
		if areEqual(weights, &empty) {
			continue
		}
		if !areEqual(weights, last) {
			last, lastAt = weights, offset+first
		}
		column := w.columns[i*w.most+w.used[i]:]
		column[0], column[1] = int32(shift+slope*first), int32(lastAt)
		w.used[i] += 2
	}
}

// overflowStart stores the rows of a lower diagonal that share a slice with its start, if they are in the block.
func overflowStart[T Real](b *block[T], distance int, weights []T) {
	for row := max(b.lo, distance); row < min(b.hi, padded(distance)); row++ {
		if weight := weights[row-distance]; weight != 0 {
			b.overflow = append(b.overflow, overflowRow{int32(row), 1})
			b.arcs = append(b.arcs, graph.Arc[T]{To: int32(row - distance), W: weight})
		}
	}
}

// write makes the block's code, and fills in its rows of a Source's Inverse.
func (w *stencilWriter[T]) write(b *block[T], inverse []T, plain bool) {
	w.code = w.code[:0]
	for i, used := range w.used {
		header, first := len(w.code), b.lo+i*Lanes
		w.code = append(w.code, pack(diaSlice, 0), pack(used/2, 0), 0)
		w.code = append(w.code, w.columns[i*w.most:][:used]...)
		w.sums = append(w.sums[:0], w.code[header:]...)
		for k := headerLen; k < len(w.sums); k += 2 {
			w.sums[k] = 0
		}
		w.summer.start(w.sums, b.weight, plain)
		for k, t := range b.overflow {
			if int(t.row)/Lanes == first/Lanes {
				w.summer.addOverflow(first, b.overflow[k:k+1], b.arcs[k:])
			}
		}
		w.summer.invert(inverse[first:])
	}
}
