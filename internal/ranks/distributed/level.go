package distributed

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// A level is a graph, with its adjacency once that is needed.
type level[T kernel.Real] struct {
	*Graph
	// scale multiplies the weights in the adjacencies. interior has the edges within the rank, and whole has the cut ones too.
	scale           float64
	interior, whole *graph.Rows[T]
	// expanding says that rebalance has found the level to be an expander.
	expanding bool
}

// rows returns the adjacency within the rank.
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

// release returns the level's graph, and frees its adjacencies.
func (l *level[T]) release() *Graph {
	g := l.Graph
	l.Graph = nil
	l.interior = nil
	l.whole = nil
	return g
}

// isSmall reports whether one rank can solve the level directly.
func (l *level[T]) isSmall() bool { return l.Ranges.Total() < policy.DirectSize }

// levelSigns implements policy.Signs.
type levelSigns[T kernel.Real] struct{ l *level[T] }

func (s levelSigns[T]) Size() (vertices, edges int) { return int(s.l.Ranges.Total()) + 1, s.l.Edges() }

func (s levelSigns[T]) HasDeficit() bool { return s.l.deficit != nil }

// LowDegreeShare counts only the vertices that a rank can eliminate by itself: those without a neighbour on another.
func (s levelSigns[T]) LowDegreeShare() float64 {
	l := s.l
	if l.expanding || l.deficit != nil {
		return 0
	}
	degrees := graph.Degrees(l.On, l.local)
	for _, e := range l.cut {
		degrees[e.U] = graph.MostCounted
	}
	return l.Sum(float64(policy.CountLowDegrees(degrees[:l.Len()]))) / float64(l.Ranges.Total())
}

// IsScattered is false, since rebalance has already renumbered any level that was.
func (levelSigns[T]) IsScattered() bool { return false }

// FarShare counts an edge between ranks twice, since no aggregate can take it.
func (s levelSigns[T]) FarShare() float64 {
	l := s.l
	far := float64(len(l.cut))
	if l.Len() > policy.CachedSize {
		far += graph.FarShare(l.local) * float64(l.local.Edges())
	}
	return l.Sum(far) / float64(l.Edges())
}

// IsExpanding gives what rebalance found. That tests no level with a small cut, which is itself a bottleneck.
func (s levelSigns[T]) IsExpanding(policy.Expansion) bool { return s.l.expanding }

func (s levelSigns[T]) IsGroundedBy(share float64) bool {
	return !s.l.Any(!policy.IsGroundedBy(s.l.On, s.l.wholeRows(), share))
}

// HasBetterOrder is never so, since the builder has renumbered and partitioned the level as far as that pays.
func (s levelSigns[T]) HasBetterOrder() bool { return false }

// IsMostlyEasy is never so, since that move serves a complete factor, which needs the whole graph on one machine.
func (s levelSigns[T]) IsMostlyEasy() bool { return false }

// HasCheapFactor is never so either.
func (s levelSigns[T]) HasCheapFactor(bool) bool { return false }
