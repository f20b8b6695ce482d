package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// SliceOrder returns an order of the rows in which those of a slice have similar lengths, or nil if their own
// order needs little padding. It is the sorting of SELL-C-σ: by falling length, within windows of σ rows.
// It takes the rows' offsets in each matrix that will have this order, and sorts by the first before the others.
func SliceOrder(on *host.Host, starts ...[]int) []int32 {
	n := len(starts[0]) - 1
	wasteful := make([]bool, parallel.Blocks(n, sortWindow))
	count := parallel.Total(on, len(wasteful), func(i int) int {
		lo, hi := parallel.Span(n, sortWindow, i)
		wasteful[i] = slices.ContainsFunc(starts, func(start []int) bool { return isWasteful(start[lo : hi+1]) })
		if wasteful[i] {
			return 1
		}
		return 0
	})
	if count*fewWindows <= len(wasteful) {
		return nil
	}
	order := graph.Identity(on, n)
	parallel.For(on, len(wasteful), func(i int) {
		lo, hi := parallel.Span(n, sortWindow, i)
		for k := len(starts) - 1; k >= 0 && wasteful[i]; k-- {
			sortByLength(order[lo:hi], starts[k])
		}
	})
	return order
}

// sortByLength is a stable counting sort of a window's rows, with the longest first.
func sortByLength(rows []int32, start []int) {
	var unsorted [sortWindow]int32
	var keys [sortWindow]uint8
	var at [longestSorted + 1]int
	for i, v := range rows {
		unsorted[i] = v
		keys[i] = uint8(longestSorted - min(longestSorted, start[v+1]-start[v]))
		at[keys[i]]++
	}
	parallel.Offsets(at[:])
	for i, key := range keys[:len(rows)] {
		rows[at[key]] = unsorted[i]
		at[key]++
	}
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
