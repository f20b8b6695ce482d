package kernel

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// In a mesh that is numbered line by line, the entries of a slice lie on a few diagonals of the matrix.
// Stored by diagonals (DIA), the slice needs one index for each, and reads x in contiguous runs.

// tryDiagonals reports whether the slice can be stored by diagonals, and if so fills its columns.
// In a block where that keeps failing, it tries less and less often.
func (w *sliceWriter[T]) tryDiagonals() bool {
	if w.pause > 0 {
		w.pause--
		return false
	}
	if w.findDiagonals() {
		w.failures = 0
		return true
	}
	w.diagonals = w.diagonals[:0]
	w.pause = max(0, w.failures-freeFailures) * pauseSlices
	w.failures++
	return false
}

// findDiagonals fills the columns as diagonals, and reports false if that would take too many.
func (w *sliceWriter[T]) findDiagonals() bool {
	// Neighbouring slices of a mesh have the same diagonals, moved on by Lanes.
	for k := range w.diagonals {
		w.diagonals[k] += Lanes
	}
	last := len(w.diagonals) - 1
	reusable := last >= 0 && last < wideBand && last*Lanes < w.entries && int(w.diagonals[last]) < w.source.Columns
	if reusable && w.fillDiagonals() {
		return true
	}
	w.diagonals = w.diagonals[:0]
	most := min(mostColumns, diagonalCells*w.entries/(diagonalEntries*Lanes)+1)
	if w.fillBand(most) {
		return true
	}
	// The first and the last row usually have all the diagonals between them.
	if !w.addDiagonals(0, most) || !w.addDiagonals(Lanes-1, most) {
		return false
	}
	if len(w.diagonals)*Lanes >= w.entries && w.fillDiagonals() {
		return true
	}
	for lane := int32(1); lane < Lanes-1; lane++ {
		if !w.addDiagonals(lane, most) {
			return false
		}
	}
	return w.fillDiagonals()
}

// fillBand stores every diagonal from the slice's first to its last, which needs no search.
// It reports false if there are more than most of them, or if the slice is too sparse for a wide band.
func (w *sliceWriter[T]) fillBand(most int) bool {
	lo, hi := int32(math.MaxInt32), int32(-1)
	for lane := range Lanes {
		row := w.row(lane)
		if len(row) > 0 {
			lo, hi = min(lo, row[0].To-int32(lane)), max(hi, row[len(row)-1].To-int32(lane))
		}
	}
	if most < wideBand || lo < 0 || hi < lo || int(hi-lo) >= most {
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

// addDiagonals merges the diagonals of one row into w.diagonals, which is sorted. It reports false
// if there would be more than most, if one would start before the vector does, or if the row is not in order.
func (w *sliceWriter[T]) addDiagonals(lane int32, most int) bool {
	row := w.row(int(lane))
	if len(row) > most {
		return false
	}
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

// fillDiagonals fills a column of weights for each of w.diagonals, and reports whether every entry lies on one of them.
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
	diagonals := w.indices
	weights := w.weights
	front := 0
	for k := range weights {
		if isUniform(&weights[k]) {
			if k != front {
				diagonals[k], diagonals[front] = diagonals[front], diagonals[k]
				weights[k], weights[front] = weights[front], weights[k]
			}
			front++
		}
	}
	w.uniform = front
	return diagonals
}

// SliceCost models the time of a product with one slice, in indexed entries, given the diagonal that each of its entries is on. It sorts those.
func SliceCost(diagonals []int32) float64 {
	entries := float64(len(diagonals))
	if len(diagonals) > wideBand*Lanes {
		return entries + sliceCost
	}
	slices.Sort(diagonals)
	return min(entries, diagonalCost*Lanes*float64(len(slices.Compact(diagonals)))) + sliceCost
}
