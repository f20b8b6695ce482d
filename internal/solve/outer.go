package solve

import (
	"math"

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
	// Slot, below MaxWidth, tells the runs of a block apart.
	Slot int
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
	// Assign gives the runs for the vectors of the next Apply.
	Assign(runs []*Run)
}

type runs []*Run

// Assign implements Outer.
func (r *runs) Assign(assigned []*Run) { *r = assigned }

// Resolution returns how far an iteration in T can shrink a residual before the
// residual that it updates drifts from the true one.
func Resolution[T kernel.Real]() float64 {
	if tiny := 0x1p-30; T(1+tiny) == 1 {
		return 1e-5
	}
	return 1e-12
}

// OuterCG is flexible conjugate gradients in T, with the solution in float64. It keeps each
// run's last direction, so a call with a recomputed residual carries on where the last one ended.
type OuterCG[T kernel.Real] struct {
	search[T]
	runs
	p, q, r kernel.Vectors[T]

	// These list the vectors of the runs that are still going.
	going                  []progress
	x                      kernel.Vectors[float64]
	goingP, goingQ, goingR kernel.Vectors[T]
	rr                     perVector
}

// NewOuterCG returns the outer iteration on s.
func NewOuterCG[T kernel.Real](s System[T]) *OuterCG[T] {
	return &OuterCG[T]{search: search[T]{System: s}}
}

// progress follows one run through one call.
type progress struct {
	*Run
	x []float64
	// scale brings the residual to a norm near 1, in the middle of T's range.
	scale   float64
	largest float64
	steps   int
	// Each step removes some of the error's energy: total in all, most at once, and last most recently.
	total, most, last float64
}

// Apply implements Operator.
func (c *OuterCG[T]) Apply(x, b kernel.Vectors[float64]) {
	c.going = c.going[:0]
	for j, run := range c.runs {
		for _, store := range []*kernel.Vectors[T]{&c.p, &c.q, &c.r} {
			c.Machine.Grow(store, c.A.N, run.Slot+1)
		}
		run.Outcome = Reached
		if norm, scale := load(c.r[run.Slot], b[j], x[j]); norm > 0 {
			c.going = append(c.going, progress{Run: run, x: x[j], scale: scale, largest: norm})
		}
	}
	for len(c.going) > 0 {
		c.iterate()
	}
}

// load clears x, and sets r to b times a power of two. It returns b's norm, and that power.
func load[T kernel.Real](r []T, b, x []float64) (norm, scale float64) {
	norm = math.Sqrt(parallel.Sum(len(b), func(lo, hi int) (sum float64) {
		clear(x[lo:hi])
		for _, v := range b[lo:hi] {
			sum += v * v
		}
		return sum
	}))
	scale = math.Ldexp(1, -math.Ilogb(norm))
	parallel.Range(len(b), func(lo, hi int) {
		for i, v := range b[lo:hi] {
			r[lo+i] = T(v * scale)
		}
	})
	return norm, scale
}

func (c *OuterCG[T]) iterate() {
	x, p, q, r := c.x[:0], c.goingP[:0], c.goingQ[:0], c.goingR[:0]
	c.pq = same(0)
	for j, run := range c.going {
		x, p, q, r = append(x, run.x), append(p, c.p[run.Slot]), append(q, c.q[run.Slot]), append(r, c.r[run.Slot])
		c.pq[j] = run.curvature
	}
	c.x, c.goingP, c.goingQ, c.goingR = x, p, q, r
	c.step(p, q, r)
	for j, run := range c.going {
		c.beta[j] = c.alpha[j] / run.scale
	}
	c.Machine.Advance(x, c.beta[:], p, r, c.alpha[:], q, c.rr[:])
	still := c.going[:0]
	for j, run := range c.going {
		if run.curvature = c.pq[j]; c.alpha[j] == 0 || !(c.rr[j] < math.MaxFloat64) {
			if run.curvature, run.Outcome = 0, Broken; c.pq[j] < 0 {
				run.Outcome = Indefinite
			}
			c.Machine.Scrub()
		} else if !run.record(math.Sqrt(c.rr[j])/run.scale, c.alpha[j]*c.pr[j]) {
			still = append(still, run)
		}
	}
	c.going = still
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
