package csb

import (
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A partition cuts the free vertices into runs of whole granules of 1<<shift.
type partition struct {
	cuts  []int
	shift uint
	// of has each granule's block row.
	of []uint16
}

// locate finds the places of some higher ends, and counts them by block row.
func (s *partition) locate(places []uint32, counts []int, to []int32) {
	cuts, of, shift := s.cuts, s.of, s.shift&31
	ground, groundRow := int32(cuts[len(cuts)-1]), uint16(len(cuts)-1)
	places = places[:len(to)]
	for k, v := range to {
		blockRow := of[v>>shift]
		if v == ground {
			blockRow = groundRow
		}
		places[k] = uint32(blockRow)<<16 | uint32(int(v)-cuts[blockRow])
		counts[blockRow]++
	}
}

// newPartition gives the block rows about equal work. They grow beyond the best size for the cache only
// where there would be so many tiles that each had few edges.
func newPartition(g *graph.Graph) *partition {
	const fewest, step, most, bestSize, mostSize = 32, 16, 256, 3 << 14, 1 << 16
	n := g.Free()
	s := &partition{cuts: []int{0}, shift: uint(min(14, max(4, bits.Len(uint(n>>12)))))}
	work, total := granuleWork(g, s.shift)
	count := max(fewest, min(most, step*parallel.Blocks(n, step*bestSize)))
	s.of = make([]uint16, len(work))
	for i, done, shares := 0, 0, 0; i < len(work); i++ {
		if first := i << s.shift; first < n && (done*count/total > shares || first-s.cuts[len(s.cuts)-1] == mostSize) {
			s.cuts, shares = append(s.cuts, first), done*count/total
		}
		s.of[i], done = uint16(len(s.cuts)-1), done+work[i]
	}
	s.cuts = append(s.cuts, n)
	return s
}

// granuleWork counts each granule's vertices and ends of edges, the higher ones from a sample.
func granuleWork(g *graph.Graph, shift uint) (work []int, total int) {
	const perVertex, samples = 2, 1 << 14
	n, stride := g.Free(), g.Edges()/samples|1
	work = make([]int, n>>shift+1)
	for k := 0; k < g.Edges(); k += stride {
		if v := int(g.To[k]); v < n {
			work[v>>shift] += stride
		}
	}
	for i := range work {
		lo, hi := parallel.Span(n, 1<<shift, i)
		work[i] += g.Start[hi] - g.Start[lo] + perVertex*(hi-lo)
		total += work[i]
	}
	return work, total
}
