package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/kernel"
)

// An Interval holds the spectrum of a preconditioned system.
type Interval struct{ Lower, Upper float64 }

// recurrence takes the steps of the Chebyshev iteration (Saad, Iterative Methods, 12.3).
type recurrence[T kernel.Real] struct {
	System[T]
	r, z, d          kernel.Vectors[T]
	rho              float64
	keep, take, ones perVector
}

// step returns r, the residuals of x, and z, their preconditioned form, and moves x on.
// The first step takes x for zero.
func (c *recurrence[T]) step(x, b kernel.Vectors[T], in Interval, first bool) (r, z kernel.Vectors[T]) {
	m, n, width := c.Machine, c.A.N, len(b)
	centre, ratio := (in.Upper+in.Lower)/2, (in.Upper-in.Lower)/(in.Upper+in.Lower)
	z, d := m.Grow(&c.z, n, width), m.Grow(&c.d, n, width)
	if first {
		c.rho, c.keep, c.take, c.ones = ratio, same(0), same(1/centre), same(1)
		c.Preconditioner.Apply(z, b)
		m.Combine(d, c.take[:], z, c.keep[:], z)
		m.Combine(x, c.take[:], z, c.keep[:], z)
		return b, z
	}
	r = m.Grow(&c.r, n, width)
	m.Residual(r, c.A.matrix, x, b)
	c.Preconditioner.Apply(z, r)
	damping := 1 / (2 - ratio*c.rho)
	c.rho, c.keep, c.take = ratio*damping, same(ratio*damping*c.rho), same(2*damping/centre)
	m.Combine(d, c.take[:], z, c.keep[:], d)
	m.Combine(x, c.ones[:], x, c.ones[:], d)
	return r, z
}

type chebyshev[T kernel.Real] struct {
	recurrence[T]
	Interval
	steps int
}

// NewChebyshev returns the linear operator that takes some steps of the Chebyshev iteration.
func NewChebyshev[T kernel.Real](s System[T], in Interval, steps int) Operator[T] {
	return &chebyshev[T]{recurrence[T]{System: s}, in, steps}
}

func (c *chebyshev[T]) Apply(x, b kernel.Vectors[T]) {
	for step := range c.steps {
		c.step(x, b, c.Interval, step == 0)
	}
}

// OuterChebyshev iterates until its runs are satisfied. It widens a run's interval
// when the iteration diverges, or falls behind what the interval promises.
type OuterChebyshev struct {
	recurrence[float64]
	runs
	interval Interval
	sum      perVector
}

// NewOuterChebyshev starts each run on the given interval.
func NewOuterChebyshev(s System[float64], in Interval) *OuterChebyshev {
	return &OuterChebyshev{recurrence: recurrence[float64]{System: s}, interval: in}
}

// Apply implements Operator.
func (c *OuterChebyshev) Apply(x, b kernel.Vectors[float64]) {
	for j, run := range c.runs {
		if run.interval.Upper == 0 {
			run.interval = c.interval
		}
		const mostWidenings = 60
		for widenings := 0; !c.iterate(x[j:j+1], b[j:j+1], run); widenings++ {
			c.Machine.Scrub()
			if run.interval.Upper *= 2; widenings == mostWidenings {
				run.Outcome = Broken
				break
			}
		}
	}
}

// iterate reports false if the iteration diverges.
func (c *OuterChebyshev) iterate(x, b kernel.Vectors[float64], run *Run) bool {
	dot := func(u, v kernel.Vectors[float64]) float64 {
		c.Machine.Dot(c.sum[:], u, v)
		return c.sum[0]
	}
	in, first, start := run.interval, 0.0, 0.0
	rate := 2 * math.Log((math.Sqrt(in.Upper)-math.Sqrt(in.Lower))/(math.Sqrt(in.Upper)+math.Sqrt(in.Lower)))
	for step := 0; ; step++ {
		r, z := c.step(x, b, in, step == 0)
		energy, residual := math.Abs(dot(r, z)), math.Sqrt(dot(r, r))
		if step == 0 {
			first, start = energy, residual
		}
		// Inside the interval, the polynomial is at most 1, and at most 2·exp(rate·step/2).
		if !(energy <= 4*first) {
			return false
		}
		if run.advance(residual, math.Sqrt(energy/first), residual/start) {
			return true
		}
		if step > 8 && energy > 1e4*first*math.Exp(rate*float64(step)) {
			if run.interval.Lower, run.Outcome = in.Lower/4, Reached; in.Lower < in.Upper/(run.Patience*run.Patience) {
				run.Outcome = Slow
			}
			return true
		}
	}
}
