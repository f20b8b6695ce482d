package distributed

import (
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// eliminated eliminates each rank's interior vertices, with sampled cliques, and gathers the border vertices on half the ranks,
// as nested dissection does. If those ranks could not hold them, it returns only a smoother. a is the level's matrix, or nil.
func (b *builder[T]) eliminated(l *level[T], layout kernel.Layout, a *matrix[T]) precond.Part[T] {
	ranks := (l.Size + 1) / 2
	if left := l.Count(len(l.cut)); left > ranks*b.mostWork {
		if a == nil {
			a = newMatrix(b.Parts, l)
		}
		return a.part(precond.NewSmoother[T](a.space, a))
	}
	b.chooser.Descend(steps.Close, 0)
	// Every vertex that is left has a cut edge, which no aggregate can take, so the strongest levels go on by elimination.
	b.chooser.MustSample = b.chooser.Effort == policy.Strongest
	factor, next := eliminate(b.Parts, l.release(), l.scale, layout, elim.Options{MaxDegree: elim.AnyDegree, Sample: true, Seed: b.seed()})
	b.announce(next, "by sampled elimination")
	return factor(b.gathered(next, ranks))
}

// prune eliminates the vertices of degree 1 and 2 exactly, in the precision of parts.
func prune[T, U kernel.Real](b *builder[T], parts precond.Parts[U], l *level[T]) (func(precond.Part[U]) precond.Part[U], *level[T]) {
	before := l.Ranges.Total()
	factor, next := eliminate(parts, l.release(), l.scale, kernel.Layout{}, elim.Options{MaxDegree: 2, Hasty: true, Seed: b.seed()})
	b.chooser.Pruned(int(before), int(next.Ranges.Total()))
	return factor, b.level(next, "by elimination")
}

// eliminate spares the vertices that have cut edges. It returns a function that wraps
// the factor round a solver of the remaining graph, and that graph.
func eliminate[T kernel.Real](parts precond.Parts[T], g *Graph, scale float64, layout kernel.Layout, o elim.Options) (func(precond.Part[T]) precond.Part[T], *Graph) {
	o.Keep = make([]bool, g.Len())
	o.Seed = random.Derive(o.Seed, g.Rank)
	for _, e := range g.cut {
		o.Keep[e.U] = true
	}
	step, next := elim.Eliminate(g.On, g.local, o)
	to := make([]int32, g.Len())
	for i, v := range step.Order[len(step.Pivot):] {
		to[v] = int32(i)
	}
	factor := parts.Factor(step, scale, layout)
	return func(next precond.Part[T]) precond.Part[T] {
		part := factor(next)
		if next.N == 0 {
			part.Operator = &idleFactor[T]{Operator: part.Operator, next: next.Operator, space: parts.Space(0)}
		}
		return part
	}, g.coarser(next, to, nil)
}

// An idleFactor is a factor that leaves this rank no vertices. It still calls the next level, whose collectives need every rank.
type idleFactor[T kernel.Real] struct {
	krylov.Operator[T]
	next    krylov.Operator[T]
	space   krylov.Local[T]
	in, out kernel.Store[T]
}

func (j *idleFactor[T]) Apply(z, r kernel.Vectors[T]) {
	j.Operator.Apply(z, r)
	j.next.Apply(j.space.Fit(&j.out, 1), j.space.Fit(&j.in, 1))
}
