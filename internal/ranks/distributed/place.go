package distributed

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

// arrange finds out whether a level is badly placed: much of it is cut, or its numbering is scattered. If it is, and is no expander,
// which no placement helps, it returns the level's graph with its vertices in better places, and the plan that takes vectors there.
func (b *builder[T]) arrange(l *level[T], mayPartition bool) (*Graph, *plan) {
	total := int(l.Ranges.Total())
	isScattered := 2*l.Count(l.Len()*oneIf(graph.IsScattered(l.local))) > total
	cut := 0.0
	if float64(l.Count(len(l.cut))) > mostCut*float64(total) {
		cut = cutShare(l.Graph, l.rows(), l.scale)
	}
	if cut <= mostCut && !isScattered {
		return nil, nil
	}
	// A smoother has failed on a first level that is built with more effort, so its balls have misled.
	if ballsMislead := b.chooser.Effort == policy.Measured && !b.aggregated; !ballsMislead {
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
		return g.move(g.Size, func(v int) place { return place{g.Rank, int64(position[v])} })
	}
	return nil, nil
}

func oneIf(condition bool) int {
	if condition {
		return 1
	}
	return 0
}

// solver returns what solves a level for the one above, after moving it to fewer ranks or to better places.
func (b *builder[T]) solver(l *level[T]) precond.Part[T] {
	if l.Size == 1 {
		return b.last(l.release())
	}
	if ranks := max(1, l.work()/b.leastWork); 2*ranks <= l.Size {
		return b.gathered(l.release(), ranks)
	}
	n := l.Len()
	if g, p := b.arrange(l, true); g != nil {
		return movedPart(b.Parts, n, p, b.iterated(b.level(g, "by partitioning")))
	}
	return b.iterated(l)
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
