package kernel

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// SliceOrder returns an order of the rows in which those of a slice have similar
// lengths, or nil if their own order wastes little. It moves no row far.
func SliceOrder(on *host.Host, start []int) []int32 {
	const window, longest = 1024, 255
	n := len(start) - 1
	wasteful := make([]bool, parallel.Blocks(n, window))
	count := parallel.Sum(on, n, func(lo, hi int) (count int) {
		for ; lo < hi; lo += window {
			if wasteful[lo/window] = isWasteful(start[lo : min(hi, lo+window)+1]); wasteful[lo/window] {
				count++
			}
		}
		return count
	})
	if count*4 <= len(wasteful) {
		return nil
	}
	order := memory.Raw[int32](on, n)
	parallel.For(on, len(wasteful), func(i int) {
		lo, hi := parallel.Span(n, window, i)
		key := func(v int) int {
			if !wasteful[i] {
				return 0
			}
			return longest - min(longest, start[v+1]-start[v])
		}
		var at [longest + 1]int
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

// isWasteful reports whether padding would add over a fifth to the given rows.
func isWasteful(start []int) bool {
	rows, cells := len(start)-1, 0
	for first := 0; first < rows; first += Lanes {
		width := 0
		for v := first; v < min(rows, first+Lanes); v++ {
			width = max(width, start[v+1]-start[v])
		}
		cells += width * Lanes
	}
	return cells*5 > (start[rows]-start[0])*6
}
