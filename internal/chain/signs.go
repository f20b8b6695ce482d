package chain

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/random"
)

// signs are what a sample of a graph's vertices tells of it.
type signs struct {
	// lowDegree is the share of vertices with at most two neighbours.
	lowDegree float64
	// far is the share of edges whose ends are far apart in the numbering.
	far float64
}

func readSigns[T graph.Real](arcs *graph.Rows[T], seed uint64) (s signs) {
	const samples = 512
	n, source := arcs.Len(), random.New(seed)
	for range samples {
		v := source.IntN(n)
		row := arcs.Row(v)
		if len(row) > 0 && int(row[len(row)-1].To) == n {
			row = row[:len(row)-1]
		}
		if len(row) <= 2 {
			s.lowDegree += 1.0 / samples
		}
		if len(row) > 0 && math.Abs(float64(int(row[source.IntN(len(row))].To)-v)) > float64(n)/16 {
			s.far += 1.0 / samples
		}
	}
	return s
}

// isExpanding reports whether every sampled ball is well connected to the rest, or to the ground.
func isExpanding[T graph.Real](arcs *graph.Rows[T], seed uint64) bool {
	const balls = 8
	source := random.New(seed)
	for range balls {
		if hasBottleneck(arcs, int32(source.IntN(arcs.Len()))) {
			return false
		}
	}
	return true
}

// hasBottleneck grows a ball from centre, breadth first along strong edges, and reports whether
// at some size little of its volume leaves it.
func hasBottleneck[T graph.Real](arcs *graph.Rows[T], centre int32) bool {
	const strong, leastLeaving = 0.25, 0.3
	size, budget := min(256, arcs.Len()/4), max(1<<12, min(1<<16, len(arcs.Arcs)/32))
	inside := make(map[int32]bool, size)
	volume, cut := 0.0, 0.0
	for queue := []int32{centre}; len(queue) > 0 && size > 0 && budget > 0; queue, size = queue[1:], size-1 {
		row, heaviest := arcs.Row(int(queue[0])), 0.0
		budget -= len(row)
		inside[queue[0]] = true
		for _, a := range row {
			heaviest = max(heaviest, math.Abs(float64(a.W)))
		}
		for _, a := range row {
			w := math.Abs(float64(a.W))
			in, queued := inside[a.To]
			if volume, cut = volume+w, cut+w; in {
				cut -= 2 * w
			} else if !queued && w >= strong*heaviest && int(a.To) < arcs.Len() && len(queue) <= size {
				inside[a.To], queue = false, append(queue, a.To)
			}
		}
		if cut < leastLeaving*volume {
			return true
		}
	}
	return false
}
