package graph

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Tally gathers something about each free vertex from the edges at both its ends, in a form small enough to stay
// in cache. Each thread has a run of the rows, and words of its own for the vertices that they reach.
type Tally struct {
	// Bits is how many each vertex has, a power of two up to 64.
	Bits int
	// Visit takes the rows lo to hi-1. Its words, zero at first, start with vertex first's. It must leave the ground out.
	Visit func(words []uint64, first, lo, hi int)
	// Merge combines two threads' words. Their order must not matter.
	Merge func(into, from []uint64)
}

// Over returns the words for all of g's free vertices.
func (t Tally) Over(on *host.Host, g *Graph) []uint64 {
	const mostParts = 32
	perWord, cuts := 64/t.Bits, Balanced(g.Start[:g.Free()+1])
	spans, all := len(cuts)-1, memory.Raw[uint64](on, g.Free()/perWord+1)
	parts := make([][]uint64, min(spans, mostParts, on.Threads()))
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
			if from, to := max(lo, first), min(hi, first+len(words)); from < to {
				t.Merge(all[from:to], words[from-first:to-first])
			}
		}
	})
	return all
}

// Reach returns the end of the range of free vertices, from lo, that the rows lo to hi-1 touch.
func Reach(g *Graph, lo, hi int) int {
	const chunk = 1 << 10
	free, last := int32(g.Free()), int32(hi-1)
	// The last rows usually reach furthest, and in a scattered graph they soon reach nearly everything.
	for end := g.Start[hi]; end > g.Start[lo]; end -= chunk {
		for _, v := range g.To[max(g.Start[lo], end-chunk):end] {
			last = max(last, v&((v-free)>>31)) // The ground counts as 0.
		}
		if free-last < (free-int32(lo))/16 {
			return int(free)
		}
	}
	return int(last) + 1
}

// ByHigherEnd gives each thread the vertices from some lo to hi-1, and then in their order the runs
// of edges that may end there. A sum at each vertex is then the same as one thread would make it.
func ByHigherEnd(on *host.Host, g *Graph, visit func(lo, hi int, to []int32, weight []float64)) {
	g = &Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight} // The ground is a vertex like any other.
	cuts := Balanced(g.Start)
	reaches := make([]int, len(cuts)-1)
	parallel.For(on, len(reaches), func(span int) { reaches[span] = Reach(g, cuts[span], cuts[span+1]) })
	parts := min(on.Threads(), len(reaches))
	parallel.For(on, parts, func(part int) {
		lo, hi := g.N*part/parts, g.N*(part+1)/parts
		for span, reach := range reaches {
			if first, last := g.Start[cuts[span]], g.Start[cuts[span+1]]; cuts[span] < hi && reach > lo {
				visit(lo, hi, g.To[first:last], g.Weight[first:last])
			}
		}
	})
}
