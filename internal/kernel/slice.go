package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

// A sliceWriter appends slices to a block.
type sliceWriter[T Real] struct {
	block[T]
	first int
	zero  int32
	rows  [Lanes][]graph.Arc[T]
	room  []graph.Arc[T]
	// bands holds, for each band, its index in lane 0; the ground's band is last.
	bands []int32
	// indices and weights hold the slice's columns.
	indices [][Lanes]int32
	weights [][Lanes]T
}

// read fetches the rows of a slice, and returns how many entries they have.
func (w *sliceWriter[T]) read(s Source[T], first int) (entries int) {
	w.first, w.zero = first, int32(s.Columns)
	for lane := range w.rows {
		if w.rows[lane] = nil; first+lane < s.Rows {
			w.rows[lane] = s.Row(first+lane, w.room[min(entries, len(w.room)):][:0])
			entries += len(w.rows[lane])
		}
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
	case style == anySlices && w.findBands():
		w.writeColumns(bandedSlice, 1)
	default:
		width := w.width()
		w.fillIndexed(width)
		w.writeColumns(indexedSlice, Lanes)
		w.writeTails(width)
	}
}

// findBands fills the columns as bands, unless that takes too many. A band costs
// a fraction of an indexed column, so it pays even when it is half empty.
func (w *sliceWriter[T]) findBands() bool {
	entries := 0
	for _, row := range &w.rows {
		entries += len(row)
	}
	most := 2*entries/Lanes + 1
	// Neighbouring slices of a mesh have the same bands, moved on by Lanes.
	for k, band := range w.bands {
		if band != w.zero {
			w.bands[k] += Lanes
		}
	}
	if len(w.bands) > 0 && len(w.bands)*Lanes <= entries+Lanes/2 && w.fillBands() {
		return true
	}
	w.bands = w.bands[:0]
	for lane, row := range &w.rows {
		if !w.addBands(row, int32(lane), most) {
			w.bands = w.bands[:0]
			return false
		}
	}
	return w.fillBands()
}

func (w *sliceWriter[T]) bandOf(to, lane int32) int32 {
	if to == w.zero {
		return to
	}
	return to - lane
}

func (w *sliceWriter[T]) addBands(row []graph.Arc[T], lane int32, most int) bool {
	if len(row) > most {
		return false
	}
	k := 0
	for _, a := range row {
		band := w.bandOf(a.To, lane)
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
	if len(bands) > 0 && slices.Max(bands) > w.zero {
		return false
	}
	w.indices, w.weights = memory.Resize(w.indices, len(bands)), memory.Resize(w.weights, len(bands))
	weights := w.weights
	clear(weights)
	for lane, row := range &w.rows {
		k := 0
		for _, a := range row {
			for band := w.bandOf(a.To, int32(lane)); k < len(bands) && bands[k] != band; {
				k++
			}
			if k == len(bands) {
				return false
			}
			weights[k][lane] = a.W
			k++
		}
	}
	for k, band := range bands {
		w.indices[k][0] = band
	}
	return true
}

// width returns the number of indexed columns. Each costs about as much as
// leastFilled entries of a tail, so emptier ones are left to the tails.
func (w *sliceWriter[T]) width() int {
	const leastFilled = 4
	var longest [leastFilled]int
	for _, row := range &w.rows {
		length := len(row)
		for k, other := range longest {
			longest[k], length = max(other, length), min(other, length)
		}
	}
	// A tail also costs something to start.
	if longest[0] <= longest[leastFilled-1]+1 {
		return longest[0]
	}
	return longest[leastFilled-1]
}

func (w *sliceWriter[T]) fillIndexed(width int) {
	w.indices, w.weights = memory.Resize(w.indices, width), memory.Resize(w.weights, width)
	indices, weights := w.indices, w.weights
	var zeros [Lanes]int32
	for lane := range zeros {
		zeros[lane] = w.zero
	}
	for k := range indices {
		indices[k], weights[k] = zeros, [Lanes]T{}
	}
	for lane, row := range &w.rows {
		for k, a := range row[:min(width, len(row))] {
			indices[k][lane], weights[k][lane] = a.To, a.W
		}
	}
}

// writeColumns appends the columns, the uniform ones first, each with the given number of indices.
func (w *sliceWriter[T]) writeColumns(kind int32, indices int) {
	header := len(w.code)
	w.code = append(w.code, kind, 0, 0)
	for k := range w.weights {
		if weights := &w.weights[k]; isUniform(weights) {
			w.code, w.weight = append(w.code, w.indices[k][:indices]...), append(w.weight, weights[0])
			w.code[header+1]++
			w.indices[k][0] = -1
		}
	}
	for k := range w.weights {
		if w.indices[k][0] >= 0 {
			w.code, w.weight = append(w.code, w.indices[k][:indices]...), append(w.weight, w.weights[k][:]...)
			w.code[header+2]++
		}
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
