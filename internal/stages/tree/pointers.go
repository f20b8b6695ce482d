package tree

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// numberRoots finds each member's root in a forest of pointers, by pointer jumping. Roots point to themselves, and next is overwritten.
// It returns the number of each member's root, and a count that is above all those numbers.
// The root first gets 0, unless first is negative, and the others get numbers from 1.
func numberRoots(on *host.Host, next []int32, first int) (number []int32, count int) {
	other := memory.Make[int32](on, len(next))
	offsets := parallel.Map(on, len(next), func(lo, hi int) (roots int) {
		for v := lo; v < hi; v++ {
			if int(next[v]) == v {
				roots++
			}
		}
		return roots
	})
	count = parallel.Offsets(offsets) + 1
	shortenAscents(on, next)
	for moved := 1; moved != 0; next, other = other, next {
		moved = parallel.Sum(on, len(next), func(lo, hi int) int { return jump(other, next, lo, hi) })
	}
	parallel.Range(on, len(next), func(lo, hi int) {
		at := int32(offsets[lo/parallel.Grain] + 1)
		for v := lo; v < hi; v++ {
			other[v] = at
			if int(next[v]) == v {
				at++
			}
		}
	})
	if first >= 0 {
		other[first] = 0
	}
	parallel.Range(on, len(next), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			next[v] = other[next[v]]
		}
	})
	return next, count
}

// shortenAscents shortens each path of pointers to ever higher members, within a few large spans. One backward pass does that.
func shortenAscents(on *host.Host, next []int32) {
	size := max(parallel.Grain, parallel.Blocks(len(next), ascentSpans))
	parallel.For(on, parallel.Blocks(len(next), size), func(block int) {
		lo, hi := parallel.Span(len(next), size, block)
		for v := hi - 1; v >= lo; v-- {
			via := int(next[v])
			if uint(via-lo) >= uint(hi-lo) {
				via = v
			}
			next[v] = next[via]
		}
	})
}

// jump sets to[v] to the member four pointers on from v, for v from lo to hi-1. It returns 0 if the last step moved none of them.
func jump(to, from []int32, lo, hi int) int {
	moved := int32(0)
	for v := lo; v < hi; v++ {
		near := from[from[from[v]]]
		to[v] = from[near]
		moved |= to[v] ^ near
	}
	return int(min(moved, 1))
}
