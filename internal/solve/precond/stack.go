package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// A stack collects the links of consecutive levels in one precision.
type stack[T kernel.Real] struct {
	*build
	links []link[T]
	// linear rules out inner conjugate gradients from here down.
	linear bool
	// aggregated says that an aggregation lies above the level in hand, and smoothed that a cycle round a subgraph does.
	aggregated, smoothed bool
}

// store puts a level's graph in SELL.
func (s *stack[T]) store(l *policy.Level) *kernel.Laplacian[T] {
	return s.recorded(policy.Stored[T](s.on, l, s.Weights.Unit()))
}

// recorded notes that the level in hand is stored as a.
func (s *stack[T]) recorded(a *kernel.Laplacian[T]) *kernel.Laplacian[T] {
	s.record().Storage, s.record().Layout = SELL, a.Layout
	return a
}

// addSolver adds what solves a level for the one above: its step, inside any iteration that the plan asks for.
func (s *stack[T]) addSolver(l *policy.Level) {
	plan := l.Iteration
	isSolvedExactly := s.isDirect(l) || l.Step == nil && s.Last != nil
	isAppliedOnce := plan.Steps <= 1 && !plan.Chebyshev || l.Graph.Spool != nil
	if isSolvedExactly || isAppliedOnce {
		s.addStep(l, nil)
		return
	}
	s.linear = s.linear || plan.Chebyshev
	a, count := s.store(l), max(1, plan.Steps)
	if s.linear {
		s.links = append(s.links, innerChebyshev(s.on, a, count, s.bounds(plan, count)))
	} else {
		s.links = append(s.links, innerCG(s.on, a, count))
	}
	s.addStep(l, a)
}

// addStep adds a level's own operator. a is its graph if that is stored already, and otherwise nil.
// The operator then takes a's layout, if that costs nothing.
func (s *stack[T]) addStep(l *policy.Level, a *kernel.Laplacian[T]) {
	s.record().Single = graph.IsSingle[T]()
	on, scale := s.on, 1/s.Weights.Unit()
	var wanted kernel.Layout
	if a != nil {
		wanted = a.Layout
	}
	var made link[T]
	switch step := l.Step.(type) {
	case *format.Sparsification:
		made = s.sparsification(l)
	case *format.Elimination:
		if l.Factor != nil {
			made = supernodal[T](on, l.Factor, scale, wanted)
		} else {
			made = elimination[T](on, step, scale, wanted)
		}
	case *format.Contraction:
		made = aggregation(s.build, s.recorded(policy.Filtered[T](on, l, s.Weights.Unit())), step, Sweeps(!s.aggregated && merges(step), l.Deficit != nil))
		s.aggregated = true
	case *format.Renumbering:
		made = func(next node[T]) node[T] { return node[T]{next.Before(on, step.Order), next.n, next.bind} }
	case *format.Cover:
		made = cover[T](on, step, wanted)
	case nil:
		made = s.last(l, wanted, a)
	}
	s.links = append(s.links, made)
}

func (s *stack[T]) sparsification(l *policy.Level) link[T] {
	if !l.Smoothed {
		return func(next node[T]) node[T] { return next }
	}
	sweeps := subgraphSweeps
	if s.smoothed {
		sweeps = 1
	}
	s.smoothed = true
	return subgraphCycle(s.on, s.store(l), sweeps)
}

func (s *stack[T]) last(l *policy.Level, wanted kernel.Layout, a *kernel.Laplacian[T]) link[T] {
	switch {
	case s.Last != nil:
		return outside[T](s.Last, l.Graph.Free(), s.Weights.Unit())
	case s.isDirect(l):
		return elimination[T](s.on, wholeFactor(s.on, l), 1/s.Weights.Unit(), wanted)
	case a == nil:
		a = s.store(l)
	}
	return smoothing(a)
}

// merges reports whether a step does more than keep some vertices, in their order, and hold the others at zero.
func merges(c *format.Contraction) bool {
	var held, kept int32
	for _, group := range c.Group {
		held = max(held, group)
	}
	for _, group := range c.Group {
		if group != kept && group != held {
			return true
		}
		if group != held {
			kept++
		}
	}
	return false
}
