package chain

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/solve"
)

// An order lists the caller's vertices as a solver numbers them. It is nil if they are numbered alike.
type order []int32

// in returns the caller's values in the solver's order, in room if that takes a copy.
func (o order) in(on *host.Host, values []float64, room *[]float64) []float64 {
	if o == nil {
		return values
	}
	if *room == nil {
		*room = memory.Raw[float64](on, len(o))
	}
	parallel.Range(on, len(o), func(lo, hi int) {
		ordered := (*room)[lo:hi]
		for i, v := range o[lo:hi] {
			ordered[i] = values[v]
		}
	})
	return *room
}

// out gives the caller the solver's values, times a factor.
func (o order) out(on *host.Host, result, values []float64, factor float64) {
	if o == nil {
		parallel.Scale(on, result, values, factor)
		return
	}
	parallel.Range(on, len(o), func(lo, hi int) {
		for i, v := range o[lo:hi] {
			result[v] = values[lo+i] * factor
		}
	})
}

// systemLevel returns the level that a solver of an auto chain takes for its system. That is the one
// after a leading renumbering, since residuals and proofs gain from the new order as much as products do.
func systemLevel(c *format.Chain) int {
	if _, renumbered := c.Levels[0].Step.(*format.Renumbering); renumbered {
		return 1
	}
	return 0
}

// skipRenumbering makes the solver's chain start at its system's level. Answers are then checked against
// that level, so it is compared with the first, unless that has no edges left: this solver's policy then renumbered it.
func (s *Solver) skipRenumbering() {
	levels, plan := s.chain.Levels, s.chain.Plan
	step, renumbered := levels[0].Step.(*format.Renumbering)
	if !renumbered || s.graph.Start != nil && !graph.IsRenumbered(s.on, s.graph, levels[1].Graph, step.Order) {
		return
	}
	s.order, s.graph = step.Order, levels[1].Graph
	s.chain = &format.Chain{Levels: levels[1:], Plan: &format.Plan{Method: plan.Method, Levels: slices.Concat(plan.Levels[:1], plan.Levels[2:])}}
	if given := s.null.Component; given != nil {
		s.null = &solve.NullSpace{Count: s.null.Count, Component: make([]int32, len(given))}
		for i, v := range s.order {
			s.null.Component[i] = given[v]
		}
	}
	if s.options.Lean {
		dropEdges(&levels[0])
	}
}

// dropEdges leaves a level only its graph's size. Whoever else has the graph keeps it whole.
func dropEdges(level *format.Level) {
	g := level.Graph
	level.Graph = &graph.Graph{N: g.N, Ground: g.Ground}
}
