package spectral

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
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
	// VectorsOnly accepts an eigenvalue that is too small for float64, and rounds it, to zero if need be.
	VectorsOnly bool
	// OnIteration, unless nil, hears the largest estimated error after each iteration.
	OnIteration func(iteration int, worst float64)
	// rootMass, unless nil, divides the matrix on both sides.
	rootMass []float64
}

// An Eigenpair is an eigenvalue λ of a matrix A, and a unit vector x over the free vertices.
type Eigenpair struct {
	Value  float64
	Vector []float64
	// Residual is ‖Ax − λx‖₂.
	Residual float64
	// Error bounds ‖x − λA⁺x‖ / ‖x‖ in A's norm, before x is rounded. Some eigenvalue is that near to λ, relatively.
	Error float64
	// mended lists, in ascending order, the entries that mendFaintRows has found to their own precision.
	mended []int32
}

// The ways in which Lowest finds eigenpairs.
const (
	ByChain     = "chain"
	ByInversion = "inversion"
	ByFilter    = "filter"
)

// A Spectrum is the lowest part of one above the null space, in ascending order.
type Spectrum struct {
	Pairs      []Eigenpair
	Method     string
	Iterations int
	op         *operator
	// exponent is the power of two by which the values exceed the operator's.
	exponent int
}

// Worst returns the largest of the pairs' errors.
func (s *Spectrum) Worst() float64 { return worstOf(s.Pairs) }

func worstOf(pairs []Eigenpair) (worst float64) {
	for _, pair := range pairs {
		worst = max(worst, pair.Error)
	}
	return worst
}

// An eigensolver returns nil where it does not apply, or has nothing to show yet.
// It counts its iterations in the search.
type eigensolver func(s *search) (*Spectrum, error)

// A search is what the eigensolvers of one call share.
type search struct {
	EigenOptions
	op *operator
	// iterations counts those of all the methods.
	iterations int
	// davidson is kept while other methods are tried, so that it can go on if they fail.
	davidson *davidson
	// failedFactor is a number of entries within which inversion has nothing more to give.
	failedFactor int
}

// Lowest finds the lowest eigenpairs of c's matrix that are above its null space, each as often as
// it is repeated. It tries the methods that suit the graph until one reaches Eps, and returns the best.
func Lowest(on *host.Host, c *format.Chain, o EigenOptions) (*Spectrum, error) {
	if err := checkCount(c, o.Count); err != nil {
		return nil, err
	}
	c, exponent := rescaled(on, c)
	if o.Normalized {
		exponent = 0
	}
	s := &search{EigenOptions: o, op: newOperator(on, c, o.Normalized, o.rootMass)}
	best, err := s.tryMethods()
	if err != nil {
		return nil, err
	}
	best.Iterations = s.iterations
	best.op = s.op
	best.exponent = exponent + s.op.exponent
	return best, best.finish(o)
}

func (s *search) tryMethods() (*Spectrum, error) {
	var best *Spectrum
	for _, method := range methodsFor(s.op, s.Count) {
		found, err := method(s)
		if err != nil {
			return nil, err
		}
		if found != nil && (best == nil || found.Worst() < best.Worst()) {
			best = found
		}
		if best != nil && (best.Worst() <= s.Eps || s.iterations >= s.MaxIter) {
			break
		}
	}
	if best == nil {
		return nil, ErrUnresolved
	}
	return best, nil
}

// methodsFor lists the eigensolvers in the order of their likely cost. Lanczos takes about three products for
// each pair, which pays when there are many. Only inversion resolves eigenvalues far below rounding, or in tight clusters.
func methodsFor(op *operator, count int) []eigensolver {
	const many, wild, small = 8, 1e20, 2000
	const fewSteps, moreSteps = 48, 256
	const sparseFill = 40
	const briefDavidson, longDavidson = 100, 1000
	g := op.chain.Levels[0].Graph
	sparse := inversionWithin(small*small/2 + sparseFill*(g.N+g.Edges()))
	full := inversionWithin(fullFactor)
	brief := davidsonWithin(briefDavidson)
	long := davidsonWithin(longDavidson)
	switch {
	case op.isGraph() && op.weights.Most/wild > op.weights.Least:
		return []eigensolver{sparse, byDecomposition, brief, full, davidsonToTheEnd}
	case op.isGraph() && count >= many && g.N <= small:
		return []eigensolver{sparse, davidsonToTheEnd}
	case op.problem.Shortfall == nil && count >= many:
		return []eigensolver{filterWithin(fewSteps), sparse, byDecomposition, filterWithin(moreSteps), long, full, davidsonToTheEnd}
	}
	return []eigensolver{brief, sparse, byDecomposition, long, full, davidsonToTheEnd}
}

const fullFactor = 5e7

// finish checks and cleans the pairs, and multiplies their values by 2^exponent, which takes them to the user's scale.
func (s *Spectrum) finish(o EigenOptions) error {
	exponent := s.exponent
	const rounding = 0x1p-52
	for j := range s.Pairs {
		pair := &s.Pairs[j]
		if s.op.problem.Shortfall != nil && !(pair.Value > rounding*s.op.top) {
			return errors.New("the matrix is indefinite, or is singular though its rows do not sum to zero; add a small multiple of the identity")
		}
		if !(pair.Value > 0) || math.IsNaN(norm(s.op.on, pair.Vector)) {
			return ErrUnresolved
		}
		s.op.trimNoise(pair, o.Eps)
	}
	s.op.mendFaintRows(s.Pairs, o.Eps)
	for j := range s.Pairs {
		pair := &s.Pairs[j]
		exact := pair.Value
		pair.Value = math.Ldexp(exact, exponent)
		pair.Residual = math.Ldexp(pair.Residual, exponent)
		if math.IsInf(pair.Value, 0) || pair.Value == 0 && !o.VectorsOnly {
			return fmt.Errorf("eigenvalue %d is too large or too small for float64; scale the weights", j+1)
		}
		if !o.VectorsOnly {
			// A subnormal number has fewer digits.
			pair.Error = max(pair.Error, math.Abs(math.Ldexp(pair.Value, -exponent)/exact-1))
		}
	}
	return nil
}

// scaleVector multiplies pair j's vector by a diagonal matrix, and scales it to length 1. That can
// magnify the errors in small entries, so the pair's Error grows to cover their rounding and their residual.
func (s *Spectrum) scaleVector(j int, diagonal []float64) {
	const rounding = 0x1p-52
	op := s.op
	pair := &s.Pairs[j]
	scratch := slices.Clone(diagonal)
	for _, v := range pair.mended {
		scratch[v] = 0
	}
	noise := rounding * slices.Max(scratch)

	op.multiply(scratch, pair.Vector)
	addScaled(op.on, scratch, -math.Ldexp(pair.Value, -s.exponent), pair.Vector)
	multiplyEntries(op.on, scratch, scratch, diagonal)
	residual := norm(op.on, scratch) / op.top

	multiplyEntries(op.on, pair.Vector, pair.Vector, diagonal)
	pair.Error = max(pair.Error, max(noise, residual)/norm(op.on, pair.Vector))
	normalized(op.on, pair.Vector)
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

// trimNoise makes zeros of leading entries that the error allowed cannot tell from zero, so
// that noise does not decide a vector's sign.
func (op *operator) trimNoise(pair *Eigenpair, eps float64) {
	// A change δ has an energy of at most 2·Σ diagonal·δ². Its length must be small too.
	energy, spare := 0.0, max(0, eps-pair.Error)
	for v, x := range pair.Vector {
		change := x * op.scale[v] * op.rootDiagonal[v]
		more := energy + max(2*change*change/pair.Value, x*x)
		if !(more <= spare*spare) {
			break
		}
		pair.Vector[v], energy = 0, more
	}
	pair.Error += math.Sqrt(energy)
}
