package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// Potential returns pair j's vector x as values on the vertices: for the normalized
// matrix that is D^(-½)x, and otherwise a multiple of x.
func (s *Spectrum) Potential(on *host.Host, j int) []float64 {
	potential := memory.Make[float64](on, s.op.size())
	multiplyEntries(on, potential, s.Pairs[j].Vector, s.op.scale)
	return potential
}

// Sweep returns, of all cuts between the vertices of lower and of higher value, the one of
// least conductance: the weight cut, over the sum of the degrees on the side where that is less.
// g is connected, and has two vertices or more but no ground or negative edge.
func Sweep(on *host.Host, g *graph.Graph, value []float64) (high []bool, conductance float64) {
	rank, unit := Ranks(on, value), 1/graph.Survey(on, g).Most
	// Gap i lies below the vertex of rank i.
	cut, degree := make(rangeSums, 2*g.N), memory.Make[float64](on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			w := weight[k] * unit
			cut.add(min(rank[u], rank[v])+1, max(rank[u], rank[v])+1, w)
			degree[rank[u]] += w
			degree[rank[v]] += w
		}
	}
	above := memory.Make[float64](on, g.N+1)
	for i := g.N - 1; i > 0; i-- {
		above[i] = above[i+1] + degree[i]
	}
	best, below, weights := 1, 0.0, cut.totals()
	conductance = math.Inf(1)
	for gap := 1; gap < g.N; gap++ {
		below += degree[gap-1]
		if here := weights[gap] / min(below, above[gap]); here < conductance {
			best, conductance = gap, here
		}
	}
	high = make([]bool, g.N)
	for v := range high {
		high[v] = rank[v] >= best
	}
	return high, conductance
}

// Ranks returns where each value comes in ascending order, with ties in their own order.
func Ranks(on *host.Host, value []float64) []int {
	type entry struct {
		value  float64
		vertex int
	}
	sorted, rank := make([]entry, len(value)), memory.Make[int](on, len(value))
	for v, x := range value {
		sorted[v] = entry{x, v}
	}
	slices.SortFunc(sorted, func(a, b entry) int { return cmp.Or(cmp.Compare(a.value, b.value), a.vertex-b.vertex) })
	for i, e := range sorted {
		rank[e.vertex] = i
	}
	return rank
}

// rangeSums is a segment tree over half its length. It never subtracts, so a faint cut
// survives the heavy ones beside it.
type rangeSums []float64

func (s rangeSums) add(lo, hi int, w float64) {
	for lo, hi = lo+len(s)/2, hi+len(s)/2; lo < hi; lo, hi = (lo+1)/2, hi/2 {
		if lo%2 == 1 {
			s[lo] += w
		}
		if hi%2 == 1 {
			s[hi-1] += w
		}
	}
}

func (s rangeSums) totals() []float64 {
	for i := 2; i < len(s); i++ {
		s[i] += s[i/2]
	}
	return s[len(s)/2:]
}

// Components numbers the components of g's free vertices, which the ground does not join,
// and returns their sizes.
func Components(on *host.Host, g *graph.Graph) (component []int32, sizes []int) {
	sets := graph.NewSets(on, g.Free())
	for u := range g.Free() {
		for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
			if int(v) < g.Free() {
				sets.Join(int32(u), v)
			}
		}
	}
	component, count := sets.Number()
	sizes = make([]int, count)
	for _, c := range component {
		sizes[c]++
	}
	return component, sizes
}

// Restrict returns the one-level chain of one component of c's matrix, given by its free
// vertices in ascending order.
func Restrict(on *host.Host, c *format.Chain, vertices []int32) *format.Chain {
	g, p := c.Levels[0].Graph, c.Problem
	part := &format.Problem{Unknowns: len(vertices)}
	if p.Singular > 0 && (p.Component == nil || p.Component[vertices[0]] >= 0) {
		part.Singular = 1
	}
	number := memory.Make[int32](on, g.Free()+1)
	for i, v := range vertices {
		number[v] = int32(i)
		if p.Shortfall != nil {
			part.Shortfall = append(part.Shortfall, p.Shortfall[v])
		}
	}
	if !slices.ContainsFunc(part.Shortfall, func(deficit float64) bool { return deficit != 0 }) {
		part.Shortfall = nil
	}
	number[g.Free()] = int32(len(vertices))
	var edges []graph.Edge
	for _, u := range vertices {
		to, weight := g.Row(int(u))
		for k, v := range to {
			edges = append(edges, graph.Edge{U: number[u], V: number[v], W: weight[k]})
		}
	}
	n, ground := len(vertices), g.Ground && part.Singular == 0
	if ground {
		n++
	}
	return &format.Chain{Problem: part, Levels: []format.Level{{Graph: graph.FromEdges(on, n, ground, edges)}}}
}
