package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Checker computes true residuals from a system's own weights. Each edge's current is
// rounded once and used at both its ends. Where the currents also add up in two words,
// the residual is exactly that of slightly different weights, however widely they vary.
type Checker struct {
	graph     *graph.Graph
	shortfall []float64
	null      *NullSpace
	// root is the square root of a typical weight, and a power of two.
	root  float64
	spans []span
}

// NewChecker takes a graph, what its diagonal falls short by or nil, and its typical weight.
func NewChecker(g *graph.Graph, shortfall []float64, null *NullSpace, unit float64) *Checker {
	return &Checker{graph: g, shortfall: shortfall, null: null, root: math.Sqrt(unit), spans: cutSpans(g)}
}

// A Load is a right-hand side, scaled so that energies are near 1, and projected on the range.
type Load struct {
	b []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64
	means []Sum
}

// NewLoad prepares b, which it keeps.
func (c *Checker) NewLoad(b []float64) *Load {
	largest := uint64(0)
	for _, part := range parallel.Map(len(b), func(lo, hi int) (largest uint64) {
		for _, v := range b[lo:hi] {
			largest = max(largest, math.Float64bits(math.Abs(v)))
		}
		return largest
	}) {
		largest = max(largest, part)
	}
	load := &Load{b: b, Scale: 1}
	if largest != 0 {
		load.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(math.Float64frombits(largest)))))
	}
	load.means = c.null.means(b, load.Scale)
	return load
}

// project fills b with the load on the vertices from first on.
func (c *Checker) project(b []float64, load *Load, first int) {
	for i, value := range load.b[first:][:len(b)] {
		b[i] = value * load.Scale
	}
	c.null.shift(b, first, load.means)
}

func (c *Checker) projectExactly(b []Sum, load *Load, first int) {
	for i, value := range load.b[first:][:len(b)] {
		var sum Sum
		if component := c.null.Of(first + i); component >= 0 {
			sum = load.means[component]
		}
		b[i] = sum.plus(float64(value * load.Scale))
	}
}

// A Reading describes a solution.
type Reading struct {
	// Residual is the norm of the vector that Check wrote.
	Residual float64
	// Energy is xᵀAx.
	Energy float64
}

// Check sets r, in the given layout, to the residual of x over the root of the typical weight.
// A nil x is zero. It overwrites spare. Unless exact is nil, it adds up there in
// two words, and only then does it find the energy.
func (c *Checker) Check(load *Load, x, r []float64, layout *Layout, exact []Sum, spare []float64) (total Reading) {
	parallel.Range(len(load.b), func(lo, hi int) {
		if exact != nil {
			c.projectExactly(exact[lo:hi], load, lo)
		} else {
			c.project(spare[lo:hi], load, lo)
		}
	})
	var spans []span
	if x != nil {
		spans = c.spans
	}
	energies := make([]float64, len(spans))
	parallel.For(len(spans), func(i int) {
		if exact != nil {
			energies[i] = spans[i].addExactly(exact, c.graph, x)
		} else {
			spans[i].add(spare, c.graph, x)
		}
	})
	for _, energy := range energies {
		total.Energy += energy
	}
	total.Residual = math.Sqrt(parallel.Sum(len(load.b), func(lo, hi int) (squares float64) {
		sums, scale := spare[lo:hi], 1/c.root
		if exact != nil {
			c.completeExactly(exact[lo:hi], lo, spans, x)
			for i, sum := range exact[lo:hi] {
				sums[i] = sum.value()
			}
		} else {
			c.complete(sums, lo, spans, x)
		}
		for _, sum := range sums {
			squares += (sum * scale) * (sum * scale)
		}
		layout.scatter(r, lo, sums, scale)
		return squares
	}))
	return total
}

// complete adds to the sums of the vertices from first on the currents from earlier spans, and the shortfall's.
func (c *Checker) complete(sums []float64, first int, spans []span, x []float64) {
	for _, s := range spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sums[v-first] += s.beyond[v-s.hi]
		}
	}
	for i := 0; c.shortfall != nil && x != nil && i < len(sums); i++ {
		sums[i] += c.shortfall[first+i] * x[first+i]
	}
}

func (c *Checker) completeExactly(sums []Sum, first int, spans []span, x []float64) {
	for _, s := range spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sum := s.beyondExactly[v-s.hi]
			sums[v-first] = sums[v-first].plus(sum.hi).plusLow(sum)
		}
	}
	for i := 0; c.shortfall != nil && x != nil && i < len(sums); i++ {
		sums[i] = sums[i].plus(c.shortfall[first+i] * x[first+i])
	}
}

// Root returns the factor by which Check divides residuals.
func (c *Checker) Root() float64 { return c.root }
