package distributed

import (
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/precond"
	"github.com/sddkit/sddkit/internal/refine"
)

// Budgets are the iterations still to go at which the next preconditioner is quicker, or else how long its user will wait.
const (
	multilevelBudget = 150
	smootherBudget   = 200
	measuredBudget   = 300
	strongestBudget  = 5000
	requestedBudget  = 100000
)

func newBuilder[T kernel.Real](s *setup, g *Graph) *builder[T] {
	b := &builder[T]{Parts: precond.NewParts[T](g.On), setup: s, visits: 1}
	s.workspaces = append(s.workspaces, b.Workspace)
	return b
}

// preconditioner consumes a first level, and returns its preconditioner and budget.
func (b *builder[T]) preconditioner(l *level[T]) (*precond.Preconditioner, float64) {
	budget := multilevelBudget
	if b.NoFallback {
		budget = requestedBudget
	} else if l.expanding {
		budget = smootherBudget
	}
	return precond.Whole[T](b.outer(l)), float64(budget)
}

// outer returns any exact steps, in float64, round the outer iteration.
func (b *builder[T]) outer(l *level[T]) (precond.Part[float64], krylov.Outer) {
	exact := precond.Parts[float64]{Workspace: b.Workspace}
	if !l.expanding && l.deficit == nil && hasWhiskers(l.Graph) {
		factor, next := prune(exact, l.release(), l.scale, b.seed())
		part, outer := b.outer(b.level(next, "by elimination"))
		return factor(part), outer
	}
	b.budget = float64(l.work())
	a, m := b.first(l)
	outer := krylov.NewOuterCG[T](space[float64]{exact.Space(a.stored.N), a.space.comm}, a.space, krylov.System[T]{A: a, M: m})
	return precond.Part[float64]{Layout: a.stored.Layout, N: a.stored.N, Operator: outer}, outer
}

// first returns the outer iteration's matrix and preconditioner. The vectors stay where they are
// through all the fallbacks, so one that finds its level badly placed moves them in each application.
func (b *builder[T]) first(l *level[T]) (*matrix[T], krylov.Operator[T]) {
	if b.effort == hierarchy.Measured {
		a, n := newMatrix(b.Parts, l), l.Len()
		g, p := b.arrange(l, true)
		if g != nil {
			placed, m := b.cycle(b.level(g, "by partitioning"))
			return a, b.InLayout(movedPart(b.Parts, n, p, placed.part(m)), a.stored.Layout)
		}
	}
	return b.cycle(l)
}

// fallbacks returns what a solve goes on with if the first preconditioner is slow: aggregation by
// algebraic distance, and then sampled elimination, both in float64.
func (s *setup) fallbacks(g *Graph) []refine.Fallback {
	if s.NoFallback {
		return nil
	}
	fallback := func(effort hierarchy.Effort, budget float64) refine.Fallback {
		return refine.Fallback{Budget: budget, Build: func() *precond.Preconditioner {
			if s.OnFallback != nil {
				s.OnFallback()
			}
			b := newBuilder[float64](s, g)
			b.effort = effort
			made, _ := b.preconditioner(&level[float64]{Graph: g, scale: 1 / s.weights.Unit()})
			return made
		}}
	}
	return []refine.Fallback{fallback(hierarchy.Measured, measuredBudget), fallback(hierarchy.Strongest, strongestBudget)}
}
