package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Checker computes true residuals from a system's own weights. Each edge's current is
// rounded once and used at both its ends. Where the currents also add up in two words,
// the residual is exactly that of slightly different weights, however widely they vary.
type Checker struct {
	on      *host.Host
	graph   *graph.Graph
	deficit []float64
	null    *NullSpace
	// root is the square root of a typical weight, and a power of two.
	root float64
	// Currents are added up by tiles if there are any, and otherwise by spans.
	tiles    *graph.Tiles
	spans    []span
	currents parallel.Scratch[[]float64]
	spare    []float64
}

// NewChecker takes a graph, what its diagonal falls short by or nil, and its typical weight.
// With tiles, the graph needs no edges.
func NewChecker(on *host.Host, g *graph.Graph, tiles *graph.Tiles, deficit []float64, null *NullSpace, unit float64) *Checker {
	return &Checker{on: on, graph: g, tiles: tiles, deficit: deficit, null: null, root: math.Sqrt(unit)}
}

// A Reading describes a solution.
type Reading struct {
	// Residual is the norm of the vector that Check wrote.
	Residual float64
	// Energy is xᵀAx.
	Energy float64
}

// Check sets r, in the given layout, to the residual of x over the root of the typical weight.
// A nil x is zero. Unless exact is nil, it adds up there in
// two words, and only then does it find the energy.
func (c *Checker) Check(load *Load, x, r []float64, layout *Layout, exact []Sum) (total Reading) {
	spare := r
	if layout.order != nil {
		spare = c.spareVector()
	}
	parallel.Range(c.on, len(load.b), func(lo, hi int) {
		if exact != nil {
			c.projectExactly(exact[lo:hi], load, lo)
		} else {
			c.project(spare[lo:hi], load, lo)
		}
	})
	var spans []span
	if x != nil {
		total.Energy = c.addCurrents(x, exact, spare)
		spans = c.spans
	}
	total.Residual = math.Sqrt(parallel.Sum(c.on, len(load.b), func(lo, hi int) (squares float64) {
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

func (c *Checker) spareVector() []float64 {
	if c.spare == nil {
		c.spare = kernel.NewVector[float64](c.on, c.graph.Free())
	}
	return c.spare
}

// addCurrents adds to exact and returns x's energy, or if exact is nil adds to sums.
func (c *Checker) addCurrents(x []float64, exact []Sum, sums []float64) float64 {
	if c.tiles != nil {
		return c.addByTiles(x, exact, sums)
	}
	if c.spans == nil {
		c.spans = cutSpans(c.on, c.graph)
	}
	return parallel.Total(c.on, len(c.spans), func(i int) float64 {
		if exact != nil {
			return c.spans[i].addExactly(c.on, exact, c.graph, x)
		}
		c.spans[i].add(c.on, sums, c.graph, x)
		return 0
	})
}

// complete adds to the sums of the vertices from first on the currents from earlier spans, and the deficit's.
func (c *Checker) complete(sums []float64, first int, spans []span, x []float64) {
	for _, s := range spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sums[v-first] += s.beyond[v-s.hi]
		}
	}
	for i := 0; c.deficit != nil && x != nil && i < len(sums); i++ {
		sums[i] += c.deficit[first+i] * x[first+i]
	}
}

func (c *Checker) completeExactly(sums []Sum, first int, spans []span, x []float64) {
	for _, s := range spans {
		for v := max(first, s.hi); v < min(first+len(sums), s.reach); v++ {
			sum := s.beyondExactly[v-s.hi]
			sums[v-first] = sums[v-first].plus(sum.hi).plusLow(sum)
		}
	}
	for i := 0; c.deficit != nil && x != nil && i < len(sums); i++ {
		sums[i] = sums[i].plus(c.deficit[first+i] * x[first+i])
	}
}

// Root returns the factor by which Check divides residuals.
func (c *Checker) Root() float64 { return c.root }
