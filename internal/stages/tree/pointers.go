package tree

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// numberRoots consumes a forest of pointers, whose roots point to themselves. It gives each
// member its root's number: 0 for the root first, unless that is negative, and from 1 for the others.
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
		moved = parallel.Sum(on, len(next), func(lo, hi int) int { return leap(other, next, lo, hi) })
	}
	parallel.Range(on, len(next), func(lo, hi int) {
		at := int32(offsets[lo/parallel.Grain] + 1)
		for v := lo; v < hi; v++ {
			if other[v] = at; int(next[v]) == v {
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

// shortenAscents collapses runs of rising pointers, within a few large spans.
func shortenAscents(on *host.Host, next []int32) {
	size := max(parallel.Grain, parallel.Blocks(len(next), 16))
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

// leap follows four pointers from each member of a span, and returns 0 if all end at roots.
func leap(to, from []int32, lo, hi int) int {
	moved := int32(0)
	for v := lo; v < hi; v++ {
		near := from[from[from[v]]]
		to[v] = from[near]
		moved |= to[v] ^ near
	}
	return int(min(moved, 1))
}
