package graph

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// DoubleCover returns Gremban's double cover of g, which is the next graph of a format.Cover. Free vertex v has the copies
// v and v+g.Free(), which stand for x_v and -x_v, or the other way round if swapped[v]. A negative edge joins copies
// of opposite sign, so every weight becomes positive.
func DoubleCover(on *host.Host, g *Graph, swapped []bool) *Graph {
	free := int32(g.Free())
	copies := func(v int32) (plus, minus int32) {
		switch {
		case v == free:
			return 2 * free, 2 * free
		case swapped != nil && swapped[v]:
			return v + free, v
		}
		return v, v + free
	}
	return Rewritten(on, g, g.N+int(free), g.Ground, func(edges []Edge, lo, hi int) []Edge {
		for u := lo; u < hi; u++ {
			uPlus, uMinus := copies(int32(u))
			to, weight := g.Row(u)
			for k, v := range to {
				vPlus, vMinus := copies(v)
				if weight[k] < 0 {
					vPlus, vMinus = vMinus, vPlus
				}
				edges = append(edges, Edge{uPlus, vPlus, math.Abs(weight[k])}, Edge{uMinus, vMinus, math.Abs(weight[k])})
			}
		}
		return edges
	})
}

// WovenCover is the double cover with the copies interleaved: those of v are 2v and 2v+1. Its rows then need no sorting.
func WovenCover(on *host.Host, g *Graph) *Graph {
	free := g.Free()
	h := Allocate(on, g.N+free, g.Ground, 2*g.Edges())
	h.Start[2*free] = h.Edges()
	parallel.Range(on, free, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			first, second := 2*g.Start[u], 2*g.Start[u]+len(to)
			h.Start[2*u], h.Start[2*u+1] = first, second
			for k, v := range to {
				negative := int32(math.Float64bits(weight[k]) >> 63)
				v = 2*v + negative
				h.To[first+k] = v
				h.To[second+k] = min(v^1, int32(2*free)) // The ground has only one copy.
				h.Weight[first+k], h.Weight[second+k] = math.Abs(weight[k]), math.Abs(weight[k])
			}
		}
	})
	return h
}

// Unfold appends the double cover of c's last graph if that has negative edges,
// so that the last graph is a plain Laplacian.
func Unfold(on *host.Host, c *format.Chain) {
	g := c.Last().Graph
	if Survey(on, g).Signed {
		c.Append(&format.Cover{}, DoubleCover(on, g, nil))
	}
}

// Flip changes the sign of each edge of g that has exactly one flipped end. flipped may be nil.
// It has no entry for the ground, whose edges stay as they are.
func Flip(on *host.Host, g *Graph, flipped []bool) {
	parallel.Range(on, len(flipped), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				if int(v) < len(flipped) && flipped[u] != flipped[v] {
					weight[k] = -weight[k]
				}
			}
		}
	})
}

// Unflipped returns the first graph of c with the user's own signs.
func Unflipped(on *host.Host, c *format.Chain) *Graph {
	g := *c.Levels[0].Graph
	flipped := c.Problem.Flipped
	if flipped != nil {
		g = *Loaded(on, &g)
		g.Weight = slices.Clone(g.Weight)
		Flip(on, &g, flipped)
	}
	return &g
}
