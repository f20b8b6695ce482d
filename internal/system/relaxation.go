package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// Factors that spread along a tree put all the rounding of a cycle on the one edge that closes it. Rounding explains
// the mirrors if other factors leave no edge more than its own. In logarithms that is a system of difference
// constraints, which Bellman and Ford's method solves: lower any factor that is too high for a neighbour's, until none is.

// relax changes the factors to such ones, and reports whether it found them.
func (s *spreading) relax() bool {
	digits := s.digits()
	isQueued := make([]bool, s.graph.N)
	enqueue := func(u int32) {
		if !isQueued[u] {
			isQueued[u] = true
			s.queue = append(s.queue, u)
		}
	}
	for u := range int32(s.graph.N) {
		enqueue(u)
	}
	for visits := relaxationPasses * s.graph.N; s.anywhere(len(s.queue) > 0); {
		for ; len(s.queue) > 0 && visits > 0; visits-- {
			u := s.queue[0]
			s.queue, isQueued[u] = s.queue[1:], false
			for _, arc := range s.arcs.Row(int(u)) {
				if int(arc.To) < s.rows() && s.lowers(graph.Edge{U: u, V: arc.To, W: arc.W}, digits) {
					enqueue(arc.To)
				}
			}
		}
		if s.anywhere(len(s.queue) > 0) {
			return false
		}
		s.refreshGhosts(enqueue)
	}
	return true
}

// lowers reduces the factor of an arc's far end if rounding cannot explain how small its entry is, and reports whether it did.
func (s *spreading) lowers(arc graph.Edge, digits digits) bool {
	e := s.scaled(s.factors, int(arc.W)-1, int(min(arc.U, arc.V)), int(max(arc.U, arc.V)))
	inU, inV := s.entries(arc)
	near, far := math.Abs(inU/s.factors[arc.U]), math.Abs(inV/s.factors[arc.V])
	rounding := e.rounding(digits)
	if near-far <= rounding {
		return false
	}
	// A little is kept in hand, so that the arithmetic's own rounding cannot undo the step.
	s.factors[arc.V] *= far / (near - 0.99*rounding)
	return true
}

// refreshGhosts gives them their owners' factors, and calls changed for each that has a new one.
func (s *spreading) refreshGhosts(changed func(u int32)) {
	before := slices.Clone(s.factors[s.rows():])
	s.Ranks.Refresh(s.factors)
	for i, factor := range before {
		if u := s.rows() + i; s.factors[u] != factor {
			changed(int32(u))
		}
	}
}
