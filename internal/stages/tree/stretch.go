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
	paths := newJumpTable(on, g.N, Root(on, g, t), unit)
	stretches := memory.Make[float64](on, g.Edges())
	forEachRow(on, g, func(u int32, lo, hi int) {
		for k := lo; k < hi; k++ {
			if t.Member[k] {
				stretches[k] = 1
			} else {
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

// A jumpTable gives each vertex of a rooted forest two ways up: a step to its parent, and a jump to an ancestor
// (Myers's skew-binary jump pointers). A jump's length depends only on the vertex's depth, and any path takes
// a logarithmic number of moves.
type jumpTable []ancestors

// ancestors has a vertex's parent and the target of its jump, with the depths and the resistances of the paths to them.
type ancestors struct {
	parent, jump     int32
	depth, jumpDepth int32
	toParent, toJump float64
}

func newJumpTable(on *host.Host, n int, r *Rooted, unit float64) jumpTable {
	table := jumpTable(memory.Make[ancestors](on, n))
	for i := len(r.Order) - 1; i >= 0; i-- {
		parent := r.Parent[i]
		resistance := unit / r.Weight[i]
		p := &table[parent]
		own := ancestors{
			parent: parent, jump: parent,
			depth: p.depth + 1, jumpDepth: p.depth,
			toParent: resistance, toJump: resistance,
		}
		// If the parent's jump and the one after it are equally long, this vertex jumps over both.
		q := &table[p.jump]
		if p.depth > 0 && p.depth-p.jumpDepth == q.depth-q.jumpDepth {
			own.jump = q.jump
			own.jumpDepth = q.jumpDepth
			own.toJump = resistance + p.toJump + q.toJump
		}
		table[r.Order[i]] = own
	}
	return table
}

// resistance returns the resistance of the path between u and v, which must share a component.
// It climbs from the deeper one to the other's depth, and then from both to their lowest common ancestor.
func (table jumpTable) resistance(u, v int32) (sum float64) {
	if table[u].depth < table[v].depth {
		u, v = v, u
	}
	for depth := table[v].depth; table[u].depth > depth; {
		a := &table[u]
		if a.jumpDepth >= depth {
			u = a.jump
			sum += a.toJump
		} else {
			u = a.parent
			sum += a.toParent
		}
	}
	for u != v {
		a, b := &table[u], &table[v]
		if a.jump != b.jump {
			u, v = a.jump, b.jump
			sum = sum + a.toJump + b.toJump
		} else {
			u, v = a.parent, b.parent
			sum = sum + a.toParent + b.toParent
		}
	}
	return sum
}
