package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/refine"
)

// davidsonWithin returns the Davidson method, which pauses once it looks like needing more than so many further iterations.
func davidsonWithin(patience int) eigensolver {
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
func (s *search) runDavidson(pause func(*davidson) bool) (*Spectrum, error) {
	if s.davidson == nil {
		solver, err := solverOf(s.op.on, s.op.chain, s.Seed, false)
		if err != nil {
			return nil, err
		}
		s.davidson = &davidson{on: s.op.on, search: s, solver: solver, subspace: subspace{pool: pool{op: s.op}}}
		s.davidson.start()
	}
	d := s.davidson
	if d.done {
		return nil, nil
	}
	for !d.done {
		if pause(d) {
			return nil, nil
		}
		if err := d.iterate(); err != nil {
			return nil, err
		}
	}
	combine(d.on, d.basis[:d.Count], d.basis, d.weights[:d.Count])
	for j := range d.pairs {
		d.pairs[j].Vector = normalized(d.on, d.basis[j])
	}
	slices.SortStableFunc(d.pairs, func(a, b Eigenpair) int { return cmp.Compare(a.Value, b.Value) })
	return &Spectrum{Pairs: d.pairs, Method: ByChain}, nil
}

// stepsToGo projects how many more steps will bring the error to the goal, at the rate of the later half of those so far.
func stepsToGo(errors []float64, goal float64) float64 {
	half := len(errors) / 2
	before := slices.Min(errors[:len(errors)-half])
	now := slices.Min(errors)
	if now <= goal {
		return 0
	}
	if !(now < before) {
		return math.Inf(1)
	}
	return float64(half) * math.Log(now/goal) / math.Log(before/now)
}

// cheapSteps of the solver make a correction. More save few iterations, and fewer cost many.
const cheapSteps = 3

// A davidson is a block Davidson iteration preconditioned by the chain, whose restarts keep the last
// step's vectors as LOBPCG does (Stathopoulos's GD+k). The block has a random start for each pair, so
// an eigenvalue is found as often as it is repeated. It stops short of Eps where it cannot improve.
type davidson struct {
	on *host.Host
	*search
	subspace
	solver *refine.Workspace
	// pairs have no vectors until the end.
	pairs []Eigenpair
	// active lists the pairs that the next iteration corrects.
	active []int
	// history has the largest error after each iteration.
	history []float64
	done    bool
	// careful says that corrections come from proved solves, not from a few steps of one.
	careful bool
	// ending says that the next iteration is the last.
	ending bool
	watch  *watch
	// previous holds the weights of the vectors that the last iteration corrected.
	previous [][]float64
}

// start draws the first vectors. If the arithmetic gives too few independent ones, the iteration is done.
func (d *davidson) start() {
	const rounds = 8
	for round := 0; round < rounds && len(d.basis) < d.Count; round++ {
		d.extend(d.randomColumns(d.Count-len(d.basis), d.Seed, round))
	}
	d.done = len(d.basis) < d.Count
	d.pairs = make([]Eigenpair, d.Count)
	d.active = d.everyPair()
	d.watch = newWatch(d.Count)
	d.ending = d.iterations+1 >= d.MaxIter
	d.careful = d.ending
}

// iterate takes one step. Steps are cheap until the estimates are met or stall, and careful
// from then on. The last is a careful look at every pair.
func (d *davidson) iterate() error {
	corrections, err := d.correct(d.active)
	if err != nil {
		return err
	}
	d.iterations++
	worst := worstOf(d.pairs)
	d.history = append(d.history, worst)
	if d.OnIteration != nil {
		d.OnIteration(d.iterations, worst)
	}
	d.done = d.careful && len(d.active) == d.Count && (d.ending || worst <= d.Eps)
	if !d.done {
		d.advance(d.active, corrections)
		d.active = d.choose(d.active)
	}
	return nil
}

// isHopeless reports whether, after a fair trial, no digit is right or the goal is far beyond the iterations left.
func (d *davidson) isHopeless() bool {
	const firstDigitWithin, fairTrial = 60, 400
	if len(d.history) >= firstDigitWithin && !(slices.Min(d.history) < 0.1) {
		return true
	}
	return len(d.history) >= fairTrial && stepsToGo(d.history, d.Eps) > float64(d.MaxIter-d.iterations)
}

// choose returns the pairs to correct next. A pair rests once its last correction should have
// brought it to the goal, at the rate of the one before.
func (d *davidson) choose(active []int) []int {
	const cheapPatience, carefulPatience, margin = 30, 8, 0.4
	active = slices.DeleteFunc(active, func(j int) bool {
		now, before := d.pairs[j].Error, d.watch.errors[j]
		return now <= margin*d.Eps || before < math.Inf(1) && now*now/before <= margin*d.Eps
	})
	idle := d.watch.idle(d.pairs)
	d.ending = d.iterations+1 >= d.MaxIter || d.careful && idle > carefulPatience || d.isHopeless()
	if len(active) > 0 && !d.ending && idle <= cheapPatience {
		return active
	}
	if !d.careful {
		d.careful, d.watch = true, newWatch(d.Count)
	}
	d.previous = nil
	return d.everyPair()
}

func (d *davidson) everyPair() []int {
	all := make([]int, d.Count)
	for j := range all {
		all[j] = j
	}
	return all
}

func (d *davidson) weightsOf(active []int) (weights [][]float64) {
	for _, j := range active {
		weights = append(weights, d.weights[j])
	}
	return weights
}

// correct measures the active pairs, and returns their preconditioned residuals as borrowed columns.
func (d *davidson) correct(active []int) ([][]float64, error) {
	x, r := d.borrow(len(active)), d.borrow(len(active))
	defer d.giveBack(r...)
	combine(d.on, x, d.basis, d.weightsOf(active))
	for i, j := range active {
		d.search.op.multiply(r[i], x[i])
		sums := products(d.on, x[i:i+1], [][]float64{r[i], x[i]})[0]
		d.pairs[j].Value = sums[0] / sums[1]
		addScaled(d.on, r[i], -d.pairs[j].Value, x[i])
	}
	goal := refine.Goal{MaxIter: cheapSteps}
	if d.careful {
		goal = goalFor(d.search.op.problem, 0.25)
	}
	reports, err := d.search.op.divide(d.solver, x, r, goal)
	if err != nil {
		return nil, err
	}
	for i, j := range active {
		pair := &d.pairs[j]
		pair.Residual = norm(d.on, r[i])
		pair.Error = math.Sqrt(math.Abs(products(d.on, r[i:i+1], x[i:i+1])[0][0] / pair.Value))
		if d.careful && pair.Residual > 0 {
			// A solve within β has rᵀz ≥ (1−β)·rᵀA⁺r.
			pair.Error /= math.Sqrt(max(0, 1-errorOf(d.search.op.problem, reports[i])))
		}
		if math.IsNaN(pair.Error) {
			pair.Error = math.Inf(1)
		}
	}
	return x, nil
}

// advance adds the corrections to the subspace, having made room for them.
func (d *davidson) advance(active []int, corrections [][]float64) {
	// A few Ritz vectors beyond those wanted keep the next eigenvalue from slowing the last.
	const leastRoom = 4
	lowest := d.Count + 1 + d.Count/4
	if len(d.basis)+len(corrections) > lowest+d.Count+max(leastRoom, d.Count+min(d.Count, 2*leastRoom)) {
		d.restart(lowest, d.previous)
	}
	d.previous = d.weightsOf(active)
	if !d.extend(corrections) {
		d.restart(len(d.basis), nil)
		d.previous = nil
	}
}

// A watch tells slow progress from none. In a cluster of eigenvalues the errors may rise
// for a long time while the values fall.
type watch struct {
	values, errors []float64
	since          int
}

func newWatch(count int) *watch {
	return &watch{values: slices.Repeat([]float64{math.Inf(1)}, count), errors: slices.Repeat([]float64{math.Inf(1)}, count)}
}

// idle returns for how many calls no value or error has fallen by more than noise.
func (w *watch) idle(pairs []Eigenpair) int {
	w.since++
	for j, pair := range pairs {
		if pair.Value < w.values[j]*(1-1e-13) {
			w.values[j], w.since = pair.Value, 0
		}
		if pair.Error < w.errors[j]*0.9 {
			w.errors[j], w.since = pair.Error, 0
		}
	}
	return w.since
}
