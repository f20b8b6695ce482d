package eigen

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
)

var errIndefinite = errors.New("the matrix is indefinite, or is singular though its rows do not sum to zero; add a small multiple of the identity")

// clean refuses pairs that cannot be right, and takes the noise out of the vectors' tiny entries.
func (s *Spectrum) clean(eps float64) error {
	op := s.op
	for j := range s.Pairs {
		pair := &s.Pairs[j]
		if op.problem.Shortfall != nil && !(pair.Value > roundoff*op.top) {
			return errIndefinite
		}
		if !(pair.Value > 0) || math.IsNaN(tall.Norm(op.on, pair.Vector)) {
			return analysis.ErrUnresolved
		}
		op.trimNoise(pair, eps)
	}
	op.mendFaintRows(s.Pairs, eps)
	return nil
}

// trimNoise makes zeros of leading entries that the error allowed cannot tell from zero, so
// that noise does not decide a vector's sign.
func (op *operator) trimNoise(pair *Pair, eps float64) {
	spare := max(0, eps-pair.Error)
	// squared is the square of the relative error that the zeros add.
	squared := 0.0
	for v, x := range pair.Vector {
		// A change δ has an energy of at most 2·Σ diagonal·δ². Its length must be small too.
		change := x * op.scale[v] * op.rootDiagonal[v]
		more := squared + max(2*change*change/pair.Value, x*x)
		if !(more <= spare*spare) {
			break
		}
		pair.Vector[v] = 0
		squared = more
	}
	pair.Error += math.Sqrt(squared)
}

// unscale takes the values from the operator's scale to the user's.
func (s *Spectrum) unscale(vectorsOnly bool) error {
	for j := range s.Pairs {
		pair := &s.Pairs[j]
		exact := pair.Value
		pair.Value = math.Ldexp(exact, s.exponent)
		pair.Residual = math.Ldexp(pair.Residual, s.exponent)
		if math.IsInf(pair.Value, 0) || pair.Value == 0 && !vectorsOnly {
			return fmt.Errorf("eigenvalue %d is too large or too small for float64; scale the weights", j+1)
		}
		if !vectorsOnly {
			// A subnormal number has fewer digits.
			rounded := math.Ldexp(pair.Value, -s.exponent)
			pair.Error = max(pair.Error, math.Abs(rounded/exact-1))
		}
	}
	return nil
}

// scaleVector multiplies pair j's vector by a diagonal matrix, and scales it to length 1. That can
// magnify the errors in small entries, so the pair's Error grows to cover their rounding and their residual.
func (s *Spectrum) scaleVector(j int, diagonal []float64) {
	op := s.op
	pair := &s.Pairs[j]
	scratch := slices.Clone(diagonal)
	for _, v := range pair.mended {
		scratch[v] = 0
	}
	noise := roundoff * slices.Max(scratch)

	op.multiply(scratch, pair.Vector)
	tall.AddScaled(op.on, scratch, -math.Ldexp(pair.Value, -s.exponent), pair.Vector)
	tall.MultiplyEntries(op.on, scratch, scratch, diagonal)
	residual := tall.Norm(op.on, scratch) / op.top

	tall.MultiplyEntries(op.on, pair.Vector, pair.Vector, diagonal)
	pair.Error = max(pair.Error, max(noise, residual)/tall.Norm(op.on, pair.Vector))
	tall.Normalize(op.on, pair.Vector)
}

// Orient makes x's first non-zero entry positive, and returns x.
func Orient(x []float64) []float64 {
	sign := 1.0
	first := slices.IndexFunc(x, func(entry float64) bool { return entry != 0 })
	if first >= 0 && x[first] < 0 {
		sign = -1
	}
	for v := range x {
		// Adding zero turns −0 into 0.
		x[v] = sign*x[v] + 0
	}
	return x
}
