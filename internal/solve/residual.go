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
	root float64

	// Each thread adds up a span of vertices, and mails the currents that leave it. Taking
	// a wave of spans at a time keeps the mail small.
	mail    *graph.Exchange[float64]
	wave    int
	scratch parallel.Scratch[spanCheck]
}

// NewChecker takes a graph, what its diagonal falls short by or nil, and its typical weight.
func NewChecker(g *graph.Graph, shortfall []float64, null *NullSpace, unit float64) *Checker {
	const workPerSpan, leastWave, mostWaves = 1 << 14, 32, 16
	spans := graph.NewSpans(g.Free(), g.Edges()+g.Free(), workPerSpan)
	wave := min(spans.Count(), max(leastWave, spans.Count()/mostWaves))
	return &Checker{graph: g, shortfall: shortfall, null: null, root: math.Sqrt(unit), mail: graph.NewExchange[float64](spans, wave), wave: wave}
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
	parts := make([]Reading, c.mail.Count())
	// Mail goes only to later spans, so the last wave is first.
	for first := len(parts) - c.wave; first > -c.wave; first -= c.wave {
		c.mail.Rewind()
		parallel.ForUsing(&c.scratch, c.wave, func(s *spanCheck, source int) {
			if span := first + source; span >= 0 {
				s.Checker, s.x = c, x
				if s.lo, s.hi = c.mail.Bounds(span); exact != nil {
					parts[span].Energy = s.addExactly(exact[s.lo:s.hi], load)
				} else {
					s.add(spare[s.lo:s.hi], load)
				}
			}
			c.mail.Send(source, &s.box)
		})
		parallel.ForUsing(&c.scratch, len(parts)-max(0, first), func(s *spanCheck, i int) { s.deliver(c.mail, max(0, first)+i, exact, spare) })
	}
	parallel.For(len(parts), func(span int) {
		lo, hi := c.mail.Bounds(span)
		sums := spare[lo:hi]
		if exact != nil {
			for i, sum := range exact[lo:hi] {
				sums[i] = sum.value()
			}
		}
		squares, scale := 0.0, 1/c.root
		for _, sum := range sums {
			squares += (sum * scale) * (sum * scale)
		}
		layout.scatter(r, lo, sums, scale)
		parts[span].Residual = squares
	})
	for _, part := range parts {
		total = Reading{total.Residual + part.Residual, total.Energy + part.Energy}
	}
	total.Residual = math.Sqrt(total.Residual)
	return total
}

// Root returns the factor by which Check divides residuals.
func (c *Checker) Root() float64 { return c.root }
