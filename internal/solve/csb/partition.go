package csb

import (
	"math/bits"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// mostSize is the most vertices in a block row, whose offsets must fit 16 bits.
const mostSize = 1 << 16

// A partition cuts the free vertices into block rows. Each is made of whole granules, which are runs of 1<<shift vertices.
type partition struct {
	cuts  []int
	shift uint
	// of has each granule's block row.
	of []uint16
}

// locate sets places[k] to the block row of vertex to[k] and its offset there, and counts the vertices in each block row.
func (s *partition) locate(places []uint32, counts []int, to []int32) {
	cuts := s.cuts
	of := s.of
	shift := s.shift & 31
	ground := int32(cuts[len(cuts)-1])
	groundRow := uint16(len(cuts) - 1)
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
	n := g.Free()
	shift := min(mostShift, max(leastShift, bits.Len(uint(n>>granuleBits))))
	s := &partition{cuts: []int{0}, shift: uint(shift)}
	work, total := granuleWork(g, s.shift)
	count := max(fewestBlockRows, min(mostBlockRows, blockRowStep*parallel.Blocks(n, blockRowStep*bestSize)))
	s.of = make([]uint16, len(work))
	done := 0   // The work of the granules so far.
	shares := 0 // How many of the count equal shares were done at the last cut.
	for i := range work {
		first := i << s.shift
		isFull := first-s.cuts[len(s.cuts)-1] == mostSize
		if first < n && (done*count/total > shares || isFull) {
			s.cuts = append(s.cuts, first)
			shares = done * count / total
		}
		s.of[i] = uint16(len(s.cuts) - 1)
		done += work[i]
	}
	s.cuts = append(s.cuts, n)
	return s
}

// granuleWork estimates each granule's work from its vertices and the ends of edges there. The higher ends are sampled.
func granuleWork(g *graph.Graph, shift uint) (work []int, total int) {
	n := g.Free()
	stride := g.Edges()/sampledEdges | 1
	work = make([]int, n>>shift+1)
	for k := 0; k < g.Edges(); k += stride {
		v := int(g.To[k])
		if v < n {
			work[v>>shift] += stride
		}
	}
	for i := range work {
		lo, hi := parallel.Span(n, 1<<shift, i)
		work[i] += g.Start[hi] - g.Start[lo] + vertexWork*(hi-lo)
		total += work[i]
	}
	return work, total
}
