package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/parallel"
)

// An Outcome is why an outer iteration stopped.
type Outcome int

// The outcomes.
const (
	// Reached: the run's aims are met, or the iteration needs a freshly computed residual.
	Reached Outcome = iota
	// Slow: at this rate the run's patience would not suffice.
	Slow
	// Broken: rounding or overflow left no useful direction.
	Broken
	// Indefinite: a direction had negative curvature.
	Indefinite
)

// A Run is one right-hand side's passage through an outer iteration, over several calls.
type Run struct {
	// A call ends when the residual's norm is at most Residual and the error's energy norm
	// has shrunk by about Reduction; or when the residual has shrunk by Depth; or at MaxIterations.
	Residual, Reduction, Depth float64
	MaxIterations              int
	// Patience is the number of iterations in which eight digits should be gained.
	Patience    float64
	OnIteration func(iteration int, residual float64)

	Iterations int
	Outcome    Outcome
	// Reduced estimates how far the last call shrank the error's energy norm.
	Reduced float64

	curvature float64
	interval  Interval
}

// Restart forgets what the run has learned of its operator.
func (r *Run) Restart() { r.curvature, r.interval = 0, Interval{} }

// advance counts an iteration, and reports whether it is the call's last.
func (r *Run) advance(residual, reduction, depth float64) bool {
	r.Iterations++
	r.Outcome, r.Reduced = Reached, reduction
	if r.OnIteration != nil {
		r.OnIteration(r.Iterations, residual)
	}
	return (residual <= r.Residual && !(reduction > r.Reduction)) || !(depth > r.Depth) || r.Iterations >= r.MaxIterations
}

// An Outer is an operator that iterates for as long as its runs say.
type Outer interface {
	Operator[float64]
	// Assign gives the runs for the vectors of the next Apply. A vector without one is left at zero.
	Assign(runs [kernel.Width]*Run)
}

type runs [kernel.Width]*Run

// Assign implements Outer.
func (r *runs) Assign(assigned [kernel.Width]*Run) { *r = assigned }

// Resolution returns how far an iteration in T can shrink a residual before the
// residual that it updates drifts from the true one.
func Resolution[T kernel.Real]() float64 {
	if tiny := 0x1p-30; T(1+tiny) == 1 {
		return 1e-5
	}
	return 1e-12
}

// OuterCG is flexible conjugate gradients in T, with the solution in float64. It can work in place. It keeps
// each run's last direction, so a call with a recomputed residual carries on where the last one ended.
type OuterCG[T kernel.Real] struct {
	search[T]
	runs
	exact    *kernel.Machine[float64]
	p, q, r  kernel.Store[T]
	progress [kernel.Width]progress
	// moving is 1 for each run that is still going, and otherwise 0.
	moving kernel.PerVector
	// gauge takes the norm of each residual in the form's variables to about that of the true one.
	gauge kernel.PerVector
}

// NewOuterCG returns the outer iteration on s.
func NewOuterCG[T kernel.Real](on *host.Host, s System[T]) *OuterCG[T] {
	return newOuterCG(on, newSearch(s))
}

func newOuterCG[T kernel.Real](on *host.Host, s search[T]) *OuterCG[T] {
	return &OuterCG[T]{search: s, exact: kernel.NewMachine[float64](on)}
}

// progress follows one run through one call.
type progress struct {
	*Run
	// scale brings the residual to a norm near 1, in the middle of T's range.
	scale   float64
	largest float64
	steps   int
	// Each step removes some of the error's energy: total in all, most at once, and last most recently.
	total, most, last float64
}

// Apply implements Operator.
func (c *OuterCG[T]) Apply(x, b kernel.Vectors[float64]) {
	m, n := c.machine, c.n
	m.Scrub()
	p, q, r := m.Fit(&c.p, n, b.Width), m.Fit(&c.q, n, b.Width), m.Fit(&c.r, n, b.Width)
	var scales kernel.PerVector
	c.moving = zeros
	for j, squares := range c.exact.Dot(b, b) {
		if run, norm := c.runs[j], math.Sqrt(squares); run != nil {
			if run.Outcome = Reached; norm > 0 {
				scales[j], c.moving[j] = math.Ldexp(1, -math.Ilogb(norm)), 1
				c.progress[j] = progress{Run: run, scale: scales[j], largest: norm}
			}
		}
	}
	load(m.On, r.Values, b.Values, x.Values, b.Repeated(scales))
	c.gauge = c.transform(r)
	for c.moving != zeros {
		c.iterate(x, p, q, r)
	}
}

// load sets r to b times some scales, and clears x.
func load[T kernel.Real](on *host.Host, r []T, b, x []float64, scales kernel.PerVector) {
	parallel.Range(on, len(b), func(lo, hi int) {
		r, scales := r[lo:hi], scales
		for i, value := range b[lo:hi] {
			r[i] = T(value * scales[uint(i)%kernel.Width])
		}
		clear(x[lo:hi])
	})
}

func (c *OuterCG[T]) iterate(x kernel.Vectors[float64], p, q, r kernel.Vectors[T]) {
	for j, run := range c.runs {
		if c.pq[j] = 0; run != nil {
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
	for j, squares := range c.machine.Advance(x, steps, move, r, c.alpha, q) {
		if c.moving[j] != 0 && c.isOver(j, squares) {
			c.moving[j] = 0
		}
	}
}

// isOver takes the squared residual after a vector's step, and reports whether its call ends there.
func (c *OuterCG[T]) isOver(j int, squares float64) bool {
	run := &c.progress[j]
	if run.curvature = c.pq[j]; c.alpha[j] != 0 && squares < math.MaxFloat64 {
		return run.record(math.Sqrt(squares)*c.gauge[j]/run.scale, c.alpha[j]*c.pr[j])
	}
	if run.curvature, run.Outcome = 0, Broken; c.pq[j] < 0 {
		run.Outcome = Indefinite
	}
	return true
}

// record takes a step's residual and the energy that it removed, and reports whether to stop.
func (p *progress) record(residual, removed float64) bool {
	recent := max(removed, p.last)
	p.steps++
	p.total, p.most, p.last, p.largest = p.total+removed, max(p.most, removed), removed, max(p.largest, residual)
	// If the steps go on shrinking as they have, the energy that is left is a geometric series.
	ratio := residual / p.largest * residual / p.largest
	if p.steps > 1 {
		ratio = math.Pow(removed/p.most, 1/float64(p.steps-1))
	}
	ratio = min(ratio, 0.999)
	if p.advance(residual, math.Sqrt(removed/p.total*ratio/(1-ratio)), residual/p.largest) {
		return true
	}
	const allowance = 100
	if recent > allowance*p.most*math.Pow(1e-16, float64(p.steps)/p.Patience) {
		p.Outcome = Slow
	}
	return p.Outcome == Slow
}
