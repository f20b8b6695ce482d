package hierarchy

import (
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
)

// hasWhiskers reports whether over a fifth of the free vertices have at most two neighbours. If so, it keeps their degrees.
func (l *Level) hasWhiskers(on *host.Host) bool {
	if !mayHaveWhiskers(l.Graph) {
		return false
	}
	degrees := graph.Degrees(on, l.Graph)
	if 5*parallel.Sum(on, len(degrees), func(lo, hi int) int { return countWhiskers(degrees[lo:hi]) }) > len(degrees) {
		l.degrees = degrees
	}
	return l.degrees != nil
}

// mayHaveWhiskers looks at runs of vertices, and counts only the edges in their own rows. That rules a mesh out.
func mayHaveWhiskers(g *graph.Graph) bool {
	const runs, length = 61, 64
	if g.Free() < runs*length {
		return true
	}
	whiskers := 0
	for run := range runs {
		var degrees [length]uint8
		first := run * (g.Free() - length) / (runs - 1)
		for i := range degrees {
			row := graph.FreeRow(g, first+i)
			degrees[i] += uint8(min(3, len(row)))
			for _, v := range row {
				if int(v)-first >= length {
					break
				}
				degrees[int(v)-first]++
			}
		}
		whiskers += countWhiskers(degrees[:])
	}
	return 8*whiskers > runs*length
}

func countWhiskers(degrees graph.Counts) (whiskers int) {
	for _, degree := range degrees {
		whiskers += atMost(int(degree), 2)
	}
	return whiskers
}

// atMost is 1 if a ≤ b, and else 0, without a branch.
func atMost(a, b int) int { return int(uint64(a-b-1) >> 63) }

// isWellGrounded reports whether every vertex has so much of its volume in an edge to the ground, as
// in a short time step, that a smoother converges in less time than coarser levels take to build.
func isWellGrounded[T graph.Real](on *host.Host, arcs *graph.Rows[T]) bool {
	const leastShare = 0.02
	return !slices.Contains(parallel.Map(on, arcs.Len(), func(lo, hi int) bool {
		for v := lo; v < hi; v++ {
			row := arcs.Row(v)
			if volume, _ := graph.Weigh(row); len(row) > 0 && (int(row[len(row)-1].To) < arcs.Len() || row[len(row)-1].W < leastShare*volume) {
				return false
			}
		}
		return true
	}), false)
}
