package sparsifiers

import (
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A sketch is a rough sparsifier of all the edges that it has been given, in any order, with a few dozen for each vertex. It keeps
// a buffer, and whenever that is full, thins it to half by the resistances in the buffer itself (Kelner and Levin). The errors of
// the rounds do not add up (Kyng, Pachocki, Peng and Sachdeva). New edges pass the last round's sieve as they come.
type sketch struct {
	on *host.Host
	// budget is the bytes that it may take, and n the number of vertices so far.
	budget, n int
	sieve     sieve
	lists     [][]graph.Edge
	held      int
}

func newSketch(on *host.Host, budget int, seed uint64) *sketch {
	return &sketch{on: on, budget: budget, sieve: sieve{rate: 1, seed: seed}}
}

// capacity returns the most edges in the buffer.
func (s *sketch) capacity() int {
	affordable := (s.budget - s.n*sketchVertexBytes) / sketchEdgeBytes
	return max(leastCapacity, leastSketchEdges*s.n, min(affordable, mostSketchEdges*s.n))
}

// columns returns how many projections are solved for at a time. A block of them is quicker, and takes more memory.
func (s *sketch) columns() int {
	if s.budget < s.n*blockVertexBytes {
		return 1
	}
	return analysis.BlockWidth
}

// add takes edges on the vertices 0 to n-1. It changes the lists, and does not keep them.
func (s *sketch) add(lists [][]graph.Edge, n int) error {
	s.n = n
	var rest [][]graph.Edge
	for _, list := range lists {
		rest = slices.AppendSeq(rest, slices.Chunk(list, min(record.BlockValues, s.capacity()/8)))
	}
	for len(rest) > 0 {
		s.sieve.sift(s.on, rest, nil)
		for ; len(rest) > 0 && s.held+len(rest[0]) <= s.capacity(); rest = rest[1:] {
			s.lists, s.held = append(s.lists, slices.Clone(rest[0])), s.held+len(rest[0])
		}
		if len(rest) == 0 {
			break
		}
		if err := s.thin(float64(s.capacity()/2 - n)); err != nil {
			return err
		}
	}
	return nil
}

// graph empties the buffer into a graph.
func (s *sketch) graph() *graph.Graph {
	lists := s.lists
	s.lists, s.held = nil, 0
	return graph.FromEdges(s.on, s.n, false, lists...)
}

func (s *sketch) refill(edges []graph.Edge) { s.lists, s.held = [][]graph.Edge{edges}, len(edges) }

// thin leaves about so many edges, beside a heaviest forest, which is spared so that no bottleneck is cut.
func (s *sketch) thin(edges float64) (err error) {
	g := s.graph()
	s.sieve.gauge = gauge{}
	if s.sieve.gauge, err = newGauge(s.on, g, sketchProjections, s.columns(), random.Derive(s.sieve.seed, -1)); err != nil {
		return err
	}
	forest := tree.Heaviest(s.on, g).Member
	lists := slices.Collect(slices.Chunk(graph.EdgesOf(s.on, g), record.BlockValues))
	total := parallel.Total(s.on, len(lists), func(i int) (sum float64) {
		for _, e := range lists[i] {
			sum += s.sieve.leverage(e)
		}
		return sum
	})
	s.sieve.rate = edges / total
	s.sieve.sift(s.on, lists, func(list, k int) bool { return forest[list*record.BlockValues+k] })
	s.refill(slices.Concat(lists...))
	if 4*s.held > 3*s.capacity() { // The solves have failed, and so no edge is known to be of little use.
		return analysis.ErrUnresolved
	}
	return nil
}

// gauge returns that of the edges so far, with enough projections for a sparsifier that makes a promise.
func (s *sketch) gauge() (gauge, error) {
	g := s.graph()
	found, err := newGauge(s.on, g, projectionsFor(s.n), s.columns(), random.Derive(s.sieve.seed, -2))
	s.refill(graph.EdgesOf(s.on, g))
	return found, err
}
