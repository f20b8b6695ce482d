package reduce

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// A twofold is the unevaluated sum high + low. An excess is a small difference of
// large numbers, and the solution can depend on every digit of it.
type twofold struct{ high, low float64 }

func (t twofold) plus(x float64) twofold {
	high := t.high + x
	added := high - t.high
	return twofold{high, t.low + ((t.high - (high - added)) + (x - added))}
}

// plusProduct adds a·b without rounding it.
func (t twofold) plusProduct(a, b float64) twofold {
	product := float64(a * b)
	t = t.plus(product)
	return twofold{t.high, t.low + math.FMA(a, b, -product)}
}

func (t twofold) value() float64 { return t.high + t.low }

// lowerSums returns minus the sum of the magnitudes of each vertex's edges to lower ones.
func lowerSums(on *host.Host, g *graph.Graph) []twofold {
	sums := memory.Make[twofold](on, g.N)
	graph.ByHigherEnd(on, g, func(lo, hi int, to []int32, weight []float64) {
		own := sums[lo:hi]
		for k, v := range to {
			if i := int(v) - lo; uint(i) < uint(len(own)) {
				own[i] = own[i].plus(-math.Abs(weight[k]))
			}
		}
	})
	return sums
}

// rowExcess returns a diagonal entry less the weighted degree of u, given its lower sum.
func rowExcess(g *graph.Graph, u int, diagonal float64, sum twofold) float64 {
	sum = sum.plus(diagonal)
	for _, w := range g.Weight[g.Start[u]:g.Start[u+1]] {
		sum = sum.plus(-math.Abs(w))
	}
	return sum.value()
}

// cancellingExcess returns the excess with which each row would sum to zero: twice its negative weights.
func cancellingExcess(on *host.Host, g *graph.Graph) []float64 {
	excess := memory.Make[float64](on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			if w := weight[k]; w < 0 {
				excess[u], excess[v] = excess[u]+2*w, excess[v]+2*w
			}
		}
	}
	return excess
}
