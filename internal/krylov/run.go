package krylov

import "github.com/sddkit/sddkit/internal/kernel"

// An Outcome is why an outer iteration stopped.
type Outcome int

// The outcomes.
const (
	// Reached: the run's aims are met, or the iteration needs a freshly computed residual.
	Reached Outcome = iota
	// Slow: at this rate the run's budget would not suffice.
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
	// Budget is the number of iterations in which eight digits should be gained.
	Budget float64
	// OnIteration hears of each iteration, and ends the call by returning false.
	OnIteration func(iteration int, residual float64) bool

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
	if r.OnIteration != nil && !r.OnIteration(r.Iterations, residual) {
		return true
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
