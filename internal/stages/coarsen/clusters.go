package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// Clusters makes an aggregate of each set of vertices that edges of magnitude at least lightest connect, as if those
// edges were short circuits. It returns the aggregates and their count. Vertices that such edges tie to the ground,
// or to their own negatives, are held at zero, and have count as their group.
func Clusters(on *host.Host, g *graph.Graph, lightest float64) (step *format.Contraction, count int) {
	// The sets are those of the double cover, in which 2v stands for x_v and 2v+1 for its negative.
	free := int32(g.Free())
	sets := graph.NewSets(on, 2*g.Free()+2)
	sets.Join(2*free, 2*free+1)
	graph.EachEdge(on, g, func(u, v int, w float64) {
		if math.Abs(w) >= lightest {
			negative := int32(math.Float64bits(w) >> 63)
			other := int32(2*v) + negative
			sets.Join(int32(2*u), other)
			sets.Join(int32(2*u+1), other^1)
		}
	})
	set, _ := sets.Number()
	step = &format.Contraction{Group: make([]int32, free), Flipped: make([]bool, free)}
	number := make([]int32, len(set)) // One more than each set's aggregate, or zero while it has none.
	for v := range free {
		plus, minus := set[2*v], set[2*v+1]
		if plus != minus && number[plus] == 0 {
			count++
			number[plus], number[minus] = int32(count), int32(count)
		}
	}
	for v := range free {
		plus, minus := set[2*v], set[2*v+1]
		step.Group[v] = number[plus] - 1
		step.Flipped[v] = minus < plus
		if plus == minus {
			step.Group[v] = int32(count)
		}
	}
	return step, count
}
