package system

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// An excess is a small difference of large numbers, and the solution can depend on every digit of it.
// So rows are added up in double-double.

// findExcess is for a matrix that is symmetric as it stands.
func (d *Draft) findExcess() {
	n := d.graph.N
	sums := memory.Make[dd.Sum](d.on, n)
	d.excess = memory.Raw[float64](d.on, n)
	d.low = memory.Raw[float64](d.on, n)
	for b := range graph.Bands(d.on, d.graph) {
		subtractLower(d.on, b.Graph, sums)
		parallel.Range(d.on, b.Hi-b.Lo, func(lo, hi int) {
			for u := b.Lo + lo; u < b.Lo+hi; u++ {
				d.setExcess(u, lessUpperRow(b.Graph, u, sums[u].Plus(d.diagonal[u])))
			}
		})
	}
}

func (d *Draft) setExcess(row int, excess dd.Sum) {
	excess = excess.Normalized()
	d.excess[row], d.low[row] = excess.Hi, excess.Lo
}

func (d *Draft) addToExcess(row int, x float64) {
	d.setExcess(row, dd.Sum{Hi: d.excess[row], Lo: d.low[row]}.Plus(x))
}

// subtractLower takes from each vertex's sum the magnitudes of its edges to lower ones.
func subtractLower(on *host.Host, g *graph.Graph, sums []dd.Sum) {
	graph.ByHigherEnd(on, g, func(lo, hi int, to []int32, weight []float64) {
		own := sums[lo:hi]
		for k, v := range to {
			if i := int(v) - lo; uint(i) < uint(len(own)) {
				own[i] = own[i].Plus(-math.Abs(weight[k]))
			}
		}
	})
}

// lessUpperRow subtracts the magnitudes of u's edges to higher vertices.
func lessUpperRow(g *graph.Graph, u int, sum dd.Sum) dd.Sum {
	_, weight := g.Row(u)
	for _, w := range weight {
		sum = sum.Plus(-math.Abs(w))
	}
	return sum
}

// eachEdge visits, in order and with their places, the edges of a graph in memory.
func eachEdge(g *graph.Graph, visit func(k, u, v int)) {
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			visit(k, u, int(g.To[k]))
		}
	}
}

// laplacianExcess returns the excess with which each row would sum to zero, or nil for zeros. Signs that can be flipped
// are; in a frustrated component they stay, as a cotangent Laplacian's do, and that excess is twice a row's negative weights.
func (d *Draft) laplacianExcess() []float64 {
	if !slices.Contains(d.parts.Frustrated, true) {
		return nil
	}
	return d.cancelling(d.graph)
}

// cancelling is laplacianExcess for a graph with the draft's components.
func (d *Draft) cancelling(g *graph.Graph) []float64 {
	excess := zeros(d.on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			if w := weight[k]; w < 0 && d.parts.isFrustrated(u) {
				excess[u] += 2 * w
				excess[v] += 2 * w
			}
		}
	}
	return excess
}

// addGround adds the user's further conductances, which are in the user's own rows.
func (d *Draft) addGround(conductances []float64) {
	if conductances == nil {
		return
	}
	d.excess, d.low = d.made(d.excess), d.made(d.low)
	for u, w := range conductances {
		d.addToExcess(u, w/d.rowFactor(u))
	}
}

// keepLowDigits moves them to the remainder if any row falls short. The terms of such a matrix cancel, so that the last
// digit of a diagonal entry can move the solution far. In a dominant one, that digit moves it by as little.
func (d *Draft) keepLowDigits() {
	if d.FallsShort() && d.low != nil {
		d.remainder = d.made(d.remainder)
		for row, low := range d.low {
			d.remainder[row] += low
		}
	}
	d.low = nil
}

// FallsShort reports whether some row is not dominant.
func (d *Draft) FallsShort() bool { return d.anywhere(slices.ContainsFunc(d.own(d.excess), negative)) }

// grounded consumes an excess. It returns g with edges to the ground for the positive part, and the negative part or nil.
func (d *Draft) grounded(g *graph.Graph, excess []float64) (_ *graph.Graph, shortfall []float64) {
	own := d.own(excess)
	clear(excess[len(own):])
	if d.anywhere(slices.ContainsFunc(own, negative)) {
		shortfall = zeros(d.on, g.N)
		for row, e := range own {
			shortfall[row], own[row] = max(0, -e), max(0, e)
		}
	}
	if slices.ContainsFunc(own, nonZero) {
		g = graph.WithGround(d.on, g, excess)
	}
	return g, shortfall
}

// withoutGround undoes graph.WithGround. The excess is nil if g has no ground.
func withoutGround(on *host.Host, g *graph.Graph) (*graph.Graph, []float64) {
	if !g.Ground {
		return g, nil
	}
	free := g.Free()
	h := graph.Subgraph(on, g, func(_, v int32, _ float64) bool { return int(v) < free })
	h.N, h.Ground, h.Start = free, false, h.Start[:free+1]
	return h, graph.GroundWeights(on, g)
}

// overflows reports whether a weighted degree of g is not finite.
func overflows(on *host.Host, g *graph.Graph) bool {
	mayOverflow := graph.Survey(on, g).Most*float64(g.N) >= math.MaxFloat64
	return mayOverflow && slices.ContainsFunc(graph.WeightedDegrees(on, g), notFinite)
}

func zeros(on *host.Host, n int) []float64 { return memory.Make[float64](on, n) }

func negate(on *host.Host, x []float64) { parallel.Scale(on, x, x, -1) }

// at reads a vector that is nil for zeros.
func at(x []float64, i int) float64 {
	if x == nil {
		return 0
	}
	return x[i]
}
