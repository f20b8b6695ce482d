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
	if s.Solve == nil || !slices.ContainsFunc(d.excess, negative) {
		return
	}
	pins := s.pins(d.excess, cancellingExcess(on, s.Graph), parts)
	if len(pins) == 0 {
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
		}
		rows[u] = 1 / z[u]
	}
	for u := range z {
		to, weight := s.Graph.Row(u)
		for k, v := range to {
			weight[k] *= z[u] * z[v]
		}
	}
	for u, cancelling := range cancellingExcess(on, s.Graph) {
		if i := parts.of(u); singular[i] {
			if d.excess[u] = 0; parts.frustrated[i] {
				d.excess[u] = cancelling
			}
			if d.remainder != nil {
				d.remainder[u] = 0
			}
		}
	}
	s.Problem.Scaling = &format.Scaling{Rows: rows, Columns: z}
	log.Notice("within rounding, the matrix is a singular Laplacian scaled on both sides, as a normalized one is, and it is solved as that")
}

// A census describes a component's rows.
type census struct {
	// rows counts all, and below and above those whose sums have either sign.
	rows, below, above int
	// diagonal and crossed are the totals of the diagonal and of the positive entries beside it.
	diagonal, crossed float64
	longest           int
}

// mayBeScaled reports whether a null vector is worth a solve. A positive one needs sums of both signs. Where signs clash,
// the matrix must look like a scaled cotangent Laplacian, and not like any other stiffness matrix.
func (c census) mayBeScaled(frustrated bool) bool {
	return c.below > 0 && c.above > 0 && (!frustrated || 2*(c.below+c.above) > c.rows && 4*c.crossed < c.diagonal)
}

// pins returns the longest row of each component that might be such.
func (s *System) pins(excess, cancelling []float64, parts *components) (pins []int) {
	counts := make([]census, parts.count())
	for u, sum := range excess {
		c, zero := &counts[parts.of(u)], 0.0
		if parts.frustrated[parts.of(u)] {
			sum, zero = sum-cancelling[u], mostDeficit*s.Diagonal[u]
		}
		if sum < -zero {
			c.below++
		} else if sum > zero {
			c.above++
		}
		if c.rows == 0 || parts.degree(u) > parts.degree(c.longest) {
			c.longest = u
		}
		c.rows, c.diagonal, c.crossed = c.rows+1, c.diagonal+s.Diagonal[u], c.crossed-cancelling[u]/2
	}
	for i, c := range counts {
		if c.mayBeScaled(parts.frustrated[i]) {
			pins = append(pins, c.longest)
		}
	}
	return pins
}

// pinnedSolution is in the signs that leave no negative edge, where there are such, or nil.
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
	sums := neighbourSums(on, s.Graph, z, parts)
	for _, pin := range pins {
		sums[pin] = s.Diagonal[pin] * z[pin]
	}
	for u, sum := range sums {
		own := s.Diagonal[u] * z[u]
		null[parts.of(u)] = null[parts.of(u)] && own > 0 && math.Abs(own-sum) <= solving*own
	}
	return null
}

// neighbourSums returns, for each vertex, Σw·z over its neighbours, in the signs of pinnedSolution.
func neighbourSums(on *host.Host, g *graph.Graph, z []float64, parts *components) []float64 {
	sums := memory.Make[float64](on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			w := weight[k]
			if !parts.frustrated[parts.of(u)] {
				w = math.Abs(w)
			}
			sums[u], sums[v] = sums[u]+w*z[v], sums[v]+w*z[u]
		}
	}
	return sums
}
