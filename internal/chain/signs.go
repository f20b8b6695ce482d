package chain

import (
	"fmt"
	"math"
	"os"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// signs are what a small sample tells of a graph.
type signs struct {
	// lowDegree is the share of vertices with at most two neighbours.
	lowDegree float64
	// scattered says that most neighbours are far apart in the numbering.
	scattered bool
	// expanding says that every sampled ball is well connected to the rest, or to the ground.
	expanding bool
}

func readSigns[T graph.Real](arcs *graph.Rows[T], seed uint64) (s signs) {
	const samples, balls, cached, leastConductance = 1024, 12, 1 << 15, 0.3
	n, source := arcs.Len(), random.New(seed)
	far, all := 0, 0
	for range samples {
		v := source.IntN(n)
		row := arcs.Row(v)
		if len(row) > 0 && int(row[len(row)-1].To) == n {
			row = row[:len(row)-1]
		}
		if len(row) <= 2 {
			s.lowDegree += 1.0 / samples
		}
		if len(row) > 0 {
			if all++; math.Abs(float64(int(row[source.IntN(len(row))].To)-v)) > float64(n)/16 {
				far++
			}
		}
	}
	s.scattered = n > cached && 2*far > all
	s.expanding = true
	var phis []float64
	for range balls {
		phi := conductance(arcs, int32(source.IntN(n)))
		phis = append(phis, math.Round(phi*100)/100)
		s.expanding = s.expanding && phi > leastConductance
	}
	if os.Getenv("T_v") != "" {
		fmt.Println("   signs", s, float64(far)/float64(all), phis)
	}
	_ = parallel.Grain
	return s
}

// conductance grows a ball from centre, breadth first along strong edges. It returns the least
// share of the ball's volume that left it at any time.
func conductance[T graph.Real](arcs *graph.Rows[T], centre int32) (least float64) {
	const strong = 0.25
	size, budget := min(256, arcs.Len()/4), max(1<<12, min(1<<16, len(arcs.Arcs)/32))
	inside := map[int32]bool{centre: false}
	least = 1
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
		if volume > 0 {
			least = min(least, cut/volume)
		}
	}
	return least
}
