package certify

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A Checker computes true residuals, for one solve at a time. Each edge's current is
// rounded once and used at both its ends. Where the currents also add up in double-double,
// the residual is exactly that of slightly different weights, however widely they vary.
// With a deficit, such weights could have a very different solution, so nothing is rounded at all.
type Checker struct {
	*System
	on   *host.Host
	root float64

	// These are made when they are first needed.
	adder     adder
	spare     []float64
	exact     []dd.Sum
	backend   *kernel.Backend[float64]
	router    *tree.Router
	projected parallel.Scratch[[parallel.Grain]float64]
	// left and tamed have the residuals of the grounded rows, if any is held.
	left, tamed []float64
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
	// Each x must then be the start of a vector from kernel.NewVector.
	Matrix kernel.Widenable
}

// Residual sets r to the residual of x over Root. A nil x is zero.
func (c *Checker) Residual(b *RHS, x, r []float64, how *Method) Norms {
	var exact []dd.Sum
	switch {
	case x == nil && b.Low == nil && how.Matrix == nil && (!c.Null.IsAny() || c.Weights.FitSingle()): // No currents are added up.
	case how.Exact || c.Deficit != nil:
		exact = c.exactSums(c.N)
	case how.Matrix != nil && c.Remainder == nil:
		return c.measure(c.residualBySpMV(b, x, r, how), b, x, r, &how.Layout, nil)
	}
	return c.residual(b, x, r, &how.Layout, exact).Norms
}

// Restrict sets sums to the totals of x's residual over the aggregates of a step, and uses r as Prove does.
// The currents inside an aggregate cancel exactly, so its total has all the digits of the faint ones that leave it.
func (c *Checker) Restrict(b *RHS, x, r []float64, how *Method, step *format.Contraction, sums []float64) {
	exact, totals := c.exactSums(c.N), memory.Make[dd.Sum](c.on, len(sums)+1)
	c.residual(b, x, r, &how.Layout, exact)
	for v, sum := range exact {
		if step.Flipped != nil && step.Flipped[v] {
			sum = sum.Negated()
		}
		totals[step.Group[v]] = totals[step.Group[v]].Add(sum)
	}
	for i := range sums {
		sums[i] = totals[i].Value()
	}
}

// A summary is what a pass has found beside the residual.
type summary struct {
	Norms
	energy Energy
	// slack is the most roundoffs by which the entries, times Root, are wrong in all. Of plain sums it leaves out what they lose of b.
	slack float64
}

// residual also leaves r in exact, unless that is nil.
func (c *Checker) residual(b *RHS, x, r []float64, layout *kernel.Layout, exact []dd.Sum) (found summary) {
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
		found.energy, found.slack = c.addCurrents(x, exact, spare)
	}
	slacks := make([]float64, parallel.Blocks(c.N, parallel.Grain))
	squares := c.total(c.on, func(lo, hi int) (squares float64) {
		slack := 0.0
		sums, scale := spare[lo:hi], 1/c.root
		if exact != nil {
			c.completeExactly(exact[lo:hi], lo, x)
			for i, sum := range exact[lo:hi] {
				sums[i] = sum.Value()
				slack += sum.Slack + math.Abs(sums[i])
			}
		} else {
			slack = c.complete(sums, lo, x)
		}
		slacks[lo/parallel.Grain] = slack
		for _, sum := range sums {
			squares += (sum * scale) * (sum * scale)
		}
		layout.Scatter(r, lo, sums, scale)
		return squares
	})
	if exact != nil {
		found.slack = 0
	}
	for _, slack := range slacks {
		found.slack += slack
	}
	found.Norms = c.measure(math.Sqrt(squares), b, x, r, layout, exact)
	return found
}

// addCurrents is an adder's add, with the edges to other ranks. Both ends of such an edge find the same current, to the last bit.
func (c *Checker) addCurrents(x []float64, exact []dd.Sum, sums []float64) (_ Energy, slack float64) {
	if c.adder == nil {
		c.adder = c.edges.newAdder(c.on)
	}
	energy, slack := c.adder.add(x, exact, sums)
	if c.border == nil {
		return energy, slack
	}
	ghosts := c.border.Ghosts(x)
	for _, e := range c.border.Cut() {
		out, drop, sign := signedCurrent(e.W, x[e.U], ghosts[e.V])
		if exact == nil {
			sums[e.U] -= out
			continue
		}
		exact[e.U] = exact[e.U].Plus(-out)
		energy.Inner += out * drop / 2
		if c.Deficit != nil {
			lost := roundingOfCurrent(sign*e.W, x[e.U], sign*ghosts[e.V], out, drop)
			exact[e.U] = exact[e.U].PlusSmall(-lost)
		}
	}
	if exact == nil {
		return energy, math.Inf(1)
	}
	return Energy{c.Ranks.Sum(energy.Inner), c.Ranks.Sum(energy.Grounded)}, 0
}

func (c *Checker) spareVector() []float64 {
	if c.spare == nil {
		c.spare = kernel.NewVector[float64](c.on, c.N)
	}
	return c.spare
}

// exactSums is not nil, even on a rank without rows, since nil asks for plain sums.
func (c *Checker) exactSums(n int) []dd.Sum {
	if c.exact == nil || len(c.exact) < n {
		c.exact = memory.Raw[dd.Sum](c.on, n)
	}
	return c.exact[:n]
}

// complete adds to the sums of the vertices from first on the adder's remaining currents, and the remainder's.
func (c *Checker) complete(sums []float64, first int, x []float64) (slack float64) {
	if x == nil {
		return 0
	}
	slack = c.adder.complete(sums, first)
	if c.Remainder != nil {
		for i, remainder := range c.Remainder[first:][:len(sums)] {
			current := float64(remainder * x[first+i])
			sums[i] -= current
			slack += math.Abs(current) + math.Abs(sums[i])
		}
	}
	return slack
}

// completeExactly adds the deficit's currents too.
func (c *Checker) completeExactly(sums []dd.Sum, first int, x []float64) {
	if x == nil {
		return
	}
	c.adder.completeExactly(sums, first)
	if c.Deficit != nil {
		for i, deficit := range c.Deficit[first:][:len(sums)] {
			sums[i] = sums[i].PlusProduct(deficit, x[first+i])
		}
	}
	if c.Remainder != nil {
		for i, remainder := range c.Remainder[first:][:len(sums)] {
			sums[i] = sums[i].PlusProduct(-remainder, x[first+i])
		}
	}
}

func (c *Checker) residualBySpMV(b *RHS, x, r []float64, how *Method) float64 {
	parallel.ForUsing(c.on, &c.projected, parallel.Blocks(c.N, parallel.Grain), func(part *[parallel.Grain]float64, span int) {
		lo, hi := parallel.Span(c.N, parallel.Grain, span)
		c.project(part[:hi-lo], b, lo)
		how.Layout.Scatter(r, lo, part[:hi-lo], 1/c.root)
	})
	residual := kernel.Single(r)
	if x != nil {
		how.Matrix.WideResidual(c.backend, c.root, residual, kernel.Single(c.inLayout(x, &how.Layout)), residual)
	}
	return math.Sqrt(c.backend.Dot(residual, residual)[0])
}

// inLayout returns x as a vector for a product.
func (c *Checker) inLayout(x []float64, layout *kernel.Layout) []float64 {
	if layout.IsOwn() {
		return x[:kernel.Length(c.N)]
	}
	spare := c.spareVector()
	parallel.Range(c.on, c.N, func(lo, hi int) { layout.Scatter(spare, lo, x[lo:hi], 1) })
	return spare
}
