package tree

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Stretches returns, for each edge of g, its weight times the resistance of the path in t
// between its ends: 1 for t's own edges, and at most math.MaxFloat64. Resistances are only
// ever added, so each result is accurate while the weights span less than 600 decades.
func Stretches(on *host.Host, g *graph.Graph, t *format.Tree) []float64 {
	unit := middleWeight(on, g)
	paths, stretches := newLadder(on, g.N, Root(on, g, t), unit), memory.Make[float64](on, g.Edges())
	forEachRow(on, g, func(u int32, lo, hi int) {
		for k := lo; k < hi; k++ {
			if stretches[k] = 1; !t.Member[k] {
				stretches[k] = min(g.Weight[k]/unit*paths.resistance(u, g.To[k]), math.MaxFloat64)
			}
		}
	})
	return stretches
}

// Average returns the mean of the stretches, or 0 if there are none.
func Average(on *host.Host, stretches []float64) float64 {
	share := 1 / float64(len(stretches))
	return min(math.MaxFloat64, parallel.Sum(on, len(stretches), func(lo, hi int) (sum float64) {
		for _, s := range stretches[lo:hi] {
			sum += s * share
		}
		return sum
	}))
}

// middleWeight returns a power of two midway between g's extreme weights. In that unit,
// neither conductances nor sums of resistances overflow.
func middleWeight(on *host.Host, g *graph.Graph) float64 {
	weights := graph.Survey(on, g)
	_, least := math.Frexp(weights.Least)
	_, most := math.Frexp(weights.Most)
	return math.Ldexp(0.5, (least+most)/2)
}

// forEachRow calls body, on all threads, with each vertex and the bounds of its edges.
func forEachRow(on *host.Host, g *graph.Graph, body func(u int32, lo, hi int)) {
	cuts := graph.Balanced(g.Start)
	parallel.For(on, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			body(int32(u), g.Start[u], g.Start[u+1])
		}
	})
}

// A ladder gives each vertex of a rooted forest two ways up: a step to its parent, and a leap
// whose length depends only on its depth, as in a skew-binary number. Any path is then a
// logarithmic number of moves.
type ladder []rung

type rung struct {
	parent, leap           int32
	depth, leapDepth       int32
	toParent, toLeapTarget float64
}

func newLadder(on *host.Host, n int, r *Rooted, unit float64) ladder {
	l := ladder(memory.Make[rung](on, n))
	for i := len(r.Order) - 1; i >= 0; i-- {
		parent, resistance := r.Parent[i], unit/r.Weight[i]
		p := &l[parent]
		own := rung{parent, parent, p.depth + 1, p.depth, resistance, resistance}
		if q := &l[p.leap]; p.depth > 0 && p.depth-p.leapDepth == q.depth-q.leapDepth {
			own.leap, own.leapDepth, own.toLeapTarget = q.leap, q.leapDepth, resistance+p.toLeapTarget+q.toLeapTarget
		}
		l[r.Order[i]] = own
	}
	return l
}

// resistance returns that of the path between u and v, which share a component.
func (l ladder) resistance(u, v int32) (sum float64) {
	if l[u].depth < l[v].depth {
		u, v = v, u
	}
	for depth := l[v].depth; l[u].depth > depth; {
		if a := &l[u]; a.leapDepth >= depth {
			u, sum = a.leap, sum+a.toLeapTarget
		} else {
			u, sum = a.parent, sum+a.toParent
		}
	}
	for u != v {
		if a, b := &l[u], &l[v]; a.leap != b.leap {
			u, v, sum = a.leap, b.leap, sum+a.toLeapTarget+b.toLeapTarget
		} else {
			u, v, sum = a.parent, b.parent, sum+a.toParent+b.toParent
		}
	}
	return sum
}
