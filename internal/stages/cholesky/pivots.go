package cholesky

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// There are two ways to a pivot. A dominant matrix's is the sum of its column's weights, the ground's included (Grassmann,
// Taksar and Heyman, 1985). Without negative edges nothing is then ever subtracted, so every number keeps its digits,
// and a singular component ends with an exact zero. Any other matrix's pivot is what is left of its diagonal entry.

// A pivoting finds and records a factor's pivots. Its slices go by position, and its numbers are scaled as the fronts' are.
type pivoting struct {
	Matrix
	scale  float64
	bySums bool
	// start has the row sums if the pivots are sums, and otherwise the diagonal.
	start []float64
	// found has each pivot as it came out, and taken as it was used. The last of
	// a component that is known to be singular is +Inf in found from the start, and is taken as zero.
	found, taken []float64
}

func newPivoting(on *host.Host, m Matrix, order []int32, ordered *graph.Graph, scale float64) *pivoting {
	p := &pivoting{Matrix: m, scale: scale, bySums: m.Deficit == nil, taken: memory.Raw[float64](on, len(order))}
	if p.bySums {
		p.start = rowSums(on, ordered, scale)
		return p
	}
	p.start = diagonal(on, m, order, ordered, scale)
	p.found = memory.Make[float64](on, len(order))
	isSeen := make([]bool, m.Singular)
	for k := len(order) - 1; k >= 0 && m.Singular > 0; k-- {
		component := int32(0)
		if m.Component != nil {
			component = m.Component[order[k]]
		}
		if component >= 0 && !isSeen[component] {
			isSeen[component] = true
			p.found[k] = math.Inf(1)
		}
	}
	return p
}

// accept records the pivot at a position, and returns its inverse, or zero for a column that is dropped.
func (p *pivoting) accept(position int, pivot float64) float64 {
	switch {
	case p.Indefinite:
	case p.bySums:
		pivot = math.Abs(pivot) // Only negative edges can cancel, and then only in rounding.
	case math.IsInf(p.found[position], 1):
		pivot = 0
	default:
		p.found[position] = pivot
		if !(pivot > lostPivot*p.start[position]) || p.start[position] <= 0 {
			pivot = 0
		}
	}
	p.taken[position] = pivot
	return reciprocal(pivot)
}

// reciprocal is zero for a number too small to have one.
func reciprocal(pivot float64) float64 {
	if math.Abs(pivot) < 0x1p-1023 {
		return 0
	}
	return 1 / pivot
}

// rowSums returns each vertex's weight to the ground, and twice that of its negative edges.
func rowSums(on *host.Host, g *graph.Graph, scale float64) []float64 {
	sums := memory.Make[float64](on, g.Free())
	for u := range sums {
		to, weight := g.Row(u)
		for k, v := range to {
			switch w := weight[k]; {
			case int(v) == len(sums):
				sums[u] += w * scale
			case w < 0:
				sums[u] -= 2 * w * scale
				sums[v] -= 2 * w * scale
			}
		}
	}
	return sums
}

// diagonal adds up in double-double, since a deficit may take nearly all of a row's weight.
func diagonal(on *host.Host, m Matrix, order []int32, g *graph.Graph, scale float64) []float64 {
	sums := memory.Make[dd.Sum](on, g.N)
	values := memory.Raw[float64](on, len(order))
	for k, vertex := range order {
		own := sums[k]
		if m.Deficit != nil {
			own = own.Plus(-m.Deficit[vertex] * scale)
		}
		if m.Remainder != nil {
			own = own.Plus(m.Remainder[vertex] * scale)
		}
		to, weight := g.Row(k)
		for i, v := range to {
			magnitude := math.Abs(weight[i]) * scale
			own = own.Plus(magnitude)
			sums[v] = sums[v].Plus(magnitude)
		}
		values[k] = own.Value()
	}
	return values
}
