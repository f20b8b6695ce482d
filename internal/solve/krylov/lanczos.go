package krylov

import (
	"math"

	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// Spectrum estimates, from within, the extreme eigenvalues of a system with a linear preconditioner.
// They are those of the Lanczos matrix that some steps of conjugate gradients imply.
// The residual r, which it consumes, should be random and in the matrix's range.
func Spectrum[T kernel.Real](space Space[T], system System[T], r kernel.Vectors[T], steps int) (lo, hi float64) {
	s := search[T]{Form: system, space: space}
	p, q := space.Fit(new(kernel.Store[T]), 1), space.Fit(new(kernel.Store[T]), 1)
	var matrix Lanczos
	for first := 0.0; len(matrix.diagonal) < steps; {
		s.step(p, q, r, ones)
		alpha, beta := s.alpha[0], max(0, s.beta[0])
		first = max(first, s.pr[0])
		if aboveRounding := s.pr[0] > first*Resolution[T]()*Resolution[T](); !aboveRounding || !(alpha > 0) {
			break
		}
		matrix.add(alpha, beta)
		space.Axpby(r, ones, r, kernel.Same(-alpha), q)
	}
	return matrix.Extremes()
}

// A Lanczos is the tridiagonal matrix that the steps of conjugate gradients imply (Saad, Iterative Methods, 6.7.3).
type Lanczos struct {
	diagonal, offDiagonal []float64
	alpha                 float64
}

// add takes a step's length, and the multiple of the direction before that is in its own.
func (l *Lanczos) add(alpha, beta float64) {
	entry := 1 / alpha
	if len(l.diagonal) > 0 {
		entry += beta / l.alpha
		l.offDiagonal = append(l.offDiagonal, math.Sqrt(beta)/l.alpha)
	}
	l.diagonal = append(l.diagonal, entry)
	l.alpha = alpha
}

// Steps returns the matrix's order.
func (l *Lanczos) Steps() int { return len(l.diagonal) }

// Extremes returns its least and greatest eigenvalues, which are 1 if it is empty.
func (l *Lanczos) Extremes() (lo, hi float64) {
	if len(l.diagonal) == 0 {
		return 1, 1
	}
	return Extremes(l.diagonal, l.offDiagonal)
}

// Extremes returns the least and the greatest eigenvalue of a symmetric tridiagonal matrix.
func Extremes(diagonal, offDiagonal []float64) (lo, hi float64) {
	radius := 0.0
	for _, d := range diagonal {
		radius = max(radius, math.Abs(d))
	}
	for _, e := range offDiagonal {
		radius += 2 * math.Abs(e)
	}
	// The pivots of the matrix minus x have as many negative signs as it has eigenvalues below x.
	countBelow := func(x float64) (count int) {
		pivot := 1.0
		for i, d := range diagonal {
			if i > 0 && offDiagonal[i-1] != 0 {
				d -= offDiagonal[i-1] * (offDiagonal[i-1] / pivot)
			}
			pivot = d - x
			if pivot < 0 {
				count++
			}
		}
		return count
	}
	eigenvalue := func(k int) float64 {
		lo, hi := -radius, radius
		for range 100 {
			if middle := (lo + hi) / 2; countBelow(middle) > k {
				hi = middle
			} else {
				lo = middle
			}
		}
		return hi
	}
	return eigenvalue(0), eigenvalue(len(diagonal) - 1)
}
