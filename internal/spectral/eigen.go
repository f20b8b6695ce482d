package spectral

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/refine"
)

// EigenOptions say which eigenpairs to find, and how well.
type EigenOptions struct {
	Count int
	// Normalized scales the matrix to a unit diagonal.
	Normalized bool
	// Eps is the goal for each pair's Error.
	Eps float64
	// MaxIter is at least 1.
	MaxIter int
	Seed    uint64
	// OnIteration, unless nil, hears the largest estimated error after each iteration.
	OnIteration func(iteration int, worst float64)
}

// An Eigenpair is an eigenvalue λ of a matrix A, and a unit vector x over the free vertices.
type Eigenpair struct {
	Value  float64
	Vector []float64
	// Residual is ‖Ax − λx‖₂.
	Residual float64
	// Error bounds ‖x − λA⁺x‖ / ‖x‖ in A's norm. Some eigenvalue is that near to λ, relatively.
	Error float64
}

// A Spectrum is the lowest part of one above the null space, in ascending order.
type Spectrum struct {
	Pairs      []Eigenpair
	Iterations int
	op         *operator
}

// Lowest finds the lowest eigenpairs of c's matrix that are above its null space. It is a block
// Davidson iteration preconditioned by the chain, whose restarts keep the last step's vectors
// as LOBPCG does (Stathopoulos's GD+k). The block has a random start for each pair, so an
// eigenvalue is found as often as it is repeated. It stops short of Eps where it cannot improve.
func Lowest(on *host.Host, c *format.Chain, o EigenOptions) (*Spectrum, error) {
	if err := checkCount(c, o.Count); err != nil {
		return nil, err
	}
	op, err := newOperator(on, c, o.Normalized, o.Seed)
	if err != nil {
		return nil, err
	}
	d := &davidson{on: on, EigenOptions: o, subspace: subspace{on: on, op: op}, pairs: make([]Eigenpair, o.Count)}
	d.start()
	if err := d.iterate(); err != nil {
		return nil, err
	}
	vectors := d.basis[:o.Count]
	combine(on, vectors, d.basis, d.weights[:o.Count])
	for j := range d.pairs {
		pair := &d.pairs[j]
		pair.Vector, pair.Value, pair.Residual = vectors[j], pair.Value*op.unit, pair.Residual*op.unit
		parallel.Scale(on, pair.Vector, pair.Vector, 1/norm(on, pair.Vector))
		op.trimNoise(pair, o.Eps)
	}
	slices.SortStableFunc(d.pairs, func(a, b Eigenpair) int { return cmp.Compare(a.Value, b.Value) })
	return &Spectrum{d.pairs, d.iterations, op}, nil
}

func checkCount(c *format.Chain, count int) error {
	// Each pair takes about this many columns of n numbers, and rows of the projected matrices.
	const columnsPerPair, rowsPerPair = 7, 17
	n := c.Levels[0].Graph.Free()
	if rank := n - c.Problem.Singular; count > rank {
		return fmt.Errorf("the matrix has %d eigenvalues above its null space, not %d", rank, count)
	}
	if need := 8 * float64(count) * float64(columnsPerPair*n+rowsPerPair*min(n, 4*count)); need > float64(memory.Total()) {
		return fmt.Errorf("%d eigenpairs need about %.3g GB, more memory than there is; ask for fewer", count, need/1e9)
	}
	return nil
}

// cheapSteps of the solver make a correction. More save few iterations, and fewer cost many.
const cheapSteps = 3

type davidson struct {
	on *host.Host
	EigenOptions
	subspace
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

func (d *davidson) start() {
	for round := 0; len(d.basis) < d.Count; round++ {
		columns := d.borrow(d.Count - len(d.basis))
		parallel.For(d.on, len(columns), func(j int) {
			source := random.NewSource(d.Seed, round, j)
			for v := range columns[j] {
				columns[j][v] = source.Float64() - 0.5
			}
		})
		d.extend(columns)
	}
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
			d.OnIteration(d.iterations, d.worst())
		}
		if d.careful && len(active) == d.Count && (d.ending || d.worst() <= d.Eps) {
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

func (d *davidson) worst() (worst float64) {
	for _, pair := range d.pairs {
		worst = max(worst, pair.Error)
	}
	return worst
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
	reports, err := d.op.divide(x, r, goal)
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

// trimNoise makes zeros of leading entries that the error allowed cannot tell from zero, so
// that noise does not decide a vector's sign.
func (op *operator) trimNoise(pair *Eigenpair, eps float64) {
	// A change δ has an energy of at most 2·Σ diagonal·δ².
	energy, spare := 0.0, max(0, eps-pair.Error)
	for v, x := range pair.Vector {
		change := x * op.scale[v] * op.rootDiagonal[v]
		more := energy + 2*change*change/(pair.Value/op.unit)
		if !(more <= spare*spare) {
			break
		}
		pair.Vector[v], energy = 0, more
	}
	pair.Error += math.Sqrt(energy)
}
