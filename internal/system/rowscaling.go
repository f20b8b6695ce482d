package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// If dividing its rows makes a matrix symmetric, the ratio of two mirrors is that of their rows' factors.
// So the factors spread from one row of each component, along any spanning tree.
// Ranks take turns to spread them through their own rows, and to pass them on to the others' ghosts.

// A spreading finds the factors breadth first, so that few roundings lie between any two.
type spreading struct {
	mirrors
	rowScaling
	// arcs have their edge's number, plus one, for a weight.
	arcs    *graph.Rows[float64]
	reached []bool
	queue   []int32
	// lengths has each row's depth plus one, or zero until it is reached, in the form that ranks exchange.
	lengths []float64
	// faint has the arcs whose entries are lost beside their diagonals. They may be what
	// cancellation left, so they are followed only where nothing else leads on.
	faint []graph.Edge
}

// spread returns the scaling that gives the first row of each component its factor in roots.
func (m mirrors) spread(roots []float64) rowScaling {
	n := m.graph.N
	s := &spreading{mirrors: m, reached: make([]bool, n), lengths: zeros(m.on, n)}
	s.factors, s.depth = slices.Clone(roots), memory.Make[int32](m.on, n)
	numbers := zeros(m.on, len(m.upper))
	eachEdge(m.graph, func(k, u, v int) {
		if m.upper[k] != 0 && m.lower[k] != 0 && !m.isHeld(u) && !m.isHeld(v) {
			numbers[k] = float64(k + 1)
		}
	})
	links := graph.Reweighted(m.on, m.graph, numbers)
	s.arcs = graph.Adjacency[float64](m.on, links, n, 1)
	s.startFromFirstRows(m.Ranks.Components(m.on, links))
	for m.anywhere(len(s.queue)+len(s.faint) > 0) {
		if m.anywhere(len(s.queue) > 0) {
			s.search()
		} else {
			s.followFaint()
		}
		s.reachGhosts()
	}
	rated := m.rate(s.rowScaling)
	if rated.agreement == toCyclesRounding && s.relax() {
		return m.rate(s.rowScaling)
	}
	return rated
}

// startFromFirstRows queues the first row of each component, on the first rank that has one.
func (s *spreading) startFromFirstRows(parts *Components) {
	precedence := -float64(s.Ranks.Rank())
	first := slices.Repeat([]float64{math.Inf(-1)}, parts.count())
	for _, c := range parts.Of[:s.rows()] {
		first[c] = precedence
	}
	parts.Groups.Maxima(first)
	for u, c := range parts.Of[:s.rows()] {
		if first[c] == precedence {
			first[c] = math.Inf(-1)
			s.reach(int32(u))
		}
	}
	s.reachGhosts()
}

func (s *spreading) reach(u int32) {
	s.reached[u] = true
	s.lengths[u] = float64(s.depth[u] + 1)
	s.queue = append(s.queue, u)
}

// search empties the queue, and reaches all the rank's own rows that need no faint arc.
func (s *spreading) search() {
	for len(s.queue) > 0 {
		u := s.queue[0]
		s.queue = s.queue[1:]
		for _, arc := range s.arcs.Row(int(u)) {
			switch e := (graph.Edge{U: u, V: arc.To, W: arc.W}); {
			case s.reached[e.V] || int(e.V) >= s.rows():
			case s.isFaint(e):
				s.faint = append(s.faint, e)
			default:
				s.follow(e)
			}
		}
	}
}

func (s *spreading) followFaint() {
	for len(s.faint) > 0 {
		s.follow(s.faint[0])
		s.faint = s.faint[1:]
		s.search()
	}
}

// reachGhosts queues those that their owners have reached since the last call.
func (s *spreading) reachGhosts() {
	if !s.Ranks.IsShared() {
		return
	}
	s.Ranks.Refresh(s.factors)
	s.Ranks.Refresh(s.lengths)
	for u := s.rows(); u < s.graph.N; u++ {
		if s.lengths[u] > 0 && !s.reached[u] {
			s.depth[u] = int32(s.lengths[u]) - 1
			s.reach(int32(u))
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
	s.reach(e.V)
}
