package spectral

import (
	"errors"
	"fmt"
	"math"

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
}

// Worst returns the largest of the pairs' errors.
func (s *Spectrum) Worst() float64 { return worstOf(s.Pairs) }

func worstOf(pairs []Eigenpair) (worst float64) {
	for _, pair := range pairs {
		worst = max(worst, pair.Error)
	}
	return worst
}

// An eigensolver returns nil where it does not apply.
type eigensolver func(op *operator, o EigenOptions) (*Spectrum, error)

// Lowest finds the lowest eigenpairs of c's matrix that are above its null space, each as often as
// it is repeated. It tries the methods that suit the graph until one reaches Eps, and returns the best.
func Lowest(on *host.Host, c *format.Chain, o EigenOptions) (*Spectrum, error) {
	if err := checkCount(c, o.Count); err != nil {
		return nil, err
	}
	c, exponent := rescaled(on, c)
	op, iterations := newOperator(on, c, o.Normalized, o.rootMass), 0
	var best *Spectrum
	for _, method := range methodsFor(op, o.Count) {
		s, err := method(op, o)
		if err != nil {
			return nil, err
		} else if s == nil {
			continue
		} else if best == nil || s.Worst() < best.Worst() {
			best = s
		}
		if iterations, o.MaxIter = iterations+s.Iterations, o.MaxIter-s.Iterations; best.Worst() <= o.Eps || o.MaxIter < 1 {
			break
		}
	}
	if best == nil {
		return nil, ErrUnresolved
	} else if o.Normalized {
		exponent = 0
	}
	best.Iterations, best.op = iterations, op
	return best, best.finish(exponent, o.Eps)
}

// methodsFor lists the eigensolvers in the order of their likely cost. Lanczos takes about three products
// for each pair, which pays when there are many. Only inversion resolves eigenvalues far below rounding.
func methodsFor(op *operator, count int) []eigensolver {
	const many, wild, small = 8, 1e20, 2000
	const fewSteps, moreSteps = 48, 256
	const sparseFill, fullFactor = 40, 5e7
	g := op.chain.Levels[0].Graph
	sparse, full := inversionWithin(small*small/2+sparseFill*(g.N+g.Edges())), inversionWithin(fullFactor)
	switch {
	case op.weights.Most/wild > op.weights.Least || count >= many && g.N <= small:
		return []eigensolver{sparse, byDavidson, full}
	case count >= many:
		return []eigensolver{filterWithin(fewSteps), sparse, filterWithin(moreSteps), byDavidson, full}
	}
	return []eigensolver{byDavidson, full}
}

// finish takes the pairs from the operator's scale to the user's, which is 2^exponent times the chain's.
func (s *Spectrum) finish(exponent int, eps float64) error {
	const rounding = 0x1p-52
	for j := range s.Pairs {
		pair := &s.Pairs[j]
		if s.op.problem.Shortfall != nil && !(pair.Value > rounding*s.op.top) {
			return errors.New("the matrix is indefinite, or is singular though its rows do not sum to zero; add a small multiple of the identity")
		}
		s.op.trimNoise(pair, eps)
		exact := pair.Value * s.op.unit
		pair.Value, pair.Residual = math.Ldexp(exact, exponent), math.Ldexp(pair.Residual*s.op.unit, exponent)
		if math.IsNaN(pair.Value) || math.IsNaN(norm(s.op.on, pair.Vector)) {
			return ErrUnresolved
		} else if math.IsInf(pair.Value, 0) || pair.Value == 0 && exact != 0 {
			return fmt.Errorf("eigenvalue %d is too large or too small for float64; scale the weights", j+1)
		} else if exact != 0 {
			// A subnormal number has fewer digits.
			pair.Error = max(pair.Error, math.Abs(math.Ldexp(pair.Value, -exponent)/exact-1))
		}
	}
	return nil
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
	// A change δ has an energy of at most 2·Σ diagonal·δ².
	energy, spare := 0.0, max(0, eps-pair.Error)
	for v, x := range pair.Vector {
		change := x * op.scale[v] * op.rootDiagonal[v]
		more := energy + 2*change*change/pair.Value
		if !(more <= spare*spare) {
			break
		}
		pair.Vector[v], energy = 0, more
	}
	pair.Error += math.Sqrt(energy)
}
