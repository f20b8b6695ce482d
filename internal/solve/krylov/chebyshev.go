package krylov

import (
	"math"

	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// An Interval holds the spectrum of a preconditioned system.
type Interval struct{ Lower, Upper float64 }

// recurrence takes the steps of the Chebyshev iteration (Saad, Iterative Methods, 12.3).
type recurrence[T kernel.Real] struct {
	System[T]
	space   Space[T]
	r, z, d kernel.Store[T]
	rho     float64
}

// step returns r, the residuals of x, and z, their preconditioned form, and moves x on.
// The first step takes x for zero.
func (c *recurrence[T]) step(x, b kernel.Vectors[T], in Interval, first bool) (r, z kernel.Vectors[T]) {
	space, width := c.space, b.Width
	centre, ratio := (in.Upper+in.Lower)/2, (in.Upper-in.Lower)/(in.Upper+in.Lower)
	z, d := space.Fit(&c.z, width), space.Fit(&c.d, width)
	if first {
		c.rho = ratio
		c.M.Apply(z, b)
		space.Axpby(d, kernel.Same(1/centre), z, zeros, z)
		space.Axpby(x, kernel.Same(1/centre), z, zeros, z)
		return b, z
	}
	r = space.Fit(&c.r, width)
	c.A.Residual(r, x, b)
	c.M.Apply(z, r)
	damping := 1 / (2 - ratio*c.rho)
	space.Axpby(d, kernel.Same(2*damping/centre), z, kernel.Same(ratio*damping*c.rho), d)
	space.Axpby(x, ones, x, ones, d)
	c.rho = ratio * damping
	return r, z
}

type chebyshev[T kernel.Real] struct {
	recurrence[T]
	Interval
	steps int
}

// NewChebyshev returns the linear operator that takes some steps of the Chebyshev iteration.
func NewChebyshev[T kernel.Real](space Space[T], s System[T], in Interval, steps int) Operator[T] {
	return &chebyshev[T]{recurrence[T]{System: s, space: space}, in, steps}
}

func (c *chebyshev[T]) Apply(x, b kernel.Vectors[T]) {
	for step := range c.steps {
		c.step(x, b, c.Interval, step == 0)
	}
}

// OuterChebyshev iterates on one vector until its run is satisfied. It widens the run's interval
// when the iteration diverges, or falls behind what the interval promises.
type OuterChebyshev struct {
	recurrence[float64]
	runs
	interval Interval
}

// NewOuterChebyshev starts each run on the given interval.
func NewOuterChebyshev(space Space[float64], s System[float64], in Interval) *OuterChebyshev {
	return &OuterChebyshev{recurrence: recurrence[float64]{System: s, space: space}, interval: in}
}

// Apply implements Operator.
func (c *OuterChebyshev) Apply(x, b kernel.Vectors[float64]) {
	run := c.runs[0]
	if run.interval.Upper == 0 {
		run.interval = c.interval
	}
	for widenings := 0; !c.iterate(x, b, run); widenings++ {
		c.space.Scrub()
		run.interval.Upper *= 2
		if widenings == mostWidenings {
			run.Outcome = Broken
			return
		}
	}
}

// iterate reports false if the iteration diverges.
func (c *OuterChebyshev) iterate(x, b kernel.Vectors[float64], run *Run) bool {
	in := run.interval
	var first, start float64
	rate := 2 * math.Log((math.Sqrt(in.Upper)-math.Sqrt(in.Lower))/(math.Sqrt(in.Upper)+math.Sqrt(in.Lower)))
	for step := 0; ; step++ {
		r, z := c.step(x, b, in, step == 0)
		energy := math.Abs(c.space.Dot(r, z)[0])
		residual := math.Sqrt(c.space.Dot(r, r)[0])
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
		run.spent++
		if float64(run.spent) > chebyshevBudgets*run.Budget {
			run.spent = 0
			run.Outcome = Slow
			return true
		}
		promised := first * math.Exp(rate*float64(step))
		if step > 8 && energy > chebyshevLag*promised { // Some of the spectrum lies below the interval.
			run.interval.Lower = in.Lower / 4
			run.Outcome = Reached
			if in.Lower < in.Upper/(run.Budget*run.Budget) {
				run.Outcome = Slow
			}
			return true
		}
	}
}
