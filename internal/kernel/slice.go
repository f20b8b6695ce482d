package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

const mostColumns = math.MaxUint16

// A sliceWriter appends slices to a block.
type sliceWriter[T Real] struct {
	block[T]

	// The slice starts at row first. Its rows and entries leave out the ground's.
	first, entries, columns int
	rows                    [Lanes][]graph.Arc[T]
	ground                  [Lanes]T
	grounded                bool
	room                    []graph.Arc[T]

	// bands holds each band's index in lane 0. They are not looked for during a pause.
	bands           []int32
	pause, failures int
	// indices and weights hold the slice's columns.
	indices [][Lanes]int32
	weights [][Lanes]T
}

func (w *sliceWriter[T]) reset() {
	w.block = block[T]{code: w.code[:0], weight: w.weight[:0], tails: w.tails[:0], arcs: w.arcs[:0]}
	w.bands, w.pause, w.failures = w.bands[:0], 0, 0
}

// read fetches the rows of a slice, and returns how many entries they have.
func (w *sliceWriter[T]) read(s Source[T], first int) (entries int) {
	w.first, w.entries, w.columns, w.ground, w.grounded = first, 0, s.Columns, [Lanes]T{}, false
	for lane := range w.rows {
		var row []graph.Arc[T]
		if first+lane < s.Rows {
			row = s.Row(first+lane, w.room[min(entries, len(w.room)):][:0])
		}
		entries += len(row)
		if last := len(row) - 1; last >= 0 && int(row[last].To) == s.Columns {
			row, w.ground[lane], w.grounded = row[:last], row[last].W, true
		}
		w.rows[lane], w.entries = row, w.entries+len(row)
	}
	if entries > len(w.room) {
		w.room = make([]graph.Arc[T], 2*entries)
	}
	return entries
}

func (w *sliceWriter[T]) write(style style) {
	switch {
	case style == tailsOnly:
		w.writeTails(0)
	case style == anySlices && w.tryBands():
		w.writeColumns(bandedSlice, 0)
	default:
		width, longest := w.width()
		if lo, hi := w.fillIndexed(width); hi-lo <= math.MaxUint16 {
			w.writeColumns(nearSlice, lo)
		} else {
			w.writeColumns(farSlice, 0)
		}
		if longest > width {
			w.writeTails(width)
		}
	}
}

// tryBands looks less and less often in a block that shows no bands.
func (w *sliceWriter[T]) tryBands() bool {
	if w.pause > 0 {
		w.pause--
		return false
	}
	if w.findBands() {
		w.failures = 0
		return true
	}
	w.bands, w.failures, w.pause = w.bands[:0], w.failures+1, max(0, w.failures-2)*4
	return false
}

// findBands fills the columns as bands, unless that takes too many. A band costs
// a fraction of an indexed column, so it pays even when it is a third empty.
func (w *sliceWriter[T]) findBands() bool {
	// Neighbouring slices of a mesh have the same bands, moved on by Lanes.
	for k := range w.bands {
		w.bands[k] += Lanes
	}
	if last := len(w.bands) - 1; last >= 0 && last < 2*Lanes && last*Lanes < w.entries && int(w.bands[last]) < w.columns && w.fillBands() {
		return true
	}
	w.bands = w.bands[:0]
	most := min(mostColumns, 3*w.entries/(2*Lanes)+1)
	if w.fillDense(most) {
		return true
	}
	for lane, row := range &w.rows {
		if len(row) > most || !w.addBands(row, int32(lane), most) {
			return false
		}
	}
	return w.fillBands()
}

// fillDense takes every band from the slice's first to its last, which needs no search.
func (w *sliceWriter[T]) fillDense(most int) bool {
	lo, hi := int32(math.MaxInt32), int32(-1)
	for lane, row := range &w.rows {
		if len(row) > 0 {
			lo, hi = min(lo, row[0].To-int32(lane)), max(hi, row[len(row)-1].To-int32(lane))
		}
	}
	if most < 2*Lanes || lo < 0 || hi < lo || int(hi-lo) >= most {
		return false
	}
	w.weights = memory.Resize(w.weights, int(hi-lo)+1)
	weights := w.weights
	clear(weights)
	for lane := range Lanes {
		for _, a := range w.rows[lane] {
			k := int(a.To-lo) - lane
			if uint(k) >= uint(len(weights)) { // The row is not in order.
				return false
			}
			weights[k][lane] = a.W
		}
	}
	for band := lo; band <= hi; band++ {
		w.bands = append(w.bands, band)
	}
	return true
}

func (w *sliceWriter[T]) addBands(row []graph.Arc[T], lane int32, most int) bool {
	k := 0
	for _, a := range row {
		band := a.To - lane
		for k < len(w.bands) && w.bands[k] < band {
			k++
		}
		if k == len(w.bands) || w.bands[k] != band {
			if len(w.bands) == most || band < 0 || (k > 0 && w.bands[k-1] >= band) {
				return false
			}
			w.bands = slices.Insert(w.bands, k, band)
		}
		k++
	}
	return true
}

// fillBands reports whether every entry lies on one of w.bands.
func (w *sliceWriter[T]) fillBands() bool {
	bands := w.bands
	w.weights = memory.Resize(w.weights, len(bands))
	weights := w.weights[:len(bands)]
	clear(weights)
	for lane := range Lanes {
		k := 0
		for _, a := range w.rows[lane] {
			for k < len(bands) && bands[k] != a.To-int32(lane) {
				k++
			}
			if k >= len(bands) {
				return false
			}
			weights[k][lane] = a.W
			k++
		}
	}
	return true
}

// width returns the number of indexed columns, and the longest row's length. A column costs
// about as much as leastFilled entries of a tail, so emptier ones are left to the tails.
func (w *sliceWriter[T]) width() (width, longest int) {
	const leastFilled = 4
	var lengths [Lanes]int
	for lane := range lengths {
		lengths[lane] = len(w.rows[lane])
		longest = max(longest, lengths[lane])
	}
	// A tail also costs something to start, so a little padding is always better.
	if longest*Lanes <= w.entries+2*Lanes {
		return min(longest, mostColumns), longest
	}
	slices.Sort(lengths[:])
	return min(lengths[Lanes-leastFilled]+1, longest, mostColumns), longest
}

// fillIndexed returns the least and the greatest index. Padding repeats an index of the slice.
func (w *sliceWriter[T]) fillIndexed(width int) (lo, hi int32) {
	w.indices, w.weights = memory.Resize(w.indices, width), memory.Resize(w.weights, width)
	indices, weights := w.indices[:width], w.weights[:width]
	for _, row := range &w.rows {
		if len(row) > 0 {
			lo = row[0].To
			break
		}
	}
	hi = lo
	for lane := range Lanes {
		row := w.rows[lane]
		for k := range indices {
			a := graph.Arc[T]{To: lo}
			if k < len(row) {
				a = row[k]
			}
			indices[k][lane], weights[k][lane], lo, hi = a.To, a.W, min(lo, a.To), max(hi, a.To)
		}
	}
	return lo, hi
}

// writeColumns appends the header and the columns, the uniform ones first.
func (w *sliceWriter[T]) writeColumns(kind int, base int32) {
	header, uniform, grounded := len(w.code), 0, 0
	w.code = append(w.code, 0, 0, base)
	for k := range w.weights {
		if isUniform(&w.weights[k]) {
			w.writeIndices(kind, k, base)
			w.weight = append(w.weight, w.weights[k][0])
			uniform++
		}
	}
	for k := 0; k < len(w.weights) && uniform < len(w.weights); k++ {
		if uniform == 0 || !isUniform(&w.weights[k]) {
			w.writeIndices(kind, k, base)
			w.weight = append(w.weight, w.weights[k][:]...)
		}
	}
	if w.grounded {
		w.weight, grounded = append(w.weight, w.ground[:]...), 1
	}
	w.code[header], w.code[header+1] = pack(kind, uniform), pack(len(w.weights)-uniform, grounded)
}

func (w *sliceWriter[T]) writeIndices(kind, column int, base int32) {
	switch kind {
	case bandedSlice:
		w.code = append(w.code, w.bands[column])
	case nearSlice:
		var pairs [Lanes / 2]int32
		indices := &w.indices[column]
		for k := range pairs {
			pairs[k] = pack(int(indices[2*k]-base), int(indices[2*k+1]-base))
		}
		w.code = append(w.code, pairs[:]...)
	default:
		w.code = append(w.code, w.indices[column][:]...)
	}
}

func isUniform[T Real](weights *[Lanes]T) bool {
	for _, w := range weights[1:] {
		if w != weights[0] {
			return false
		}
	}
	return true
}

func (w *sliceWriter[T]) writeTails(width int) {
	for lane, row := range &w.rows {
		if len(row) > width {
			w.tails, w.arcs = append(w.tails, tail{int32(w.first + lane), int32(len(row) - width)}), append(w.arcs, row[width:]...)
		}
	}
}
