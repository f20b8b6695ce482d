package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// Clusters returns the aggregates that g has if its edges of at least a given magnitude are shorts, and their number.
// That number is the aggregate of the vertices that the shorts hold at zero, by the ground or by a clash of signs.
func Clusters(on *host.Host, g *graph.Graph, lightest float64) (step *format.Contraction, count int) {
	// The sets are of the double cover, in which 2v stands for x_v and 2v+1 for its negative.
	free, sets := int32(g.Free()), graph.NewSets(on, 2*g.Free()+2)
	sets.Join(2*free, 2*free+1)
	for u := range free {
		to, weight := g.Row(int(u))
		for k, v := range to {
			if math.Abs(weight[k]) >= lightest {
				other := 2*v + int32(math.Float64bits(weight[k])>>63)
				sets.Join(2*u, other)
				sets.Join(2*u+1, other^1)
			}
		}
	}
	set, _ := sets.Number()
	step = &format.Contraction{Group: make([]int32, free), Flipped: make([]bool, free)}
	number := make([]int32, len(set))
	for v := range free {
		if plus, minus := set[2*v], set[2*v+1]; plus != minus && number[plus] == 0 {
			count++
			number[plus], number[minus] = int32(count), int32(count)
		}
	}
	for v := range free {
		plus, minus := set[2*v], set[2*v+1]
		if step.Group[v], step.Flipped[v] = number[plus]-1, minus < plus; plus == minus {
			step.Group[v] = int32(count)
		}
	}
	return step, count
}
