package distributed

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/precond"
	"github.com/sddkit/sddkit/internal/random"
)

// cached is the number of vertices on a rank up to which their order matters little.
const cached = 1 << 15

// A builder makes the levels of one preconditioner, from the first down. All that it decides
// rests on sums over the ranks, so they all decide alike.
type builder[T kernel.Real] struct {
	precond.Parts[T]
	*setup
	effort hierarchy.Effort
	// partitioned is the share of the weight that the last partition left in the cut.
	partitioned float64
	// budget is the work that the level in hand may take in one outer iteration, which visits it so many times.
	budget, visits float64
	// aggregated and moved say that a level above has been aggregated, and that one has been arranged.
	aggregated, moved bool
}

// A level is a graph, with its adjacency once that is needed.
type level[T kernel.Real] struct {
	*Graph
	scale           float64
	interior, whole *graph.Rows[T]
	// expanding says that a smoother alone will do.
	expanding bool
}

func (b *builder[T]) level(g *Graph, how string) *level[T] {
	b.announce(g, how)
	return &level[T]{Graph: g, scale: 1 / b.weights.Unit()}
}

func (l *level[T]) rows() *graph.Rows[T] {
	if l.interior == nil {
		l.interior = graph.Adjacency[T](l.On, l.differenceForm(), l.Len(), l.scale)
	}
	return l.interior
}

// wholeRows returns the adjacency with the cut edges.
func (l *level[T]) wholeRows() *graph.Rows[T] {
	if l.whole == nil {
		l.whole = withCut(l.Graph, l.rows(), l.scale)
	}
	return l.whole
}

// release returns the level's graph, and lets go of all that the level holds.
func (l *level[T]) release() *Graph {
	g := l.Graph
	l.Graph, l.interior, l.whole = nil, nil, nil
	return g
}

func (b *builder[T]) seed() uint64 { return random.Derive(b.Seed, b.levels) }

// arrange finds out whether a level is expanding. If it is not, and is badly numbered, it
// returns it with its vertices in better places, and the plan that takes vectors there.
func (b *builder[T]) arrange(l *level[T], mayPartition bool) (*Graph, *plan) {
	const mostCut = 0.15
	total, tolerable, scattered := int(l.Ranges.Total()), max(mostCut, 2*b.partitioned), 0
	if graph.IsScattered(l.local) {
		scattered = l.Len()
	}
	share := 0.0
	if float64(l.Count(len(l.cut))) > mostCut*float64(total) {
		share = cutShare(l.Graph, l.rows(), l.scale)
	}
	if scattered = l.Count(scattered); share <= mostCut && 2*scattered <= total {
		return nil, nil
	}
	switch l.expanding = (b.effort != hierarchy.Measured || b.aggregated) && isExpanding(l.Graph, l.rows(), l.scale, b.seed()); {
	case l.expanding:
	case mayPartition && share > tolerable && total > b.leastWork/4:
		rows := l.wholeRows()
		g, p := partition(l.release(), rows, b.seed())
		b.moved, b.partitioned = true, float64(g.Count(len(g.cut)))/float64(max(1, 2*g.Edges()))
		return g, p
	case !b.aggregated && 2*scattered > total && total > cached*l.Size:
		position, rank := graph.Inverse(l.On, graph.BreadthFirst(l.On, l.rows())), l.Rank
		g := l.release()
		b.moved = true
		return g.move(g.Size, func(v int) place { return place{rank, int64(position[v])} })
	}
	return nil, nil
}

// solver returns what solves a level for the one above.
func (b *builder[T]) solver(l *level[T]) precond.Part[T] {
	n, work := l.Len(), l.work()
	if ranks := max(1, work/b.leastWork); l.Size == 1 {
		return b.last(l.release())
	} else if 2*ranks <= l.Size {
		return b.gathered(l.release(), ranks)
	}
	if g, p := b.arrange(l, true); g != nil {
		return movedPart(b.Parts, n, p, b.iterated(b.level(g, "by partitioning"), work))
	}
	return b.iterated(l, work)
}

func (b *builder[T]) gathered(g *Graph, ranks int) precond.Part[T] {
	n := g.Len()
	var next precond.Part[T]
	h, p := g.gather(ranks)
	if h != nil {
		next = b.solver(b.level(h, "by gathering"))
	}
	return movedPart(b.Parts, n, p, next)
}

// iterated gives a level inner steps of conjugate gradients, as in a K-cycle, while the work of all its visits still shrinks.
func (b *builder[T]) iterated(l *level[T], work int) precond.Part[T] {
	const shrink, mostSmoothing = 0.8, 4
	if b.effort == hierarchy.Strongest && !l.expanding {
		return b.eliminated(l, kernel.Layout{}, nil)
	} else if !l.expanding && l.deficit == nil && hasWhiskers(l.Graph) {
		factor, next := prune(b.Parts, l.release(), l.scale, b.seed())
		return factor(b.solver(b.level(next, "by elimination")))
	}
	b.budget *= shrink
	steps := max(1, min(2, int(b.budget/b.visits/float64(work))))
	if l.expanding {
		steps = max(2, min(mostSmoothing, int(b.budget/b.visits/float64(work))))
	}
	b.visits *= float64(steps)
	a, m := b.cycle(l)
	if steps == 1 {
		return a.part(m)
	}
	return a.part(krylov.NewConjugate[T](a.space, krylov.System[T]{A: a, M: m}, steps))
}

// cycle returns a level's matrix and its preconditioner.
func (b *builder[T]) cycle(l *level[T]) (*matrix[T], krylov.Operator[T]) {
	a := newMatrix(b.Parts, l)
	if l.expanding {
		return a, precond.NewSmoother[T](a.space, a)
	} else if b.effort == hierarchy.Strongest {
		return a, b.eliminated(l, a.stored.Layout, a).Operator
	}
	step, groups := b.aggregates(l)
	total := l.Count(groups)
	if l.isStalled(total) {
		return a, b.eliminated(l, a.stored.Layout, a).Operator
	}
	sweeps := precond.Sweeps(!b.aggregated, l.deficit != nil)
	var coarse precond.Correction[T]
	if b.aggregated = true; total > 0 {
		coarse = b.Correction(a.stored, step, b.solver(b.level(contract(l.release(), step, groups), "by contraction")))
	}
	return a, precond.NewCycle[T](a.space, a, sweeps, coarse)
}

func contract(g *Graph, step *format.Contraction, groups int) *Graph {
	h := g.below(coarsen.Contract(g.On, g.local, step, groups), step.Group, step.Flipped)
	h.deficit = g.aggregatedDeficit(step.Group, groups)
	return h
}

// eliminated takes away all but the borders, with sampled cliques, and halves the ranks, as in nested
// dissection. Where too much would be left for them, there is only the smoother of a, which may be nil.
func (b *builder[T]) eliminated(l *level[T], layout kernel.Layout, a *matrix[T]) precond.Part[T] {
	ranks := (l.Size + 1) / 2
	if left := l.Count(len(l.cut)); left > ranks*b.mostWork {
		if a == nil {
			a = newMatrix(b.Parts, l)
		}
		return a.part(precond.NewSmoother[T](a.space, a))
	}
	factor, next := eliminate(b.Parts, l.release(), l.scale, layout, elim.Options{MaxDegree: elim.AnyDegree, Sample: true, Seed: b.seed()})
	b.announce(next, "by sampled elimination")
	return factor(b.gathered(next, ranks))
}

// hasWhiskers reports whether over a fifth of the vertices have at most two neighbours, and none on another rank.
func hasWhiskers(g *Graph) bool {
	n, degrees, low := g.Len(), graph.Degrees(g.On, g.local), 0
	for _, e := range g.cut {
		degrees[e.U] = graph.MostCounted
	}
	for _, degree := range degrees[:n] {
		if degree <= 2 {
			low++
		}
	}
	return 5*int64(g.Count(low)) > g.Ranges.Total()
}

// prune eliminates, exactly, the vertices that leave no more edges than they take.
func prune[T kernel.Real](parts precond.Parts[T], g *Graph, scale float64, seed uint64) (func(precond.Part[T]) precond.Part[T], *Graph) {
	return eliminate(parts, g, scale, kernel.Layout{}, elim.Options{MaxDegree: 2, Hasty: true, Seed: seed})
}

// eliminate keeps the borders. It returns the remaining graph, and what puts the factor round its solver.
func eliminate[T kernel.Real](parts precond.Parts[T], g *Graph, scale float64, layout kernel.Layout, o elim.Options) (func(precond.Part[T]) precond.Part[T], *Graph) {
	o.Keep, o.Seed = make([]bool, g.Len()), random.Derive(o.Seed, g.Rank)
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
			part.Operator = &joining[T]{Operator: part.Operator, next: next.Operator, space: parts.Space(0)}
		}
		return part
	}, g.below(next, to, nil)
}

// joining is a factor that leaves this rank nothing. The rank still has its part in the others' sums.
type joining[T kernel.Real] struct {
	krylov.Operator[T]
	next    krylov.Operator[T]
	space   krylov.Local[T]
	in, out kernel.Store[T]
}

func (j *joining[T]) Apply(z, r kernel.Vectors[T]) {
	j.Operator.Apply(z, r)
	j.next.Apply(j.space.Fit(&j.out, 1), j.space.Fit(&j.in, 1))
}
