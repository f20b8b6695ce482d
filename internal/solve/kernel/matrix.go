package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Matrix is a sparse matrix in SELL-C-σ storage (Kreutzer and others), with C = Lanes rows
// in a slice. SliceOrder does the sorting within windows of σ rows.
//
// A slice is a few columns of one entry a row, padded with zeros. Its code is a header,
// then each column's indices. A far slice has Lanes of them, a near slice has them in
// 16 bits, counted from the header's base, and a DIA slice, whose columns are diagonals of the
// matrix, has only the first. A uniform column stores one weight and a varying one Lanes;
// the ground's column is a varying one without indices. The further entries of a row that is
// much longer than the slice's others go to an overflow in CSR.
type Matrix[T Real] struct {
	blocks []block[T]
	// rows and columns are the least lengths of the vectors on either side.
	rows, columns int
	// Entries is the number of entries, padding aside.
	Entries int
}

// The kinds of slice.
const (
	diaSlice = iota
	nearSlice
	farSlice
)

// A header is the slice's kind and its numbers of uniform, varying and ground columns,
// in 16 bits each, then its base.
const headerLen = 3

// codeMargin is how far beyond a block's code the routines may read.
const codeMargin = 128

func pack(low, high int) int32 { return int32(low) | int32(high)<<16 }
func low(pair int32) int       { return int(uint16(pair)) }
func high(pair int32) int      { return int(uint32(pair) >> 16) }

// A block is the rows lo to hi-1, which one thread works on.
type block[T Real] struct {
	lo, hi int
	// code is empty if every entry is in the overflow.
	code     []int32
	weight   []T
	overflow []overflowRow
	arcs     []graph.Arc[T]
	// signed says that some edge is crossed.
	signed bool
}

// An overflowRow is the next count of its block's arcs.
type overflowRow struct{ row, count int32 }

// A Source describes a matrix to lay out.
type Source[T Real] struct {
	*graph.Rows[T]
	// Columns is also the index of the ground, whose entry must come last in its row.
	Columns int
	// Order, if not nil, lists the rows in the order wanted, and Position then replaces each index.
	Order, Position []int32
	// Inverse, if not nil, is given one over the sum of each row's magnitudes, or zero if that is.
	Inverse []T
	// Plain says that a negative weight w adds w(x_u - x_v)² as any other does, and marks no crossed edge.
	Plain bool
}

// NewMatrix lays out a matrix. Only rows in ascending order of index can be found to be DIA.
func NewMatrix[T Real](on *host.Host, s Source[T]) *Matrix[T] {
	m := &Matrix[T]{}
	for lo, size := 0, rowsPerBlock(s); lo < s.Len(); lo += size {
		m.blocks = append(m.blocks, block[T]{lo: lo, hi: padded(min(lo+size, s.Len()))})
	}
	m.layOut(on, s, func(int) style { return anySlices })
	return m
}

// Widened returns m in float64, on the same indices. It returns nil unless that takes little
// memory, as it does when most columns are uniform.
func Widened[T Real](on *host.Host, m *Matrix[T]) *Matrix[float64] {
	stored := 0
	for _, b := range m.blocks {
		stored += len(b.weight) + len(b.arcs)
	}
	if 4*stored > m.Entries {
		return nil
	}
	wide := &Matrix[float64]{make([]block[float64], len(m.blocks)), m.rows, m.columns, m.Entries}
	parallel.For(on, len(m.blocks), func(i int) {
		b := m.blocks[i]
		weight, arcs := make([]float64, len(b.weight)), make([]graph.Arc[float64], len(b.arcs))
		for k, w := range b.weight {
			weight[k] = float64(w)
		}
		for k, a := range b.arcs {
			arcs[k] = graph.Arc[float64]{To: a.To, W: float64(a.W)}
		}
		wide.blocks[i] = block[float64]{b.lo, b.hi, b.code, weight, b.overflow, arcs, b.signed}
	})
	return wide
}

func rowsPerBlock[T Real](s Source[T]) int {
	entriesPerBlock := parallel.Portion(len(s.Arcs), 1<<14)
	return padded(max(1, min(vectorBlock, entriesPerBlock*s.Len()/(len(s.Arcs)+1))))
}

// A style is the layouts that a block may use.
type style int

const (
	anySlices style = iota
	indexedSlices
	overflowOnly
)

func (m *Matrix[T]) layOut(on *host.Host, s Source[T], styleOf func(block int) style) {
	m.rows, m.columns, m.Entries = padded(s.Len()), Length(s.Columns), len(s.Arcs)
	var arena memory.Arena
	parallel.ForWith(on, len(m.blocks), func(w *sliceWriter[T], i int) {
		b, style := &m.blocks[i], styleOf(i)
		w.reset(on, s, len(s.Arcs)/len(m.blocks))
		for first := b.lo; first < b.hi; first += Lanes {
			w.read(first)
			w.write(style)
		}
		w.code = append(w.code, make([]int32, codeMargin)...)
		b.code, b.weight = memory.Clone(on, &arena, w.code)[:len(w.code)-codeMargin], memory.Clone(on, &arena, w.weight)
		b.overflow, b.arcs = memory.Clone(on, &arena, w.overflow), memory.Clone(on, &arena, w.arcs)
		b.signed = !s.Plain && (anyNegative(w.weight) || slices.ContainsFunc(w.arcs, func(a graph.Arc[T]) bool { return a.W < 0 }))
	})
}

// anyNegative gathers the signs a word at a time.
func anyNegative[T Real](weights []T) bool {
	var union uint64
	for _, word := range memory.View[uint64](weights) {
		union |= word
	}
	oddOne := weights[len(weights)&^1:]
	return slices.ContainsFunc(append(memory.View[T]([]uint64{union}), oddOne...), func(w T) bool { return math.Signbit(float64(w)) })
}
