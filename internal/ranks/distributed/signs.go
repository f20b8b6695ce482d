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
	// expanding says that the level has been found to be, when its placement was in doubt.
	expanding bool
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

// IsScattered is false, since a level is placed before it is looked at.
func (levelSigns[T]) IsScattered() bool { return false }

// FarShare counts an edge between ranks twice, since no aggregate can take it.
func (s levelSigns[T]) FarShare() float64 {
	l, far := s.l, float64(len(s.l.cut))
	if l.Len() > policy.CachedSize {
		far += graph.FarShare(l.local) * float64(l.local.Edges())
	}
	return l.Sum(far) / float64(l.Edges())
}

// IsExpanding gives what placing the level found. A graph that ranks share with little cut has bottlenecks.
func (s levelSigns[T]) IsExpanding(policy.Expansion) bool { return s.l.expanding }

func (s levelSigns[T]) IsGroundedBy(share float64) bool {
	return !s.l.Any(!policy.IsGroundedBy(s.l.On, s.l.wholeRows(), share))
}
