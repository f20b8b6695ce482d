package kernel

import (
	"bytes"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// mostColumns is the most columns that a slice's header can count, less one for the ground's column.
const mostColumns = math.MaxUint16 - 1

// A sliceWriter appends slices to a run of blocks.
type sliceWriter[T Real] struct {
	on *host.Host
	block[T]
	source Source[T]

	// The slice in hand starts at row first. Each lane's row is a run of the arcs in from, without its entry for the ground.
	// from is the source's own arcs, or else room, which holds renumbered copies.
	first, entries int
	from, room     []graph.Arc[T]
	runs           [Lanes]struct{ lo, hi int }
	ground         [Lanes]T
	grounded       bool

	// diagonals holds each diagonal's index in lane 0.
	diagonals []int32
	// pause is the number of slices to write before diagonals are sought again, and failures counts the failed searches in a row.
	pause, failures int
	// far says that the last indexed slice needed indices of 32 bits.
	far bool
	// indices and weights hold the slice's columns, and uniform counts the leading ones whose weights are all equal.
	indices []int32
	weights [][Lanes]T
	uniform int

	summer rowSummer[T]
}

// reset starts a run of blocks with about so many entries.
func (w *sliceWriter[T]) reset(on *host.Host, s Source[T], entries int) {
	w.on = on
	w.block = block[T]{
		code:     memory.Resize(w.on, w.code, entries)[:0],
		weight:   memory.Resize(w.on, w.weight, entries)[:0],
		overflow: w.overflow[:0],
		arcs:     w.arcs[:0],
	}
	w.source = s
}

// writeBlock appends a block's slices. Until store is called, only the lengths of the block's arrays are of use.
func (w *sliceWriter[T]) writeBlock(b *block[T], style style) {
	w.diagonals = w.diagonals[:0]
	w.pause = 0
	w.failures = 0
	w.far = false
	w.band = 0
	before := w.block
	for first := b.lo; first < b.hi; first += Lanes {
		if isWhole := first+Lanes <= w.source.Rows.Len(); !w.source.OneEach || !isWhole || !w.writeOneColumn(first) {
			w.read(first)
			w.write(style)
		}
	}
	b.code, b.weight = w.code[len(before.code):], w.weight[len(before.weight):]
	b.overflow, b.arcs = w.overflow[len(before.overflow):], w.arcs[len(before.arcs):]
	b.band = w.band
	isNegative := func(a graph.Arc[T]) bool { return a.W < 0 }
	b.signed = !w.source.Plain && (anyNegative(b.weight) || slices.ContainsFunc(b.arcs, isNegative))
}

// store gives the blocks of the run their own copies of what has been written.
func (w *sliceWriter[T]) store(blocks []block[T], arena *memory.Arena) {
	w.code = append(w.code, make([]int32, codeMargin)...)
	code, weight := memory.Clone(w.on, arena, w.code), memory.Clone(w.on, arena, w.weight)
	overflow, arcs := memory.Clone(w.on, arena, w.overflow), memory.Clone(w.on, arena, w.arcs)
	for i := range blocks {
		b := &blocks[i]
		b.code, code = code[:len(b.code)], code[len(b.code):]
		b.weight, weight = weight[:len(b.weight)], weight[len(b.weight):]
		b.overflow, overflow = overflow[:len(b.overflow)], overflow[len(b.overflow):]
		b.arcs, arcs = arcs[:len(b.arcs)], arcs[len(b.arcs):]
	}
}

func (w *sliceWriter[T]) row(lane int) []graph.Arc[T] { return w.from[w.runs[lane].lo:w.runs[lane].hi] }

// read finds the rows of the slice that starts at row first, and sets their entries for the ground aside.
func (w *sliceWriter[T]) read(first int) {
	s := &w.source
	runs := w.runs[:min(Lanes, s.First+s.Rows.Len()-first)]
	clear(w.runs[len(runs):])
	if s.Order != nil {
		w.from = w.renumber(s.Order[first:][:len(runs)])
	} else {
		w.from = s.Rows.Arcs
		start := s.Rows.Start[first-s.First:][:len(runs)+1]
		for lane := range runs {
			runs[lane].lo, runs[lane].hi = start[lane], start[lane+1]
		}
	}
	w.first = first
	w.entries = runs[len(runs)-1].hi - runs[0].lo
	w.ground = [Lanes]T{}
	w.grounded = false
	from := w.from
	ground := int32(s.Columns)
	least, most := int32(first), int32(first)
	for lane, run := range runs {
		if run.hi > run.lo && from[run.hi-1].To == ground {
			run.hi--
			runs[lane].hi = run.hi
			w.ground[lane] = from[run.hi].W
			w.grounded = true
			w.entries--
		}
		if run.hi > run.lo {
			least, most = min(least, from[run.lo].To), max(most, from[run.hi-1].To)
		}
	}
	w.band = max(w.band, first-int(least), int(most)-first)
}

// renumber returns copies of the given rows with their new indices, and sets their runs.
func (w *sliceWriter[T]) renumber(rows []int32) []graph.Arc[T] {
	start := w.source.Rows.Start
	arcs := w.source.Rows.Arcs
	position := w.source.Position
	size := 0
	for lane, v := range rows {
		w.runs[lane].lo = size
		size += start[v+1] - start[v]
		w.runs[lane].hi = size
	}
	w.room = memory.Resize(w.on, w.room, size)
	for lane, v := range rows {
		row := w.room[w.runs[lane].lo:w.runs[lane].hi]
		for k, a := range arcs[start[v]:][:len(row)] {
			row[k] = graph.Arc[T]{To: position[a.To], W: a.W}
		}
	}
	return w.room
}

// write appends the slice in hand to the block, in the cheapest storage that the style allows.
func (w *sliceWriter[T]) write(style style) {
	overflow := len(w.overflow)
	arcs := len(w.arcs)
	switch {
	case style == overflowOnly:
		w.writeOverflow(0)
	case style == anySlices && w.tryDiagonals():
		w.writeColumns(diaSlice, 0, w.sortDiagonals())
	default:
		width, longest := w.width()
		w.writeIndexed(width)
		if longest > width {
			w.writeOverflow(width)
		}
	}
	w.invertRows(overflow, arcs)
}

// invertRows fills in any Inverse for the slice that has just been written, whose overflow starts at the given row and arc.
func (w *sliceWriter[T]) invertRows(overflow, arcs int) {
	if w.source.Inverse != nil {
		if w.grounded {
			w.weights = append(w.weights, w.ground)
		}
		w.summer.invert(w.source.Inverse, w.first, w.weights, w.overflow[overflow:], w.arcs[arcs:], w.source.Plain)
	}
}

// width returns how many indexed columns the slice should have, and the length of its longest row.
func (w *sliceWriter[T]) width() (width, longest int) {
	var lengths [Lanes]int
	for lane, run := range &w.runs {
		lengths[lane] = run.hi - run.lo
		longest = max(longest, run.hi-run.lo)
	}
	if longest*Lanes <= w.entries+freePadding {
		return min(longest, mostColumns), longest
	}
	slices.Sort(lengths[:])
	return min(lengths[Lanes-leastFilled]+1, longest, mostColumns), longest
}

// writeIndexed writes a near slice if its indices fit 16 bits, and otherwise a far one. It first tries the kind
// that the last slice had. The base is chosen so that the first row's indices are in the middle of the 16-bit range.
func (w *sliceWriter[T]) writeIndexed(width int) {
	var pad, base int32
	for lane := range Lanes {
		row := w.row(lane)
		if len(row) > 0 {
			pad = row[0].To
			base = max(0, row[0].To/2+row[len(row)-1].To/2-math.MaxInt16)
			break
		}
	}
	w.indices = memory.Resize(w.on, w.indices, width*Lanes)
	w.weights = memory.Resize(w.on, w.weights, width)
	for settled := false; !settled; {
		var offsets int32
		if w.far {
			offsets = fillColumns(w, memory.View[[Lanes]int32](w.indices), pad, base, 0)
		} else {
			offsets = fillColumns(w, memory.View[[Lanes]uint16](w.indices), pad, base, base)
		}
		far := offsets>>16 != 0
		settled = far == w.far
		w.far = far
	}
	w.uniform = 0
	for w.uniform < width && isUniform(&w.weights[w.uniform]) {
		w.uniform++
	}
	if w.far {
		w.writeColumns(farSlice, 0, w.indices)
	} else {
		w.writeColumns(nearSlice, base, w.indices[:width*Lanes/2])
	}
}

// fillColumns fills the columns' weights and their indices, which count from origin. Short rows are padded with the index pad.
// It returns the bitwise or of all indices as counted from base, which shows whether they fit 16 bits.
func fillColumns[T Real, Index int32 | uint16](w *sliceWriter[T], indices [][Lanes]Index, pad, base, origin int32) (offsets int32) {
	weights := w.weights
	indices = indices[:len(weights)]
	for lane := range Lanes {
		row := w.from[w.runs[lane].lo:w.runs[lane].hi]
		for k := range weights {
			a := graph.Arc[T]{To: pad}
			if k < len(row) {
				a = row[k]
			}
			indices[k][lane] = Index(a.To - origin)
			weights[k][lane] = a.W
			offsets |= a.To - base
		}
	}
	return offsets
}

// writeOneColumn is read and write for a near slice whose rows have one entry each, none of them the ground's.
// It takes a third of their time, and reports false for any other slice.
func (w *sliceWriter[T]) writeOneColumn(first int) bool {
	arcs := (*[Lanes]graph.Arc[T])(w.source.Rows.Arcs[first:])
	base := max(0, arcs[0].To-math.MaxInt16)
	w.indices = memory.Resize(w.on, w.indices, Lanes/2)
	w.weights = memory.Resize(w.on, w.weights, 1)
	indices, weights := (*[Lanes]uint16)(memory.View[uint16](w.indices)), &w.weights[0]
	var offsets, most int32
	for lane, a := range arcs {
		indices[lane], weights[lane] = uint16(a.To-base), a.W
		offsets |= a.To - base
		most = max(most, a.To)
	}
	if offsets>>16 != 0 || int(most) == w.source.Columns {
		return false
	}
	w.uniform, w.grounded = 0, false
	if isUniform(weights) {
		w.uniform = 1
	}
	w.writeColumns(nearSlice, base, w.indices)
	return true
}

// writeColumns appends the slice's weights, header and indices to the block.
func (w *sliceWriter[T]) writeColumns(kind int, base int32, indices []int32) {
	for k := range w.uniform {
		w.weight = append(w.weight, w.weights[k][0])
	}
	w.weight = append(w.weight, memory.View[T](w.weights[w.uniform:])...)
	grounded := 0
	if w.grounded {
		w.weight = append(w.weight, w.ground[:]...)
		grounded = 1
	}
	varying := len(w.weights) - w.uniform
	w.code = append(w.code, pack(kind, w.uniform), pack(varying, grounded), base)
	w.code = append(w.code, indices...)
}

// isUniform reports whether all the weights have the same bits, by comparing the column with itself moved on by one.
func isUniform[T Real](w *[Lanes]T) bool {
	return w[0] == w[Lanes-1] && bytes.Equal(memory.View[byte](w[1:]), memory.View[byte](w[:Lanes-1]))
}

// writeOverflow appends to the overflow what each row has beyond its first width entries.
func (w *sliceWriter[T]) writeOverflow(width int) {
	for lane := range Lanes {
		row := w.row(lane)
		if len(row) > width {
			w.overflow = append(w.overflow, overflowRow{int32(w.first + lane), int32(len(row) - width)})
			w.arcs = append(w.arcs, row[width:]...)
		}
	}
}
