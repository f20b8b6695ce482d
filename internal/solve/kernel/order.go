package kernel

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// SliceOrder returns an order of the rows in which those of a slice have similar lengths, or nil if their own
// order needs little padding. It is the sorting of SELL-C-σ: a counting sort by falling length, within windows of σ rows.
func SliceOrder(on *host.Host, start []int) []int32 {
	n := len(start) - 1
	wasteful := make([]bool, parallel.Blocks(n, sortWindow))
	count := parallel.Sum(on, n, func(lo, hi int) (count int) {
		for ; lo < hi; lo += sortWindow {
			wasteful[lo/sortWindow] = isWasteful(start[lo : min(hi, lo+sortWindow)+1])
			if wasteful[lo/sortWindow] {
				count++
			}
		}
		return count
	})
	if count*fewWindows <= len(wasteful) {
		return nil
	}
	order := memory.Raw[int32](on, n)
	parallel.For(on, len(wasteful), func(i int) {
		lo, hi := parallel.Span(n, sortWindow, i)
		key := func(v int) int {
			if !wasteful[i] {
				return 0
			}
			return longestSorted - min(longestSorted, start[v+1]-start[v])
		}
		var at [longestSorted + 1]int
		for v := lo; v < hi; v++ {
			at[key(v)]++
		}
		parallel.Offsets(at[:])
		for v := lo; v < hi; v++ {
			order[lo+at[key(v)]] = int32(v)
			at[key(v)]++
		}
	})
	return order
}

// isWasteful reports whether the rows with the given offsets would need too much padding in their own order.
func isWasteful(start []int) bool {
	rows := len(start) - 1
	cells := 0
	for first := 0; first < rows; first += Lanes {
		width := 0
		for v := first; v < min(rows, first+Lanes); v++ {
			width = max(width, start[v+1]-start[v])
		}
		cells += width * Lanes
	}
	entries := start[rows] - start[0]
	return cells*mostPadding > entries*(mostPadding+1)
}
