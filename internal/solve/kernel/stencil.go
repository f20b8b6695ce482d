package kernel

import (
	"bytes"
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A graph that keeps to a stencil needs no copy of its weights, since a lower diagonal of its matrix is an upper one moved down.
// All the rows of a block then have the same terms, which point into the graph's own diagonals. So there is no code
// for each slice, and a pass reads each weight from memory once, for both its ends.
//
// Such a block's code has its number of terms between free vertices, the number for the ground, which is 0 or 1, and then the terms.

const stencilHeaderLen = 2

// stencilRows is the most that a routine takes at once.
const stencilRows = 4 * Lanes

// A stencilTerm gives row i of its block the value at index+i, and the weight at offset + i&mask.
// If the weights repeat every stencilRows rows, as even ones do, the mask keeps them to the first of those.
// A negative mask says that no other term has brought them into the cache.
type stencilTerm struct{ index, offset, mask int32 }

// NewStencilLaplacian is NewLaplacianIn, in the graph's own layout, for a graph that is held by its diagonals. It keeps those.
func NewStencilLaplacian[T Real](on *host.Host, d *graph.Diagonals[T], plain bool) *Laplacian[T] {
	size := max(stencilRows, 1<<bits.Len(uint(rowsPerBlock(d.N, d.Size())))/2)
	m := &Matrix[T]{blocks: cutBlocks[T](d.N, size), rows: padded(d.N), columns: Length(d.N), Entries: d.Size()}
	a := &Laplacian[T]{N: d.N, Matrix: m, Inverse: NewVector[T](on, d.N)}
	var arena memory.Arena
	parallel.ForWith(on, len(m.blocks), func(w *stencilWriter[T], i int) {
		b := &m.blocks[i]
		if code, fits := stencilCode(d, b.lo, b.hi); fits {
			b.code, b.weight, b.isStencil = code, d.Weights, true
			b.signed = d.Signed && !plain
			b.band = int(d.Stencil[len(d.Stencil)-1]) + Lanes
			w.invert(b, a.Inverse, plain)
			return
		}
		rows := d.Span(on, b.lo, min(b.hi, d.N), &w.room)
		w.slices.reset(on, Source[T]{Rows: &rows, First: b.lo, Columns: d.N, Inverse: a.Inverse, Plain: plain}, len(rows.Arcs))
		w.slices.writeBlock(b, anySlices)
		w.slices.store(m.blocks[i:i+1], &arena)
	})
	return a
}

// A stencilWriter is one thread's scratch space.
type stencilWriter[T Real] struct {
	// A block in which a diagonal begins or ends is laid out in slices, from rows in room.
	slices sliceWriter[T]
	room   graph.Rows[T]

	code                          []int32
	zeros, ones, magnitudes, sums [vectorBlock]T
}

// stencilCode returns that of the rows lo to hi-1, and reports whether all its terms stay within the vectors.
func stencilCode[T Real](d *graph.Diagonals[T], lo, hi int) (code []int32, fits bool) {
	if (hi-lo)%stencilRows != 0 {
		return nil, false
	}
	code = make([]int32, stencilHeaderLen, stencilHeaderLen+3*len(d.Terms()))
	for _, term := range d.Terms() {
		if term.Head(hi-1) < 0 {
			continue
		}
		if term.Head(lo) < 0 {
			return nil, false
		}
		weights := d.Weights[term.Offset+lo : term.Offset+hi]
		mask := int32(-1)
		if term.Shift < 0 {
			mask = math.MaxInt32
		}
		if bytes.Equal(memory.View[byte](weights[stencilRows:]), memory.View[byte](weights[:len(weights)-stencilRows])) {
			if isEmpty := !slices.ContainsFunc(weights[:stencilRows], func(w T) bool { return w != 0 }); isEmpty {
				continue
			}
			mask = stencilRows - 1
		}
		if term.Head(hi-1) >= Length(d.N) {
			return nil, false
		}
		code = append(code, int32(term.Head(lo)), int32(term.Offset+lo), mask)
		code[1+term.Moves]++
	}
	return code, true
}

// invert fills in a block's rows of a Source's Inverse. If a row's own value is 1 and all the others are 0, the product is its sum.
func (w *stencilWriter[T]) invert(b *block[T], inverse []T, plain bool) {
	for i := 0; i < vectorBlock && w.ones[i] == 0; i++ {
		w.ones[i] = 1
	}
	w.code = append(w.code[:0], b.code...)
	terms := memory.View[stencilTerm](w.code[stencilHeaderLen:])
	for k := range terms {
		terms[k].index = 0
	}
	routines, rows := &fastest[T]().narrow.stencil, b.hi-b.lo
	routines.signed(w.code, b.weight, w.zeros[:], w.magnitudes[:rows], w.ones[:], nil, nil, 0)
	if plain {
		routines.plain(w.code, b.weight, w.zeros[:], w.sums[:rows], w.ones[:], nil, nil, 0)
	}
	invertSums(inverse[b.lo:], w.magnitudes[:rows], w.sums[:], plain)
}
