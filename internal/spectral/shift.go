package spectral

import (
	"context"
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/cholesky"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A shiftInverse is the shift-and-invert transform σ(Op + σ)⁻¹. For a graph and a positive σ nothing in the factor
// comes from a subtraction, so it resolves the eigenvalues from σ to many decades above, however small σ is.
//
// A tight cluster far from zero, as a wheel has, needs a pole just below it instead (Grimes, Lewis and Simon).
// That factor is indefinite and may be unstable, so the definite one checks each pair that it gives.
type shiftInverse struct {
	op    *operator
	order []int32
	// definite has a positive shift. current is the one in use, which is that or has its pole below a cluster.
	definite, current *shiftedFactor
}

// inversionWithin returns the shift-and-invert Lanczos method, for graphs whose factor has at most so many entries.
func inversionWithin(entries int) eigensolver {
	const width = 4
	return func(s *search) (*Spectrum, error) {
		op := s.op
		if entries <= s.failedFactor {
			return nil, nil
		}
		order, err := cholesky.Order(context.Background(), op.on, op.chain.Levels[0].Graph, min(entries, cholesky.MostEntries()))
		if errors.Is(err, cholesky.ErrFill) {
			s.failedFactor = entries
			return nil, nil
		} else if err != nil {
			return nil, err
		}
		s.failedFactor = math.MaxInt
		putLightFirst(order, op.root)
		return byLanczos(s, ByInversion, &shiftInverse{op: op, order: order}, width), nil
	}
}

// The lowest eigenvalue that is still wanted should be from leastRatio to mostRatio times the shift.
const leastRatio, idealRatio, mostRatio = 1e1, 1e5, 1e9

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
	const mostTries = 64
	s.current = s.definite
	if s.definite == nil && !s.setShift(s.op.top/mostRatio/leastRatio) {
		return false
	}
	for range mostTries {
		ratio := 1/s.largest(l) - 1
		if ratio >= leastRatio && ratio <= mostRatio {
			return true
		}
		ratio = min(max(ratio, 1/mostRatio), mostRatio*mostRatio*mostRatio)
		if !s.setShift(s.definite.shift * (ratio / idealRatio)) {
			return false
		}
	}
	return false
}

// setShift reports whether it could make a definite factor with the given shift.
func (s *shiftInverse) setShift(shift float64) bool {
	const leastShift, leastInexactShift = 1e-305, 1e-24
	if !(shift >= leastShift) || !s.op.isGraph() && shift < leastInexactShift*s.op.top {
		return false
	}
	// The old factor's memory can go first.
	s.definite, s.current = nil, nil
	s.definite = s.op.factorShifted(s.order, shift)
	s.current = s.definite
	return s.definite != nil && (s.definite.negatives == 0 || s.op.isGraph())
}

// largest estimates, from below, the transform's largest eigenvalue that l has not found.
func (s *shiftInverse) largest(l *lanczos) float64 {
	const powers = 3
	x := l.draw(1)
	defer l.giveBack(x...)
	l.purge(x, nil)
	for range powers {
		normalized(s.op.on, x[0])
		s.applyPurged(l, x, x)
	}
	return norm(s.op.on, x[0])
}

// applyPurged applies the transform, and removes the null space and the pairs that l has found.
func (s *shiftInverse) applyPurged(l *lanczos, y, x [][]float64) {
	s.apply(y, x)
	// They may have grown so much that one pass leaves some behind.
	l.purge(y, nil)
	l.purge(y, nil)
}

// approachCluster moves the pole up toward the lowest eigenvalue that l has not found, until that stands out from the rest.
func (s *shiftInverse) approachCluster(l *lanczos) {
	const mostMoves, nearest = 24, 1e-12
	for range mostMoves {
		largest, settled := s.scout(l)
		// The eigenvalue is at most this far above the pole.
		distance := math.Abs(s.current.shift) / largest
		estimate := distance - s.current.shift
		if settled || !(distance > nearest*estimate) || !s.movePole(l, estimate, distance) {
			return
		}
	}
}

// scout takes a few steps of plain Lanczos. It returns their estimate, from below, of the
// transform's largest eigenvalue that l has not found, and whether half of the steps gave the same.
func (s *shiftInverse) scout(l *lanczos) (largest float64, settled bool) {
	const steps, same = 24, 1e-10
	on := s.op.on
	columns := l.draw(3)
	defer l.giveBack(columns...)
	q, before, next := columns[0], columns[1], columns[2]
	l.purge([][]float64{q}, nil)
	normalized(on, q)
	var diagonal, offDiagonal []float64
	for beta := 0.0; len(diagonal) < steps; q, before, next = next, q, before {
		s.applyPurged(l, [][]float64{next}, [][]float64{q})
		addScaled(on, next, -beta, before)
		alpha := orthogonalize(on, [][]float64{next}, [][]float64{q})[0][0]
		l.purge([][]float64{next}, nil)
		beta = norm(on, next)
		if !(beta > same*math.Abs(alpha)) {
			return alpha, true
		}
		diagonal = append(diagonal, alpha)
		offDiagonal = append(offDiagonal, beta)
		parallel.Scale(on, next, next, 1/beta)
	}
	_, early := krylov.Extremes(diagonal[:steps/2], offDiagonal[:steps/2-1])
	_, largest = krylov.Extremes(diagonal, offDiagonal[:steps-1])
	return largest, largest <= early*(1+same)
}

// movePole tries poles below an estimate of the eigenvalue, at growing shares of the present pole's distance.
// It keeps the first that has passed no eigenvalue but those that l has found.
func (s *shiftInverse) movePole(l *lanczos, estimate, distance float64) bool {
	for _, share := range []float64{1.0 / 256, 1.0 / 32, 1.0 / 4} {
		pole := estimate - share*distance
		known := s.op.problem.Singular
		for _, pair := range l.found {
			if pair.Value < pole {
				known++
			}
		}
		f := s.op.factorShifted(s.order, -pole)
		if f != nil && f.negatives == known {
			s.current = f
			return true
		}
	}
	return false
}

func (s *shiftInverse) errorOf(value, residual, _ float64) float64 {
	if s.current != s.definite {
		return residual
	}
	return residual / (1 - min(value, 1))
}

// settle takes the eigenvalue from the transform's, since rounding the vector can swamp its Rayleigh quotient.
func (s *shiftInverse) settle(pair *Eigenpair, l *lanczos) bool {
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
func (s *shiftInverse) remeasure(pair *Eigenpair, l *lanczos) {
	image := l.borrow(1)
	defer l.giveBack(image...)
	x := [][]float64{pair.Vector}
	s.definite.apply(image, x)
	l.purge(image, nil)
	pair.Value = orthogonalize(s.op.on, image, x)[0][0]
	pair.Error = norm(s.op.on, image[0]) / pair.Value / (1 - min(pair.Value, 1))
}

// cancellation estimates the relative error that a factor with subtractions leaves in an
// eigenvalue: a few roundings of each diagonal entry, weighted by the vector.
func (op *operator) cancellation(pair *Eigenpair) float64 {
	const rounding = 0x1p-51
	diagonal := 0.0
	for v, x := range pair.Vector {
		scaled := x * op.scale[v] * op.rootDiagonal[v]
		diagonal += scaled * scaled
	}
	return rounding * diagonal / pair.Value
}
