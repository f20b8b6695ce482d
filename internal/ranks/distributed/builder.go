package distributed

import (
	"context"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
)

// A builder makes the levels that a policy.Chooser asks for, from the first down, across ranks.
// What the chooser looks at is summed over the ranks, so they all choose alike.
type builder[T kernel.Real] struct {
	precond.Parts[T]
	*setup
	chooser policy.Chooser
	// partitioned is the share of the edges that the last partition left in the cut.
	partitioned float64
	// aggregated says that some finer level has been aggregated.
	aggregated bool
	// isSmoother says that the preconditioner is a smoother alone.
	isSmoother bool
}

func newBuilder[T kernel.Real](s *setup, on *host.Host, effort policy.Effort) *builder[T] {
	b := &builder[T]{Parts: precond.NewParts[T](on), setup: s}
	b.chooser = policy.Chooser{Effort: effort, Signed: s.system.Weights.Signed, MustSample: effort == policy.Strongest}
	s.workspaces = append(s.workspaces, b.Workspace)
	return b
}

// level reports a new graph, and wraps it as a level.
func (b *builder[T]) level(g *Graph, how string) *level[T] {
	b.announce(g, how)
	return &level[T]{Graph: g, scale: 1 / b.system.Weights.Unit()}
}

func (b *builder[T]) seed() uint64 { return random.Derive(b.Seed, b.levels) }

// size returns the cost of a level for the K-cycle's plan. That is its work, rescaled if a test has replaced leastWork.
func (b *builder[T]) size(l *level[T]) int { return l.work() * leastWork / b.leastWork }

// preconditioner consumes a first level.
func (b *builder[T]) preconditioner(l *level[T]) *precond.Preconditioner {
	return precond.Whole[T](b.outer(l))
}

// outer returns the outer iteration, wrapped in any exact eliminations that come before it. Those are in float64.
func (b *builder[T]) outer(l *level[T]) (precond.Part[float64], krylov.Outer) {
	exact := precond.Parts[float64]{Workspace: b.Workspace}
	move := b.chooser.Choose(levelSigns[T]{l})
	if move == policy.Prune {
		factor, next := prune(b, exact, l)
		part, outer := b.outer(next)
		return factor(part), outer
	}
	b.isSmoother = move == policy.End && !l.isSmall()
	a, m := b.first(l, move)
	outer := krylov.NewOuterCG[T](space[float64]{exact.Space(a.stored.N), a.space.comm}, a.space, krylov.System[T]{A: a, M: m})
	return precond.Part[float64]{Layout: a.stored.Layout, N: a.stored.N, Operator: outer}, outer
}

// first returns the outer iteration's matrix and preconditioner. The iteration's vectors keep their distribution
// through all the fallbacks. So a fallback that repartitions the level moves them there and back in each application.
func (b *builder[T]) first(l *level[T], move policy.Move) (*matrix[T], krylov.Operator[T]) {
	a := newMatrix(b.Parts, l)
	n := l.Len()
	if b.isRebuilding() {
		if g, p := b.rebalance(l, true); g != nil {
			l = b.level(g, "by partitioning")
			placed := newMatrix(b.Parts, l)
			m, _ := b.cycle(l, placed, move)
			return a, b.InLayout(movedPart(b.Parts, n, p, placed.part(m)), a.stored.Layout)
		}
	}
	m, _ := b.cycle(l, a, move)
	return a, m
}

// isRebuilding reports whether this is the first fallback.
func (b *builder[T]) isRebuilding() bool { return b.rebuilds && b.chooser.Effort == policy.Measured }

// iterated returns the solver of a level below the first, inside any inner iterations that the K-cycle gives it.
func (b *builder[T]) iterated(l *level[T]) precond.Part[T] {
	move := b.chooser.Choose(levelSigns[T]{l})
	if move == policy.Prune {
		factor, next := prune(b, b.Parts, l)
		return factor(b.solver(next))
	}
	if move == policy.Sample {
		return b.eliminated(l, kernel.Layout{}, nil)
	}
	a := newMatrix(b.Parts, l)
	m, iterations := b.cycle(l, a, move)
	if iterations == 1 {
		return a.part(m)
	}
	return a.part(precond.NewInner[T](a.space, krylov.System[T]{A: a, M: m}, iterations))
}

// cycle returns the preconditioner of a level whose matrix is a, and its number of inner iterations.
func (b *builder[T]) cycle(l *level[T], a *matrix[T], move policy.Move) (_ krylov.Operator[T], iterations int) {
	if move == policy.End && l.isSmall() {
		return b.InLayout(b.gathered(l.release(), 1), a.stored.Layout), 1
	}
	if move == policy.End {
		return precond.NewSmoother[T](a.space, a), b.chooser.Smoothing(b.size(l))
	}
	if move == policy.Sample {
		return b.eliminated(l, a.stored.Layout, a).Operator, 1
	}
	step, aggregates := b.aggregates(l, move)
	total := l.Count(aggregates)
	if instead := policy.Review(move, int(l.Ranges.Total()), total); instead != move {
		return b.cycle(l, a, instead)
	}
	iterations = b.chooser.Descend(steps.Rough, b.size(l))
	sweeps := precond.Sweeps(!b.aggregated, l.deficit != nil)
	b.aggregated = true
	var coarse precond.Correction[T]
	if total > 0 {
		next := b.level(contract(l.release(), step, aggregates), "by contraction")
		coarse = b.Correction(a.stored, step, b.solver(next))
	}
	return precond.NewCycle[T](a.space, a, sweeps, coarse, nil), iterations
}

func contract(g *Graph, step *format.Contraction, aggregates int) *Graph {
	h := g.coarser(coarsen.Contract(g.On, g.local, step, aggregates), step.Group, step.Flipped)
	if g.deficit != nil {
		h.deficit = append([]float64{}, policy.DeficitBelow(g.On, g.deficit, step, aggregates)...)
	}
	return h
}

// A rebuilder implements refine.Rebuilder for a rank's first graph. Its levels are in float64.
type rebuilder struct {
	*setup
	graph *Graph
}

func (r rebuilder) Rebuild(_ context.Context, on *host.Host, effort policy.Effort) (*precond.Preconditioner, error) {
	r.rebuilds = true
	b := newBuilder[float64](r.setup, on, effort)
	return b.preconditioner(&level[float64]{Graph: r.graph, scale: 1 / r.system.Weights.Unit()}), nil
}
