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
// A slice is stored as columns. Each has one entry of every row, and short rows are padded with zeros.
// The slice's code is a header followed by each column's indices, in one of three forms:
//
//   - A far slice has Lanes indices of 32 bits for each column.
//   - A near slice has Lanes indices of 16 bits, counted from the base in its header.
//   - A DIA slice, whose columns are diagonals of the matrix, has only the first index of each.
//
// A uniform column, whose weights are all equal, stores one weight, and a varying column stores Lanes.
// The edges to the ground make a last varying column, which has no indices. If a row is much longer
// than the others of its slice, its further entries go to an overflow in CSR storage.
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

// headerLen is the number of words in a slice's header. The first two hold four numbers of 16 bits: the slice's kind,
// and its counts of uniform, varying and ground columns. The third is its base.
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
	// isStencil says that the block has no slices. stencil.go describes its code.
	isStencil bool
	// signed says that some edge is crossed.
	signed bool
	// band is the furthest that the first or the last index of a row is from the start of its slice.
	band int
}

// An overflowRow says that the next count of its block's arcs belong to the given row.
type overflowRow struct{ row, count int32 }

// A Source describes a matrix to lay out.
type Source[T Real] struct {
	Rows *graph.Rows[T]
	// First is the number of the first of those rows, if they are only some of the matrix's. That rules out Order and OneEach.
	First int
	// Columns is also the index of the ground, whose entry must come last in its row.
	Columns int
	// Order, if not nil, lists the rows in the order wanted, and Position then replaces each index.
	Order, Position []int32
	// Inverse, if not nil, receives the reciprocal of the sum of each row's magnitudes, or zero where that sum is zero.
	Inverse []T
	// Plain says that a negative weight w adds w(x_u - x_v)² as any other does, and marks no crossed edge.
	// Inverse then counts only the positive weights.
	Plain bool
	// OneEach says that every row has one entry, as an aggregation's prolongation has. It rules out Order and Inverse.
	OneEach bool
}

// NewMatrix lays out a matrix. Only rows in ascending order of index can be found to be DIA.
func NewMatrix[T Real](on *host.Host, s Source[T]) *Matrix[T] {
	m := &Matrix[T]{blocks: cutBlocks[T](s.Rows.Len(), rowsPerBlock(s.Rows.Len(), len(s.Rows.Arcs)))}
	m.layOut(on, s, func(int) style { return anySlices })
	return m
}

// cutBlocks returns empty blocks of some size.
func cutBlocks[T Real](rows, size int) (blocks []block[T]) {
	for lo := 0; lo < rows; lo += size {
		blocks = append(blocks, block[T]{lo: lo, hi: padded(min(lo+size, rows))})
	}
	return blocks
}

// rowsPerBlock returns how many rows make a thread's unit of work. It is a multiple of Lanes.
func rowsPerBlock(rows, entries int) int {
	entriesPerBlock := parallel.Portion(entries, blockEntries)
	return padded(max(1, min(vectorBlock, entriesPerBlock*rows/(entries+1))))
}

// A style says which kinds of storage a block may use.
type style int

const (
	anySlices style = iota
	indexedSlices
	overflowOnly
)

// layOut fills m's blocks, whose ranges of rows are already set.
func (m *Matrix[T]) layOut(on *host.Host, s Source[T], styleOf func(block int) style) {
	rows, entries := s.Rows.Len(), len(s.Rows.Arcs)
	m.rows = padded(rows)
	m.columns = Length(s.Columns)
	m.Entries = entries
	var arena memory.Arena
	// A thread takes consecutive blocks. Stored end to end, they are one stream for the processor's prefetcher.
	run := max(1, min(storedRun, len(m.blocks)/leastRuns))
	parallel.ForWith(on, parallel.Blocks(len(m.blocks), run), func(w *sliceWriter[T], i int) {
		first, end := parallel.Span(len(m.blocks), run, i)
		w.reset(on, s, run*entries/len(m.blocks))
		for k := first; k < end; k++ {
			w.writeBlock(&m.blocks[k], styleOf(k))
		}
		w.store(m.blocks[first:end], &arena)
	})
}

// anyNegative reports whether some weight has its sign bit set. It reads the weights 64 bits at a time.
func anyNegative[T Real](weights []T) bool {
	var union uint64
	for _, word := range memory.View[uint64](weights) {
		union |= word
	}
	oddOne := weights[len(weights)&^1:] // A last float32 may fill only half a word.
	merged := append(memory.View[T]([]uint64{union}), oddOne...)
	return slices.ContainsFunc(merged, func(w T) bool { return math.Signbit(float64(w)) })
}
