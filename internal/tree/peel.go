package tree

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// peel lists a forest, given by packed arcs, by taking off leaves. Each span of vertices first
// makes a run of the subtrees that lie within it. waiting is room for a count at each vertex.
func peel(on *host.Host, up []uint64, waiting []int32) *Rooted {
	n := len(up)
	size := max(1<<15, parallel.Blocks(n, 16))
	leaving, runs := make([][]int32, parallel.Blocks(n, size)), make([][]int32, parallel.Blocks(n, size))
	parallel.For(on, len(runs), func(span int) {
		lo, hi := parallel.Span(n, size, span)
		leaving[span] = countChildren(up[lo:hi], waiting[lo:hi], int32(lo))
	})
	for _, list := range leaving {
		for _, v := range list {
			waiting[headOf(up[v])]++
		}
	}
	parallel.For(on, len(runs), func(span int) {
		lo, hi := parallel.Span(n, size, span)
		runs[span] = peelSpan(on, up, waiting, int32(lo), int32(hi))
	})
	r := &Rooted{Order: memory.Raw[int32](on, n+1)[:0], Runs: []int{0}}
	for _, run := range runs {
		r.Order = append(r.Order, run...)
		r.Runs = append(r.Runs, len(r.Order))
	}
	r.Order = peelRest(up, waiting, leaving, r.Order)
	r.Parent, r.Weight = memory.Raw[int32](on, len(r.Order)), memory.Raw[float64](on, len(r.Order))
	parallel.Range(on, len(r.Order), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			arc := up[r.Order[k]]
			r.Parent[k], r.Weight[k] = headOf(arc), math.Float64frombits(uint64(weightOf(arc))<<32)
		}
	})
	return r
}

// countChildren counts within a span. A root waits for ever, and a vertex whose parent
// is outside the span waits for peelRest. It returns the latter.
func countChildren(up []uint64, waiting []int32, first int32) (leaving []int32) {
	clear(waiting)
	for i, arc := range up {
		if parent := headOf(arc) - first; arc != 0 && uint(parent) < uint(len(waiting)) {
			waiting[parent]++
		} else if waiting[i]++; arc != 0 {
			leaving = append(leaving, first+int32(i))
		}
	}
	return leaving
}

// peelSpan follows each window of leaves upwards before the next, so the order stays local.
func peelSpan(on *host.Host, up []uint64, waiting []int32, lo, hi int32) []int32 {
	const window = 1024
	order, queued := memory.Raw[int32](on, int(hi-lo)+1), 0
	for scanned, done := lo, 0; scanned < hi; {
		for end := scanned + min(hi-scanned, window); scanned < end; scanned++ {
			order[queued] = scanned
			queued += 1 - differ(waiting[scanned], 0)
		}
		for ; done < queued; done++ {
			parent := headOf(up[order[done]])
			waiting[parent]--
			order[queued] = parent
			queued += (1 - differ(waiting[parent], 0)) & int(uint32(parent-scanned)>>31)
		}
	}
	return order[:queued]
}

// peelRest appends the vertices that no span could take. order has room for one more.
func peelRest(up []uint64, waiting []int32, leaving [][]int32, order []int32) []int32 {
	order, queued, done := order[:cap(order)], len(order), len(order)
	release := func(v int32) {
		waiting[v]--
		order[queued] = v
		queued += 1 - differ(waiting[v], 0)
	}
	for _, list := range leaving {
		for _, v := range list {
			release(v)
		}
		for ; done < queued; done++ {
			release(headOf(up[order[done]]))
		}
	}
	return order[:queued]
}
