package krylov

import (
	"math"

	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// OuterCG is flexible conjugate gradients in T, with the solution in float64. It can work in place. It keeps
// each run's last direction, so a call with a recomputed residual carries on where the last one ended.
type OuterCG[T kernel.Real] struct {
	search[T]
	runs
	exact    Space[float64]
	p, q, r  kernel.Store[T]
	progress [kernel.Width]progress
	// moving is 1 for each run that is still going, and otherwise 0.
	moving kernel.PerVector
	// gauge takes the norm of each residual in the form's variables to about that of the true one.
	gauge kernel.PerVector
}

// NewOuterCG returns the outer iteration on a form, whose vectors are in space, and whose solutions are in exact.
func NewOuterCG[T kernel.Real](exact Space[float64], space Space[T], form Form[T]) *OuterCG[T] {
	return &OuterCG[T]{search: search[T]{Form: form, space: space}, exact: exact}
}

// progress follows one run through one call.
type progress struct {
	*Run
	// scale brings the residual to a norm near 1, in the middle of T's range.
	scale float64
	// first, largest and least are among the residuals.
	first, largest, least float64
	steps                 int
	// Each step removes some of the error's energy: total in all, and most at once.
	total, most float64
}

// Apply implements Operator.
func (c *OuterCG[T]) Apply(x, b kernel.Vectors[float64]) {
	c.space.Scrub()
	p, q, r := c.space.Fit(&c.p, b.Width), c.space.Fit(&c.q, b.Width), c.space.Fit(&c.r, b.Width)
	var scales kernel.PerVector
	c.moving = zeros
	for j, squares := range c.exact.Dot(b, b) {
		run, norm := c.runs[j], math.Sqrt(squares)
		if run == nil {
			continue
		}
		run.Outcome = Reached
		if norm > 0 {
			scales[j] = math.Ldexp(1, -math.Ilogb(norm))
			c.moving[j] = 1
			c.progress[j] = progress{Run: run, scale: scales[j], first: norm, largest: norm, least: norm}
		}
	}
	c.space.Narrow(r, scales, b, x)
	c.gauge = c.Transform(r)
	for c.moving != zeros {
		c.iterate(x, p, q, r)
	}
}

func (c *OuterCG[T]) iterate(x kernel.Vectors[float64], p, q, r kernel.Vectors[T]) {
	for j, run := range c.runs {
		c.pq[j] = 0
		if run != nil {
			c.pq[j] = run.curvature
		}
	}
	move := c.step(p, q, r, c.moving)
	var steps kernel.PerVector
	for j, moving := range c.moving {
		if moving != 0 {
			steps[j] = c.alpha[j] / c.progress[j].scale
		}
	}
	for j, squares := range c.space.Advance(x, steps, move, r, c.alpha, q) {
		if c.moving[j] != 0 && c.isOver(j, squares) {
			c.moving[j] = 0
			c.runs[j].Lanczos = nil
		}
	}
}

// isOver takes the squared residual after a vector's step, and reports whether its call ends there.
func (c *OuterCG[T]) isOver(j int, squares float64) bool {
	run := &c.progress[j]
	if brokeDown := c.alpha[j] == 0 || !(squares < math.MaxFloat64); brokeDown {
		run.curvature = 0
		run.Outcome = Broken
		if c.pq[j] < 0 {
			run.Outcome = Indefinite
		}
		return true
	}
	run.curvature = c.pq[j]
	if run.Lanczos != nil {
		run.Lanczos.add(c.alpha[j], max(0, c.beta[j]))
	}
	return run.record(math.Sqrt(squares)*c.gauge[j]/run.scale, c.alpha[j]*c.pr[j])
}

// record takes a step's residual and the energy that it removed, and reports whether to stop.
func (p *progress) record(residual, removed float64) bool {
	p.steps++
	p.total += removed
	p.most = max(p.most, removed)
	p.largest = max(p.largest, residual)
	p.least = min(p.least, residual)
	if p.advance(residual, p.reduction(residual, removed), residual/p.largest) || p.isAdrift(residual) {
		return true
	}
	missing := max(residual/p.Residual, p.Reduced/p.Reduction)
	hasGained := p.steps < p.Iterations || trialGain*p.least < p.first
	if p.isSlow(removed/p.scale/p.scale, missing, hasGained) {
		p.Outcome = Slow
	}
	return p.Outcome == Slow
}

// reduction estimates how far the error's energy norm has shrunk. If the steps go on
// shrinking as they have, the energy that is left is the rest of a geometric series.
func (p *progress) reduction(residual, removed float64) float64 {
	ratio := residual / p.largest * residual / p.largest
	if p.steps > 1 {
		ratio = math.Pow(removed/p.most, 1/float64(p.steps-1))
	}
	ratio = min(ratio, 0.999)
	return math.Sqrt(removed / p.total * ratio / (1 - ratio))
}

// isAdrift reports whether the residual has turned upwards shortly before its depth. On a singular system, rounding
// leaves it a part outside the range, which deep cycles magnify, and which only a fresh residual removes.
func (p *progress) isAdrift(residual float64) bool {
	isNearDepth := p.least < min(100*p.Depth, 1e-3)*p.largest
	return p.Singular && isNearDepth && residual > 2*p.least
}
