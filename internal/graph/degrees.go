package graph

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Counts holds a number for each vertex, which stops at MostCounted.
type Counts []uint8

// MostCounted is the greatest count.
const MostCounted = math.MaxUint8

// Add adds n ≥ 0 to v's count.
func (c Counts) Add(v int32, n int) { c[v] = uint8(min(MostCounted, int(c[v])+n)) }

// Tally calls count for spans of g's rows, and returns the total of what they add. Each
// thread counts apart, which is cheap since the counts are small enough to stay in cache.
func Tally(on *host.Host, g *Graph, count func(c Counts, lo, hi int)) Counts {
	const mostCopies = 8
	cuts := Balanced(g.Start)
	spans := len(cuts) - 1
	copies := make([]Counts, min(spans, mostCopies, on.Threads()))
	parallel.For(on, len(copies), func(i int) {
		copies[i] = memory.Make[uint8](on, g.N)
		count(copies[i], cuts[i*spans/len(copies)], cuts[(i+1)*spans/len(copies)])
	})
	parallel.Range(on, g.N, func(lo, hi int) {
		for _, other := range copies[1:] {
			for v := lo; v < hi; v++ {
				copies[0].Add(int32(v), int(other[v]))
			}
		}
	})
	return copies[0]
}

// Degrees returns how many free neighbours each free vertex has.
func Degrees(on *host.Host, g *Graph) Counts {
	ground := int32(g.Free())
	return Tally(on, g, func(c Counts, lo, hi int) {
		for _, v := range g.To[g.Start[lo]:g.Start[hi]] {
			c.Add(v, 1)
		}
		for u := lo; u < hi; u++ {
			upper := g.Start[u+1] - g.Start[u]
			if g.Ground && upper > 0 && g.To[g.Start[u+1]-1] == ground {
				upper--
			}
			c.Add(int32(u), upper)
		}
	})[:ground]
}
