package reduce

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// A Solver overwrites b with as good a solution for a chain's first graph as float64 allows, and reports whether it found one.
type Solver func(on *host.Host, c *format.Chain, b []float64) bool

// denormalize scales back each component that is Z⁻¹LZ⁻¹ for a Laplacian L, as a normalized Laplacian is.
// Z holds the null vector, which is the solution if one row, the pin, is tied to a potential of 1.
func (s *System) denormalize(on *host.Host, d diagonal, parts *components, log Log) {
	pins := s.pins(d.excess, parts)
	if s.Solve == nil || len(pins) == 0 {
		return
	}
	z := s.pinnedSolution(on, d.excess, parts, pins)
	if z == nil {
		return
	}
	singular := s.whereNull(on, z, parts, pins)
	if !slices.Contains(singular, true) {
		return
	}
	rows := memory.Make[float64](on, len(z))
	for u := range z {
		if !singular[parts.of(u)] {
			z[u] = 1
		} else if d.excess[u] = 0; d.remainder != nil {
			d.remainder[u] = 0
		}
		rows[u] = 1 / z[u]
	}
	for u := range z {
		to, weight := s.Graph.Row(u)
		for k, v := range to {
			weight[k] *= z[u] * z[v]
		}
	}
	s.Problem.Scaling = &format.Scaling{Rows: rows, Columns: z}
	log.Notice("within rounding, the matrix is a singular Laplacian scaled on both sides, as a normalized one is, and it is solved as that")
}

// pins returns the longest row of each component that might be such. It has a deficit, an excess, and no clash of signs.
func (s *System) pins(excess []float64, parts *components) (pins []int) {
	short, over, longest := make([]bool, parts.count()), make([]bool, parts.count()), make([]int, parts.count())
	for u, e := range excess {
		i := parts.of(u)
		short[i], over[i] = short[i] || e < 0, over[i] || e > 0
		if pin := longest[i]; parts.of(pin) != i || parts.degree(s.Graph, u) > parts.degree(s.Graph, pin) {
			longest[i] = u
		}
	}
	for i, pin := range longest {
		if short[i] && over[i] && !parts.frustrated[i] {
			pins = append(pins, pin)
		}
	}
	return pins
}

// pinnedSolution is in the signs that leave no negative edge, or nil.
func (s *System) pinnedSolution(on *host.Host, excess []float64, parts *components, pins []int) []float64 {
	g, excess, z := *s.Graph, slices.Clone(excess), memory.Make[float64](on, len(excess))
	g.Weight = slices.Clone(g.Weight)
	for _, pin := range pins {
		excess[pin], z[pin] = excess[pin]+s.Diagonal[pin], s.Diagonal[pin]
	}
	if c, err := finish(on, &format.Problem{Unknowns: g.N}, &g, diagonal{excess: excess}, parts); err != nil || !s.Solve(on, c, z) {
		return nil
	}
	return z
}

// whereNull marks the components on which z is a null vector: each row's sum with it is zero, but for
// the error of the solve, and the pin's, which has the rounding of all the others, is within that.
func (s *System) whereNull(on *host.Host, z []float64, parts *components, pins []int) []bool {
	const arithmetic, solving = 0x1p-48, 1e-8
	null, mass := make([]bool, parts.count()), make([]float64, parts.count())
	for u, value := range z {
		mass[parts.of(u)] += s.Diagonal[u] * value * value
	}
	for _, pin := range pins {
		i, miss := parts.of(pin), math.Abs(1-z[pin])
		null[i] = miss <= mostDeficit && miss*s.Diagonal[pin] <= max(arithmetic, 2*s.Rounding.Relative, s.Rounding.Absolute/s.Diagonal[pin])*mass[i]
	}
	sums := neighbourSums(on, s.Graph, z)
	for _, pin := range pins {
		sums[pin] = s.Diagonal[pin] * z[pin]
	}
	for u, sum := range sums {
		own := s.Diagonal[u] * z[u]
		null[parts.of(u)] = null[parts.of(u)] && own > 0 && math.Abs(own-sum) <= solving*own
	}
	return null
}

// neighbourSums returns, for each vertex, Σ|w|·z over its neighbours.
func neighbourSums(on *host.Host, g *graph.Graph, z []float64) []float64 {
	sums := memory.Make[float64](on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			sums[u], sums[v] = sums[u]+math.Abs(weight[k])*z[v], sums[v]+math.Abs(weight[k])*z[u]
		}
	}
	return sums
}
