package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// tryDiagonals looks less and less often in a block that shows no diagonals.
func (w *sliceWriter[T]) tryDiagonals() bool {
	if w.pause > 0 {
		w.pause--
		return false
	}
	if w.findDiagonals() {
		w.failures = 0
		return true
	}
	w.diagonals, w.failures, w.pause = w.diagonals[:0], w.failures+1, max(0, w.failures-2)*4
	return false
}

// findDiagonals fills the columns as diagonals, unless that takes too many. A diagonal costs
// a fraction of an indexed column, so it pays even when it is a third empty.
func (w *sliceWriter[T]) findDiagonals() bool {
	// Neighbouring slices of a mesh have the same diagonals, moved on by Lanes.
	for k := range w.diagonals {
		w.diagonals[k] += Lanes
	}
	if last := len(w.diagonals) - 1; last >= 0 && last < 2*Lanes && last*Lanes < w.entries && int(w.diagonals[last]) < w.source.Columns && w.fillDiagonals() {
		return true
	}
	w.diagonals = w.diagonals[:0]
	most := min(mostColumns, 3*w.entries/(2*Lanes)+1)
	if w.fillDense(most) {
		return true
	}
	for lane := range Lanes {
		if row := w.row(lane); len(row) > most || !w.addDiagonals(row, int32(lane), most) {
			return false
		}
	}
	return w.fillDiagonals()
}

// fillDense takes every diagonal from the slice's first to its last, which needs no search.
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
	for diagonal := lo; diagonal <= hi; diagonal++ {
		w.diagonals = append(w.diagonals, diagonal)
	}
	return true
}

func (w *sliceWriter[T]) addDiagonals(row []graph.Arc[T], lane int32, most int) bool {
	k := 0
	for _, a := range row {
		diagonal := a.To - lane
		for k < len(w.diagonals) && w.diagonals[k] < diagonal {
			k++
		}
		if k == len(w.diagonals) || w.diagonals[k] != diagonal {
			if len(w.diagonals) == most || diagonal < 0 || (k > 0 && w.diagonals[k-1] >= diagonal) {
				return false
			}
			w.diagonals = slices.Insert(w.diagonals, k, diagonal)
		}
		k++
	}
	return true
}

// fillDiagonals reports whether every entry lies on one of w.diagonals.
func (w *sliceWriter[T]) fillDiagonals() bool {
	diagonals := w.diagonals
	w.weights = memory.Resize(w.on, w.weights, len(diagonals))
	weights := w.weights[:len(diagonals)]
	clear(weights)
	for lane := range Lanes {
		k := 0
		for _, a := range w.row(lane) {
			for k < len(diagonals) && diagonals[k] != a.To-int32(lane) {
				k++
			}
			if k >= len(diagonals) {
				return false
			}
			weights[k][lane] = a.W
			k++
		}
	}
	return true
}

// sortDiagonals moves the uniform columns to the front, and returns the diagonals in their new order.
func (w *sliceWriter[T]) sortDiagonals() []int32 {
	w.indices = append(w.indices[:0], w.diagonals...)
	diagonals, weights, front := w.indices, w.weights, 0
	for k := range weights {
		if isUniform(&weights[k]) {
			if k != front {
				diagonals[k], diagonals[front], weights[k], weights[front] = diagonals[front], diagonals[k], weights[front], weights[k]
			}
			front++
		}
	}
	w.uniform = front
	return diagonals
}
