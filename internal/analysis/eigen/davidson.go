package eigen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A davidson is a block Davidson iteration preconditioned by the chain, whose restarts keep the last
// step's vectors as LOBPCG does (Stathopoulos's GD+k). The block has a random start for each pair, so
// an eigenvalue is found as often as it is repeated. It stops short of Eps where it cannot improve.
//
// Its steps are cheap at first, and only estimate the errors. Once those are met or stall, the steps are
// careful, and bound them. The last step is a careful one for every pair.
type davidson struct {
	*search
	space  subspace
	solver *refine.Workspace
	// pairs have no vectors until the end.
	pairs []Pair
	// active lists the pairs that the next step corrects.
	active []int
	// previous holds the vectors that the last step corrected, as weights of the basis.
	previous [][]float64
	// history has the largest error after each step.
	history  []float64
	progress *progress
	// careful says that corrections come from proved solves, not from a few steps of one.
	careful bool
	// ending says that the next step is the last, and done that it has been taken.
	ending, done bool
}

// davidsonWithin returns the Davidson method, which pauses once it looks like needing more than so many further iterations.
func davidsonWithin(patience int) method {
	return func(s *search) (*Spectrum, error) {
		return s.runDavidson(func(d *davidson) bool {
			return len(d.history) >= patience/4 && stepsToGo(d.history, d.Eps) > float64(patience)
		})
	}
}

// davidsonToTheEnd is the Davidson method as the last resort.
func davidsonToTheEnd(s *search) (*Spectrum, error) {
	return s.runDavidson(func(*davidson) bool { return false })
}

// runDavidson starts the iteration or resumes it. It returns nil if that pauses, or has ended before.
func (s *search) runDavidson(shouldPause func(*davidson) bool) (*Spectrum, error) {
	if s.davidson == nil {
		solver, err := analysis.NewSolver(s.op.on, s.op.chain, s.Seed, false)
		if err != nil {
			return nil, err
		}
		s.davidson = newDavidson(s, solver)
	}
	d := s.davidson
	if d.done {
		return nil, nil
	}
	for !d.done {
		if shouldPause(d) {
			return nil, nil
		}
		if err := d.step(); err != nil {
			return nil, err
		}
	}
	for j, vector := range d.space.takeRitzVectors(d.Count) {
		d.pairs[j].Vector = vector
	}
	sortByValue(d.pairs)
	return &Spectrum{Pairs: d.pairs, Method: ByChain}, nil
}

// newDavidson draws the first vectors. If the arithmetic gives too few independent ones, the iteration is done.
func newDavidson(s *search, solver *refine.Workspace) *davidson {
	d := &davidson{
		search:   s,
		space:    subspace{op: s.op, pool: s.op.newPool()},
		solver:   solver,
		pairs:    make([]Pair, s.Count),
		progress: newProgress(s.Count),
	}
	for draw := 0; draw < startDraws && len(d.space.basis) < d.Count; draw++ {
		missing := d.Count - len(d.space.basis)
		d.space.extend(d.space.borrowRandom(missing, d.Seed, draw))
	}
	d.done = len(d.space.basis) < d.Count
	d.active = d.everyPair()
	d.ending = d.iterations+1 >= d.MaxIter
	d.careful = d.ending
	return d
}

// step measures the active pairs, and adds their corrections to the subspace unless it is the last.
func (d *davidson) step() error {
	corrections, err := d.correct()
	if err != nil {
		return err
	}
	d.iterations++
	worst := worstOf(d.pairs)
	d.history = append(d.history, worst)
	d.report(worst)
	allBounded := d.careful && len(d.active) == d.Count
	d.done = allBounded && (d.ending || worst <= d.Eps)
	if !d.done {
		d.expand(corrections)
		d.planNextStep()
	}
	return nil
}

// correct sets the active pairs' values and errors, and returns their preconditioned residuals as borrowed columns.
func (d *davidson) correct() ([][]float64, error) {
	on := d.op.on
	x := d.space.borrow(len(d.active))
	residuals := d.space.borrow(len(d.active))
	defer d.space.giveBack(residuals...)
	tall.Combine(on, x, d.space.basis, d.activeWeights())
	for i, j := range d.active {
		d.op.multiply(residuals[i], x[i])
		d.pairs[j].Value = tall.Dot(on, x[i], residuals[i]) / tall.Dot(on, x[i], x[i])
		tall.AddScaled(on, residuals[i], -d.pairs[j].Value, x[i])
	}
	goal := refine.Goal{MaxIter: cheapSteps}
	if d.careful {
		goal = analysis.GoalFor(d.op.problem, carefulEps)
	}
	// The Ritz vectors are no longer needed, so the corrections take their place.
	corrections := x
	reports, err := d.op.solve(d.solver, corrections, residuals, goal)
	if err != nil {
		return nil, err
	}
	for i, j := range d.active {
		d.setError(&d.pairs[j], residuals[i], corrections[i], reports[i])
	}
	return corrections, nil
}

// setError takes a pair's error, which is √(rᵀA⁺r/λ), from its residual r and a solve's z ≈ A⁺r.
func (d *davidson) setError(pair *Pair, r, z []float64, report refine.Report) {
	pair.Residual = tall.Norm(d.op.on, r)
	pair.Error = math.Sqrt(math.Abs(tall.Dot(d.op.on, r, z) / pair.Value))
	if d.careful && pair.Residual > 0 {
		// A solve within β has rᵀz ≥ (1−β)·rᵀA⁺r.
		beta := analysis.ErrorOf(d.op.problem, report)
		pair.Error /= math.Sqrt(max(0, 1-beta))
	}
	if math.IsNaN(pair.Error) {
		pair.Error = math.Inf(1)
	}
}

// expand adds the corrections to the subspace, having made room for them.
func (d *davidson) expand(corrections [][]float64) {
	// A few Ritz vectors beyond those wanted keep the next eigenvalue from slowing the last.
	kept := d.Count + 1 + d.Count/4
	room := max(leastRoom, d.Count+min(d.Count, 2*leastRoom))
	if len(d.space.basis)+len(corrections) > kept+d.Count+room {
		d.space.restart(kept, d.previous)
	}
	d.previous = d.activeWeights()
	if !d.space.extend(corrections) {
		d.space.restart(len(d.space.basis), nil)
		d.previous = nil
	}
}

// planNextStep chooses the pairs to correct, how carefully, and whether for the last time.
func (d *davidson) planNextStep() {
	d.active = slices.DeleteFunc(d.active, d.mayRest)
	idle := d.progress.idleSteps(d.pairs)
	outOfSteps := d.iterations+1 >= d.MaxIter
	stalled := d.careful && idle > carefulPatience
	d.ending = outOfSteps || stalled || d.isHopeless()
	if len(d.active) > 0 && !d.ending && idle <= cheapPatience {
		return
	}
	if !d.careful {
		d.careful = true
		d.progress = newProgress(d.Count)
	}
	d.previous = nil
	d.active = d.everyPair()
}

// mayRest reports whether pair j's last correction should have brought it to the goal, at the rate of the one before.
func (d *davidson) mayRest(j int) bool {
	goal := restingShare * d.Eps
	now := d.pairs[j].Error
	before := d.progress.errors[j]
	return now <= goal || before < math.Inf(1) && now*now/before <= goal
}

// isHopeless reports whether, after a fair trial, no digit is right or the goal is far beyond the iterations left.
func (d *davidson) isHopeless() bool {
	if len(d.history) >= firstDigitWithin && !(slices.Min(d.history) < firstDigit) {
		return true
	}
	return len(d.history) >= davidsonTrial && stepsToGo(d.history, d.Eps) > float64(d.MaxIter-d.iterations)
}

func (d *davidson) everyPair() []int {
	all := make([]int, d.Count)
	for j := range all {
		all[j] = j
	}
	return all
}

// activeWeights returns the active pairs' Ritz vectors, as weights of the basis.
func (d *davidson) activeWeights() (weights [][]float64) {
	for _, j := range d.active {
		weights = append(weights, d.space.weights[j])
	}
	return weights
}

// A progress tells slow convergence from none. It watches the values too, since in
// a cluster of eigenvalues the errors may rise for a long time while the values fall.
type progress struct {
	// values and errors are each pair's best so far.
	values, errors []float64
	idle           int
}

func newProgress(count int) *progress {
	none := slices.Repeat([]float64{math.Inf(1)}, count)
	return &progress{values: none, errors: slices.Clone(none)}
}

// idleSteps records a step, and returns for how many no value or error has fallen by more than noise.
func (p *progress) idleSteps(pairs []Pair) int {
	p.idle++
	for j, pair := range pairs {
		if pair.Value < p.values[j]*valueProgress {
			p.values[j] = pair.Value
			p.idle = 0
		}
		if pair.Error < p.errors[j]*errorProgress {
			p.errors[j] = pair.Error
			p.idle = 0
		}
	}
	return p.idle
}
