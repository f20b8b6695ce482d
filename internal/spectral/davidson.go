package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/refine"
)

// byDavidson is a block Davidson iteration preconditioned by the chain, whose restarts keep the last
// step's vectors as LOBPCG does (Stathopoulos's GD+k). The block has a random start for each pair, so
// an eigenvalue is found as often as it is repeated. It stops short of Eps where it cannot improve.
func byDavidson(op *operator, o EigenOptions) (*Spectrum, error) {
	solver, err := solverOf(op.on, op.chain, o.Seed, false)
	if err != nil {
		return nil, err
	}
	d := &davidson{on: op.on, EigenOptions: o, solver: solver, subspace: subspace{pool: pool{op: op}}, pairs: make([]Eigenpair, o.Count)}
	if !d.start() {
		return nil, nil
	} else if err := d.iterate(); err != nil {
		return nil, err
	}
	combine(op.on, d.basis[:o.Count], d.basis, d.weights[:o.Count])
	for j := range d.pairs {
		d.pairs[j].Vector = normalized(op.on, d.basis[j])
	}
	slices.SortStableFunc(d.pairs, func(a, b Eigenpair) int { return cmp.Compare(a.Value, b.Value) })
	return &Spectrum{Pairs: d.pairs, Method: ByChain, Iterations: d.iterations}, nil
}

// cheapSteps of the solver make a correction. More save few iterations, and fewer cost many.
const cheapSteps = 3

type davidson struct {
	on *host.Host
	EigenOptions
	subspace
	solver *refine.Workspace
	// pairs have no vectors until the end.
	pairs      []Eigenpair
	iterations int
	// careful says that corrections come from proved solves, not from a few steps of one.
	careful bool
	// ending says that the next iteration is the last.
	ending bool
	watch  *watch
	// previous holds the weights of the vectors that the last iteration corrected.
	previous [][]float64
}

// start reports whether the arithmetic gave enough independent vectors.
func (d *davidson) start() bool {
	const rounds = 8
	for round := 0; round < rounds && len(d.basis) < d.Count; round++ {
		d.extend(d.randomColumns(d.Count-len(d.basis), d.Seed, round))
	}
	return len(d.basis) == d.Count
}

// iterate runs cheaply until the estimates are met or stall, and carefully from then on. It
// ends with a careful look at every pair.
func (d *davidson) iterate() error {
	d.watch, d.careful, d.ending = newWatch(d.Count), d.MaxIter == 1, d.MaxIter == 1
	for active := d.everyPair(); ; active = d.choose(active) {
		corrections, err := d.correct(active)
		if err != nil {
			return err
		}
		if d.iterations++; d.OnIteration != nil {
			d.OnIteration(d.iterations, worstOf(d.pairs))
		}
		if d.careful && len(active) == d.Count && (d.ending || worstOf(d.pairs) <= d.Eps) {
			return nil
		}
		d.advance(active, corrections)
	}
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
	d.ending = d.iterations+1 >= d.MaxIter || d.careful && idle > carefulPatience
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
		d.op.multiply(r[i], x[i])
		sums := products(d.on, x[i:i+1], [][]float64{r[i], x[i]})[0]
		d.pairs[j].Value = sums[0] / sums[1]
		addScaled(d.on, r[i], -d.pairs[j].Value, x[i])
	}
	goal := refine.Goal{MaxIter: cheapSteps}
	if d.careful {
		goal = goalFor(d.op.problem, 0.25)
	}
	reports, err := d.op.divide(d.solver, x, r, goal)
	if err != nil {
		return nil, err
	}
	for i, j := range active {
		pair, sums := &d.pairs[j], products(d.on, r[i:i+1], [][]float64{r[i], x[i]})[0]
		pair.Residual, pair.Error = math.Sqrt(sums[0]), math.Sqrt(math.Abs(sums[1]/pair.Value))
		if d.careful && pair.Residual > 0 {
			// A solve within β has rᵀz ≥ (1−β)·rᵀA⁺r.
			pair.Error /= math.Sqrt(max(0, 1-errorOf(d.op.problem, reports[i])))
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
