package certify

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Checker computes true residuals, for one solve at a time. Each edge's current is
// rounded once and used at both its ends. Where the currents also add up in double-double,
// the residual is exactly that of slightly different weights, however widely they vary.
type Checker struct {
	*System
	on   *host.Host
	root float64

	// These are made when they are first needed.
	adder     adder
	spare     []float64
	exact     []doubleDouble
	backend   *kernel.Backend[float64]
	projected parallel.Scratch[[parallel.Grain]float64]
}

// NewChecker returns a checker that runs on the given host.
func (s *System) NewChecker(on *host.Host) *Checker {
	return &Checker{System: s, on: on, root: s.Root(), backend: kernel.NewBackend[float64](on)}
}

// A Method says how a check is made, and where it leaves the residual.
type Method struct {
	Layout kernel.Layout
	// Exact adds up in double-double, where one word would lose the currents of faint edges.
	Exact bool
	// Matrix, if not nil, is the system in that layout, whose product is quicker than a plain check.
	Matrix *kernel.Matrix[float64]
}

// Residual sets r to the residual of x over Root. A nil x is zero.
func (c *Checker) Residual(b *RHS, x, r []float64, how *Method) Norms {
	var exact []doubleDouble
	if how.Exact {
		exact = c.exactSums(c.N)
	} else if how.Matrix != nil {
		return c.measure(c.residualBySpMV(b, x, r, how), x, r, &how.Layout, nil)
	}
	norms, _ := c.residual(b, x, r, &how.Layout, exact, nil)
	return norms
}

// Restrict sets sums to the totals of x's residual over the aggregates of a step, and uses r as Prove does.
// The currents inside an aggregate cancel exactly, so its total has all the digits of the faint ones that leave it.
func (c *Checker) Restrict(b *RHS, x, r []float64, how *Method, step *format.Contraction, sums []float64) {
	exact, totals := c.exactSums(c.N), memory.Make[doubleDouble](c.on, len(sums)+1)
	c.residual(b, x, r, &how.Layout, exact, c.theForest(c.on).remainder)
	for v, sum := range exact {
		if step.Flipped != nil && step.Flipped[v] {
			sum = sum.negated()
		}
		totals[step.Group[v]] = totals[step.Group[v]].plus(sum.hi).plusLow(sum)
	}
	for i := range sums {
		sums[i] = totals[i].value()
	}
}

// residual also leaves r in exact, unless that is nil. Only then does it find x's energy, and add any remainder to the diagonal.
func (c *Checker) residual(b *RHS, x, r []float64, layout *kernel.Layout, exact []doubleDouble, remainder []float64) (_ Norms, energy Energy) {
	spare := r
	if !layout.IsOwn() {
		spare = c.spareVector()
	}
	parallel.Range(c.on, c.N, func(lo, hi int) {
		if exact != nil {
			c.projectExactly(exact[lo:hi], b, lo)
		} else {
			c.project(spare[lo:hi], b, lo)
		}
	})
	if x != nil {
		if c.adder == nil {
			c.adder = c.edges.newAdder(c.on)
		}
		energy = c.adder.add(x, exact, spare)
	}
	norm := math.Sqrt(c.total(parallel.Sum(c.on, c.N, func(lo, hi int) (squares float64) {
		sums, scale := spare[lo:hi], 1/c.root
		if exact != nil {
			c.completeExactly(exact[lo:hi], lo, x, remainder)
			for i, sum := range exact[lo:hi] {
				sums[i] = sum.value()
			}
		} else {
			c.complete(sums, lo, x)
		}
		for _, sum := range sums {
			squares += (sum * scale) * (sum * scale)
		}
		layout.Scatter(r, lo, sums, scale)
		return squares
	})))
	return c.measure(norm, x, r, layout, exact), energy
}

func (c *Checker) spareVector() []float64 {
	if c.spare == nil {
		c.spare = kernel.NewVector[float64](c.on, c.N)
	}
	return c.spare
}

func (c *Checker) exactSums(n int) []doubleDouble {
	if len(c.exact) < n {
		c.exact = memory.Raw[doubleDouble](c.on, n)
	}
	return c.exact[:n]
}

// complete adds to the sums of the vertices from first on the adder's remaining currents, and the deficit's.
func (c *Checker) complete(sums []float64, first int, x []float64) {
	if x == nil {
		return
	}
	c.adder.complete(sums, first)
	for i := 0; c.Deficit != nil && i < len(sums); i++ {
		sums[i] += c.Deficit[first+i] * x[first+i]
	}
}

func (c *Checker) completeExactly(sums []doubleDouble, first int, x, remainder []float64) {
	if x == nil {
		return
	}
	c.adder.completeExactly(sums, first)
	for i := 0; c.Deficit != nil && i < len(sums); i++ {
		sums[i] = sums[i].plus(float64(c.Deficit[first+i] * x[first+i]))
	}
	for i := 0; remainder != nil && i < len(sums); i++ {
		sums[i] = sums[i].plus(float64(-remainder[first+i] * x[first+i]))
	}
}

func (c *Checker) residualBySpMV(b *RHS, x, r []float64, how *Method) float64 {
	spare := c.spareVector()
	parallel.ForUsing(c.on, &c.projected, parallel.Blocks(c.N, parallel.Grain), func(part *[parallel.Grain]float64, span int) {
		lo, hi := parallel.Span(c.N, parallel.Grain, span)
		c.project(part[:hi-lo], b, lo)
		how.Layout.Scatter(r, lo, part[:hi-lo], 1/c.root)
		if x != nil {
			how.Layout.Scatter(spare, lo, x[lo:hi], c.root)
		}
	})
	residual := kernel.Single(r)
	if x != nil {
		c.backend.Residual(residual, how.Matrix, kernel.Single(spare), residual)
	}
	return math.Sqrt(c.backend.Dot(residual, residual)[0])
}
