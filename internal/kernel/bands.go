package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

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
	if last := len(w.bands) - 1; last >= 0 && last < 2*Lanes && last*Lanes < w.entries && int(w.bands[last]) < w.source.Columns && w.fillBands() {
		return true
	}
	w.bands = w.bands[:0]
	most := min(mostColumns, 3*w.entries/(2*Lanes)+1)
	if w.fillDense(most) {
		return true
	}
	for lane := range Lanes {
		if row := w.row(lane); len(row) > most || !w.addBands(row, int32(lane), most) {
			return false
		}
	}
	return w.fillBands()
}

// fillDense takes every band from the slice's first to its last, which needs no search.
func (w *sliceWriter[T]) fillDense(most int) bool {
	lo, hi := int32(math.MaxInt32), int32(-1)
	for lane := range Lanes {
		if row := w.row(lane); len(row) > 0 {
			lo, hi = min(lo, row[0].To-int32(lane)), max(hi, row[len(row)-1].To-int32(lane))
		}
	}
	if most < 2*Lanes || lo < 0 || hi < lo || int(hi-lo) >= most {
		return false
	}
	w.weights = memory.Resize(w.on, w.weights, int(hi-lo)+1)
	weights := w.weights
	clear(weights)
	for lane := range Lanes {
		for _, a := range w.row(lane) {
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
	w.weights = memory.Resize(w.on, w.weights, len(bands))
	weights := w.weights[:len(bands)]
	clear(weights)
	for lane := range Lanes {
		k := 0
		for _, a := range w.row(lane) {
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

// sortBands moves the uniform columns to the front, and returns the bands in their new order.
func (w *sliceWriter[T]) sortBands() []int32 {
	w.indices = append(w.indices[:0], w.bands...)
	bands, weights, front := w.indices, w.weights, 0
	for k := range weights {
		if isUniform(&weights[k]) {
			if k != front {
				bands[k], bands[front], weights[k], weights[front] = bands[front], bands[k], weights[front], weights[k]
			}
			front++
		}
	}
	w.uniform = front
	return bands
}
