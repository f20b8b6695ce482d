package eigen

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// A shiftInverse is the shift-and-invert transform σ(Op + σ)⁻¹. For a graph and a positive σ nothing in the factor
// comes from a subtraction, so it resolves the eigenvalues from σ to many decades above, however small σ is.
//
// A tight cluster far from zero, as a wheel has, needs a pole just below it instead (Grimes, Lewis and Simon).
// That factor is indefinite and may be unstable, so the definite one checks each pair that it gives.
type shiftInverse struct {
	op   *operator
	plan *cholesky.Plan
	// definite has a positive shift. current is the one in use, which is that or has its pole below a cluster.
	definite, current *shiftedFactor
}

// inversionWithin returns the shift-and-invert Lanczos method, for graphs whose factor has at most so many entries.
func inversionWithin(entries int) method {
	return func(s *search) (*Spectrum, error) {
		op := s.op
		if entries <= s.triedEntries {
			return nil, nil
		}
		plan, err := planLightFirst(op.on, op.graph(), op.root, entries)
		if errors.Is(err, cholesky.ErrFill) {
			s.triedEntries = entries
			return nil, nil
		}
		if err != nil {
			return nil, err
		}
		s.triedEntries = math.MaxInt
		return byLanczos(s, ByInversion, &shiftInverse{op: op, plan: plan}, inversionWidth), nil
	}
}

func (s *shiftInverse) separatesClusters() bool { return true }

func (s *shiftInverse) apply(y, x [][]float64) { s.current.apply(y, x) }

func (s *shiftInverse) tune(l *lanczos) bool {
	if !s.tuneDefinite(l) {
		return false
	}
	if l.clustered {
		s.approachCluster(l)
	}
	return true
}

// tuneDefinite moves the positive shift to some decades below the lowest eigenvalue that l has not found.
func (s *shiftInverse) tuneDefinite(l *lanczos) bool {
	s.current = s.definite
	if s.definite == nil && !s.setShift(s.op.top/mostRatio/leastRatio) {
		return false
	}
	for range mostShifts {
		ratio := 1/s.largest(l) - 1
		if ratio >= leastRatio && ratio <= mostRatio {
			return true
		}
		// Outside this range the estimate is only rounding.
		ratio = min(max(ratio, 1/mostRatio), mostRatio*mostRatio*mostRatio)
		if !s.setShift(s.definite.shift * (ratio / idealRatio)) {
			return false
		}
	}
	return false
}

// setShift reports whether it could make a definite factor with the given shift.
func (s *shiftInverse) setShift(shift float64) bool {
	if !(shift >= leastShift) || !s.op.isGraph() && shift < leastInexactShift*s.op.top {
		return false
	}
	// The old factor's memory can go first.
	s.definite, s.current = nil, nil
	s.definite = s.op.factorShifted(s.plan, shift)
	s.current = s.definite
	return s.definite != nil && (s.definite.negatives == 0 || s.op.isGraph())
}

// largest estimates, from below, the transform's largest eigenvalue that l has not found.
func (s *shiftInverse) largest(l *lanczos) float64 {
	x := l.draw(1)[0]
	defer l.giveBack(x)
	l.deflateOne(x)
	for range powerSteps {
		tall.Normalize(s.op.on, x)
		s.applyDeflated(l, x, x)
	}
	return tall.Norm(s.op.on, x)
}

// applyDeflated applies the transform, and removes the null space and the pairs that l has found.
func (s *shiftInverse) applyDeflated(l *lanczos, y, x []float64) {
	s.apply([][]float64{y}, [][]float64{x})
	// They may have grown so much that one pass leaves some behind.
	l.deflateOne(y)
	l.deflateOne(y)
}

// approachCluster moves the pole up toward the lowest eigenvalue that l has not found, until that stands out from the rest.
func (s *shiftInverse) approachCluster(l *lanczos) {
	for range mostPoleMoves {
		largest, settled := s.findEdge(l)
		// The eigenvalue is at most this far above the pole.
		distance := math.Abs(s.current.shift) / largest
		estimate := distance - s.current.shift
		if settled || !(distance > nearestPole*estimate) || !s.movePole(l, estimate, distance) {
			return
		}
	}
}

// findEdge takes a few steps of plain Lanczos. It returns their estimate, from below, of the
// transform's largest eigenvalue that l has not found, and whether half of the steps gave the same.
func (s *shiftInverse) findEdge(l *lanczos) (largest float64, settled bool) {
	on := s.op.on
	columns := l.draw(3)
	defer l.giveBack(columns...)
	q, before, next := columns[0], columns[1], columns[2]
	l.deflateOne(q)
	tall.Normalize(on, q)
	var diagonal, offDiagonal []float64
	beta := 0.0
	for range edgeSteps {
		s.applyDeflated(l, next, q)
		tall.AddScaled(on, next, -beta, before)
		alpha := tall.RemoveAlong(on, next, q)
		l.deflateOne(next)
		beta = tall.Norm(on, next)
		if !(beta > settledChange*math.Abs(alpha)) {
			return alpha, true
		}
		diagonal = append(diagonal, alpha)
		offDiagonal = append(offDiagonal, beta)
		parallel.Scale(on, next, next, 1/beta)
		q, before, next = next, q, before
	}
	_, early := krylov.Extremes(diagonal[:edgeSteps/2], offDiagonal[:edgeSteps/2-1])
	_, largest = krylov.Extremes(diagonal, offDiagonal[:edgeSteps-1])
	return largest, largest <= early*(1+settledChange)
}

// movePole tries poles below an estimate of the eigenvalue, at growing shares of the present pole's distance.
// It keeps the first that has passed no eigenvalue but those that l has found.
func (s *shiftInverse) movePole(l *lanczos, estimate, distance float64) bool {
	for _, share := range poleShares {
		pole := estimate - share*distance
		known := s.op.problem.Singular
		for _, pair := range l.found {
			if pair.Value < pole {
				known++
			}
		}
		f := s.op.factorShifted(s.plan, -pole)
		if f != nil && f.negatives == known {
			s.current = f
			return true
		}
	}
	return false
}

// errorOf follows from λ = σ(1/value − 1). Under a pole below a cluster it asks for more, so that the vectors are told apart.
func (s *shiftInverse) errorOf(value, residual, _ float64) float64 {
	if s.current != s.definite {
		return residual
	}
	return residual / (1 - min(value, 1))
}

// invert takes the eigenvalue from the transform's, since rounding the vector can swamp its Rayleigh quotient.
func (s *shiftInverse) invert(pair *Pair, l *lanczos) bool {
	if s.current != s.definite {
		s.remeasure(pair, l)
	}
	pair.Value = s.definite.shift * (1/pair.Value - 1)
	quotient, residual := l.measure(pair.Vector)
	pair.Residual = math.Hypot(residual, quotient-pair.Value)
	pair.Error = max(pair.Error, pair.Residual/s.op.top)
	if !s.op.isGraph() {
		pair.Error = max(pair.Error, s.op.cancellation(pair))
	}
	return pair.Value > 0 && !math.IsNaN(pair.Error)
}

// remeasure gives a pair the value and the error that its vector has under the definite factor.
func (s *shiftInverse) remeasure(pair *Pair, l *lanczos) {
	image := l.borrow(1)
	defer l.giveBack(image...)
	x := [][]float64{pair.Vector}
	s.definite.apply(image, x)
	l.deflate(image, nil)
	pair.Value = tall.RemoveAlong(s.op.on, image[0], pair.Vector)
	pair.Error = tall.Norm(s.op.on, image[0]) / pair.Value / (1 - min(pair.Value, 1))
}

// cancellation estimates the relative error that a factor with subtractions leaves in an
// eigenvalue: a few roundings of each diagonal entry, weighted by the vector.
func (op *operator) cancellation(pair *Pair) float64 {
	diagonal := 0.0
	for v, x := range pair.Vector {
		scaled := x * op.scale[v] * op.rootDiagonal[v]
		diagonal += scaled * scaled
	}
	return 2 * roundoff * diagonal / pair.Value
}
