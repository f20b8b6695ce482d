package distributed

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// rebalance partitions a level if much of its weight is cut, or renumbers each rank's vertices if their numbering is scattered.
// It returns the new graph and the exchange that takes vectors to it. Both are nil if the level stays as it is, as an expander does.
func (b *builder[T]) rebalance(l *level[T], mayPartition bool) (*Graph, *exchange) {
	total := int(l.Ranges.Total())
	scattered := 0
	if graph.IsScattered(l.local) {
		scattered = l.Len()
	}
	isScattered := 2*l.Count(scattered) > total
	cut := 0.0
	if float64(l.Count(len(l.cut))) > mostCut*float64(total) {
		cut = cutShare(l.Graph, l.rows(), l.scale)
	}
	if cut <= mostCut && !isScattered {
		return nil, nil
	}
	// A first level is built again only if it converged poorly, so the test for an expander is not trusted twice.
	isSecondTry := b.chooser.Effort == policy.Measured && !b.aggregated
	if !isSecondTry {
		l.expanding = isExpanding(l.Graph, l.rows(), l.scale, b.seed())
	}
	switch {
	case l.expanding:
	case mayPartition && cut > max(mostCut, 2*b.partitioned) && total > b.leastWork/4:
		rows := l.wholeRows()
		g, p := partition(l.release(), rows, b.seed())
		b.partitioned = float64(g.Count(len(g.cut))) / float64(max(1, 2*g.Edges()))
		b.chooser.Renumbered = true
		return g, p
	case !b.aggregated && isScattered && total > policy.CachedSize*l.Size:
		position := graph.Inverse(l.On, graph.BreadthFirst(l.On, l.rows()))
		g := l.release()
		b.chooser.Renumbered = true
		return g.move(g.Size, func(v int) destination { return destination{g.Rank, int64(position[v])} })
	}
	return nil, nil
}

// solver returns the solver of a coarse level. It first gathers a small level on fewer ranks, or rebalances a large one.
func (b *builder[T]) solver(l *level[T]) precond.Part[T] {
	if l.Size == 1 {
		return b.coarsest(l.release())
	}
	if ranks := max(1, l.work()/b.leastWork); 2*ranks <= l.Size {
		return b.gathered(l.release(), ranks)
	}
	n := l.Len()
	if g, p := b.rebalance(l, true); g != nil {
		return movedPart(b.Parts, n, p, b.iterated(b.level(g, "by partitioning")))
	}
	return b.iterated(l)
}

// gathered returns the solver of g on its first so many ranks.
func (b *builder[T]) gathered(g *Graph, ranks int) precond.Part[T] {
	n := g.Len()
	var next precond.Part[T]
	h, p := g.gather(ranks)
	if h != nil {
		next = b.solver(b.level(h, "by gathering"))
	}
	return movedPart(b.Parts, n, p, next)
}
