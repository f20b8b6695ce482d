package kernel

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Matrix is a sparse matrix laid out for the routines, in slices of Lanes rows.
//
// A slice is a few columns of one entry a row, padded with zeros. Its code is a
// header (its kind, the number of uniform columns, the number of varying ones), then
// each column's indices: Lanes of them, or in a banded slice only the first, since the
// others follow on. A uniform column stores one weight, a varying one Lanes. The
// entries of rows that are much longer than their slice's others go to a tail.
type Matrix[T Real] struct {
	blocks []block[T]
	// rows and columns are the least lengths of the vectors on either side.
	rows, columns int
	// Entries is the number of entries, padding aside.
	Entries int
}

const (
	indexedSlice = 0
	bandedSlice  = 1
	headerLen    = 3
)

// A block is the rows lo to hi-1, which one thread works on.
type block[T Real] struct {
	lo, hi int
	// code is empty if every entry is in a tail.
	code   []int32
	weight []T
	tails  []tail
	arcs   []graph.Arc[T]
}

// A tail is the next count of its block's arcs.
type tail struct{ row, count int32 }

// Length returns the length of a vector of n values. The further entries are always
// zero, so index n is the ground's.
func Length(n int) int { return padded(n) + Lanes }

func padded(n int) int { return (n + Lanes - 1) &^ (Lanes - 1) }

// A Source describes a matrix to lay out.
type Source[T Real] struct {
	Rows int
	// Columns is also the index of a value that is always zero.
	Columns int
	// Entries is about how many there are.
	Entries int
	// Row returns row i, if it likes by appending to room.
	Row func(i int, room []graph.Arc[T]) []graph.Arc[T]
}

// NewMatrix lays out a matrix. Only rows in ascending order of index can be found to be banded.
func NewMatrix[T Real](s Source[T]) *Matrix[T] {
	m := &Matrix[T]{}
	for lo, size := 0, rowsPerBlock(s); lo < s.Rows; lo += size {
		m.blocks = append(m.blocks, block[T]{lo: lo, hi: padded(min(lo+size, s.Rows))})
	}
	m.layOut(s, func(int) style { return anySlices })
	return m
}

func rowsPerBlock[T Real](s Source[T]) int {
	const entriesPerBlock = 1 << 14
	return padded(max(1, min(vectorBlock, entriesPerBlock*s.Rows/(s.Entries+1))))
}

// A style is the layouts that a block may use.
type style int

const (
	anySlices style = iota
	indexedSlices
	tailsOnly
)

func (m *Matrix[T]) layOut(s Source[T], styleOf func(block int) style) {
	m.rows, m.columns = padded(s.Rows), Length(s.Columns)
	var arena memory.Arena
	entries := make([]int, len(m.blocks))
	parallel.ForWith(len(m.blocks), func(w *sliceWriter[T], i int) {
		b := &m.blocks[i]
		w.block = block[T]{code: w.code[:0], weight: w.weight[:0], tails: w.tails[:0], arcs: w.arcs[:0]}
		for first := b.lo; first < b.hi; first += Lanes {
			entries[i] += w.read(s, first)
			w.write(styleOf(i))
		}
		b.code, b.weight = memory.Clone(&arena, w.code), memory.Clone(&arena, w.weight)
		b.tails, b.arcs = memory.Clone(&arena, w.tails), memory.Clone(&arena, w.arcs)
	})
	m.Entries = parallel.Offsets(entries)
}
