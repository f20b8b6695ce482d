package policy

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// Ground is the ground's number in the rows that IsExpanding is given.
const Ground = math.MaxInt32

// IsExpanding is the auto policy's test for a graph that needs only a smoother, where the graph's
// rows lie elsewhere. rowsOf fetches some. It may number the free vertices as it meets them, and sample returns a random one.
func IsExpanding(vertices, edges int, sample func() int32, rowsOf func(wanted []int32) map[int32][]graph.Arc[float64]) bool {
	balls := newBalls[float64](vertices, edges, Ground, thorough, sample)
	for isOpen(balls) {
		rows := rowsOf(allWanted(balls))
		for _, b := range balls {
			b.growBy(rows)
		}
	}
	return thorough.isMetBy(leaving(balls))
}
