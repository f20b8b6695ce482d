package krylov

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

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
	// Budget is the number of iterations still to go, at the measured rate, above which the run is Slow.
	Budget float64
	// Persists, if not nil, is first told how many iterations those are. It may raise the budget, and have the run go on.
	Persists func(toGo float64) bool
	// IsTrial says that the preconditioner is a cheap first try. Unless it soon gains some digits, its rate is judged sooner.
	IsTrial bool
	// Singular says that the operator has a null space.
	Singular bool
	// OnIteration hears of each iteration, and ends the call by returning false.
	OnIteration func(iteration int, residual float64) bool
	// Lanczos, if not nil, is given the steps of conjugate gradients in the next call, which then lets go of it.
	Lanczos *Lanczos

	Iterations int
	Outcome    Outcome
	// Reduced estimates how far the last call shrank the error's energy norm.
	Reduced float64

	learned
}

// learned is what a run knows of its operator.
type learned struct {
	// curvature is pᵀAp for the last direction of conjugate gradients, and interval is Chebyshev's.
	curvature float64
	interval  Interval
	// spent counts Chebyshev's iterations on this operator.
	spent int
	// removed is the error's energy that each of the latest iterations took away.
	removed []float64
	// look is how many of those there must be before the rate is next measured.
	look int
}

// Restart forgets what the run has learned of its operator.
func (r *Run) Restart() {
	r.learned = learned{}
}

// isSlow takes the energy that an iteration removed, and the factor by which the error has yet to shrink.
// hasGained says that the residual has fallen by trialGain.
// It compares the last two thirds of the run, and so passes over the quick start that any smoother has.
func (r *Run) isSlow(removed, missing float64, hasGained bool) bool {
	r.removed = append(r.removed, removed)
	count := len(r.removed)
	horizon := foresight * float64(count)
	if r.IsTrial && !hasGained {
		horizon = trialForesight * float64(count)
	}
	if horizon < r.Budget || count < r.look {
		return false
	}
	r.look = count + 1 + count/64
	third := count / 3
	var earlier, later float64
	for k := count - third; k < count; k++ {
		earlier += r.removed[k-third]
		later += r.removed[k]
	}
	// rate is the logarithm of the factor by which an iteration shrinks the error.
	rate := math.Log(earlier/later) / float64(2*third)
	toGain := math.Log(min(missing, mostMissing))
	if rate*r.Budget > toGain {
		return false
	}
	toGo := math.Inf(1)
	if rate > 0 {
		toGo = toGain / rate
	}
	if r.Persists != nil && r.Persists(toGo) {
		return false
	}
	r.removed, r.look = nil, 0
	return true
}

// advance counts an iteration, and reports whether it is the call's last.
func (r *Run) advance(residual, reduction, depth float64) bool {
	r.Iterations++
	r.Outcome = Reached
	r.Reduced = reduction
	if r.OnIteration != nil && !r.OnIteration(r.Iterations, residual) {
		return true
	}
	isAtAim := residual <= r.Residual && !(reduction > r.Reduction)
	return isAtAim || !(depth > r.Depth) || r.Iterations >= r.MaxIterations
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
	if graph.IsSingle[T]() {
		return singleResolution
	}
	return doubleResolution
}
