package graph

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Tally is a parallel reduction over the edges, which gives a few bits for each free vertex, such as its degree.
// Each thread has a run of the rows, and packs its results for the vertices that they reach into words of its own,
// which are small enough to stay in cache. The threads' words are then merged.
type Tally struct {
	// Bits is the number of bits for each vertex, a power of two up to 64.
	Bits int
	// Visit records the edges of the rows lo to hi-1 in words. Those are zero at first, and start with the bits
	// of vertex first. It must leave the ground out.
	Visit func(words []uint64, first, lo, hi int)
	// Merge combines two threads' words. Their order must not matter.
	Merge func(into, from []uint64)
}

// Over returns the words for all of g's free vertices.
func (t Tally) Over(on *host.Host, g *Graph) []uint64 {
	perWord := 64 / t.Bits
	cuts := Balanced(g.Start[:g.Free()+1])
	spans := len(cuts) - 1
	all := memory.Raw[uint64](on, g.Free()/perWord+1)
	parts := make([][]uint64, min(spans, mostTallyParts, on.Threads()))
	rowsOf := func(part int) (lo, hi int) { return cuts[part*spans/len(parts)], cuts[(part+1)*spans/len(parts)] }
	parallel.Range(on, len(all), func(lo, hi int) { clear(all[lo:hi]) })
	parallel.For(on, len(parts), func(part int) {
		lo, hi := rowsOf(part)
		words := all
		if part > 0 {
			parts[part] = memory.Make[uint64](on, Reach(g, lo, hi)/perWord+1-lo/perWord)
			words = parts[part]
		}
		t.Visit(words, lo/perWord*perWord, lo, hi)
	})
	parallel.Range(on, len(all), func(lo, hi int) {
		for part, words := range parts {
			row, _ := rowsOf(part)
			first := row / perWord
			from, to := max(lo, first), min(hi, first+len(words))
			if from < to {
				t.Merge(all[from:to], words[from-first:to-first])
			}
		}
	})
	return all
}

// Reach returns a number above every free vertex that the rows lo to hi-1 touch. It is the least such number,
// unless that is near the graph's end.
func Reach(g *Graph, lo, hi int) int {
	free := int32(g.Free())
	last := int32(hi - 1)
	// The last rows usually reach furthest, and in a scattered graph they soon reach nearly everything.
	for end := g.Start[hi]; end > g.Start[lo]; end -= reachChunk {
		for _, v := range g.To[max(g.Start[lo], end-reachChunk):end] {
			last = max(last, v&((v-free)>>31)) // The ground counts as 0.
		}
		if free-last < (free-int32(lo))/nearlyAll {
			return int(free)
		}
	}
	return int(last) + 1
}

// ByHigherEnd divides the vertices among the threads. For each thread's range, lo to hi-1, it visits in order the runs of edges
// whose higher ends may lie there. So a sum at each vertex has the same rounding as one thread would give it.
func ByHigherEnd(on *host.Host, g *Graph, visit func(lo, hi int, to []int32, weight []float64)) {
	g = WithPlainGround(g)
	cuts := Balanced(g.Start)
	reaches := make([]int, len(cuts)-1)
	parallel.For(on, len(reaches), func(span int) { reaches[span] = Reach(g, cuts[span], cuts[span+1]) })
	parts := min(on.Threads(), len(reaches))
	parallel.For(on, parts, func(part int) {
		lo, hi := g.N*part/parts, g.N*(part+1)/parts
		for span, reach := range reaches {
			first, last := g.Start[cuts[span]], g.Start[cuts[span+1]]
			overlaps := cuts[span] < hi && reach > lo
			if overlaps {
				visit(lo, hi, g.To[first:last], g.Weight[first:last])
			}
		}
	})
}
