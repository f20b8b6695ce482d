package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// If dividing its rows makes a matrix symmetric, the ratio of two mirrors is that of their rows' factors.
// So the factors spread from one row of each component, along any spanning tree.

// A spreading finds the factors breadth first, so that few roundings lie between any two.
type spreading struct {
	mirrors
	rowScaling
	// arcs have their edge's number, plus one, for a weight.
	arcs    *graph.Rows[float64]
	reached []bool
	queue   []int32
	// faint has the arcs whose entries are lost beside their diagonals. They may be what
	// cancellation left, so they are followed only where nothing else leads on.
	faint []graph.Edge
}

// spread returns the scaling that gives the first row of each component its factor in roots.
func (m mirrors) spread(roots []float64) rowScaling {
	n := m.graph.N
	s := &spreading{mirrors: m, reached: make([]bool, n)}
	s.factors, s.depth = slices.Clone(roots), memory.Make[int32](m.on, n)
	numbers := zeros(m.on, len(m.upper))
	eachEdge(m.graph, func(k, u, v int) {
		if m.upper[k] != 0 && m.lower[k] != 0 && !m.isHeld(u) && !m.isHeld(v) {
			numbers[k] = float64(k + 1)
		}
	})
	s.arcs = graph.Adjacency[float64](m.on, graph.Reweighted(m.on, m.graph, numbers), n, 1)
	for root := range n {
		if !s.reached[root] {
			s.reached[root] = true
			s.searchFrom(int32(root))
		}
	}
	return m.rate(s.rowScaling)
}

func (s *spreading) searchFrom(root int32) {
	s.queue = append(s.queue[:0], root)
	for next := 0; next < len(s.queue) || len(s.faint) > 0; {
		if next == len(s.queue) {
			s.follow(s.faint[0])
			s.faint = s.faint[1:]
			continue
		}
		u := s.queue[next]
		next++
		for _, arc := range s.arcs.Row(int(u)) {
			switch e := (graph.Edge{U: u, V: arc.To, W: arc.W}); {
			case s.reached[e.V]:
			case s.isFaint(e):
				s.faint = append(s.faint, e)
			default:
				s.follow(e)
			}
		}
	}
}

// entries returns those of an arc in the rows of its two ends.
func (s *spreading) entries(e graph.Edge) (inU, inV float64) {
	k := int(e.W) - 1
	if e.U < e.V {
		return s.upper[k], s.lower[k]
	}
	return s.lower[k], s.upper[k]
}

func (s *spreading) isFaint(e graph.Edge) bool {
	const lost = 0x1p-44
	inU, inV := s.entries(e)
	return math.Abs(inU) <= lost*math.Abs(s.diagonal[e.U]) && math.Abs(inV) <= lost*math.Abs(s.diagonal[e.V])
}

// follow gives an arc's far end its factor, unless it has one.
func (s *spreading) follow(e graph.Edge) {
	if s.reached[e.V] {
		return
	}
	inU, inV := s.entries(e)
	s.factors[e.V] = s.factors[e.U] * (inV / inU)
	s.depth[e.V] = s.depth[e.U] + 1
	s.reached[e.V] = true
	s.queue = append(s.queue, e.V)
}
