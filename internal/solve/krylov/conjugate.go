package krylov

import (
	"math"

	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// search finds the directions of flexible conjugate gradients (Notay), each A-orthogonal
// to the one before, which tolerates a preconditioner that is not linear.
type search[T kernel.Real] struct {
	Form[T]
	space Space[T]
	z     kernel.Store[T]
	// pq is pᵀAp for each vector's last direction, and zero if it has none.
	pq, pr, beta, alpha kernel.PerVector
}

// step replaces p and q = Ap by the next direction for the residuals r, and sets alpha to the
// step's length: zero if it is of no use. A vector for which moving is 0, not 1, keeps its direction.
// It returns the change in the solution that p stands for.
func (s *search[T]) step(p, q, r kernel.Vectors[T], moving kernel.PerVector) (move kernel.Vectors[T]) {
	z := s.space.Fit(&s.z, r.Width)
	s.beta = zeros
	if isFirst := s.pq == zeros; isFirst {
		s.Precondition(p, r)
	} else {
		s.Precondition(z, r)
		s.orthogonalize(p, q, z, moving)
	}
	move, s.pq, s.pr = s.Product(q, p, r, z)
	for j := range r.Width {
		s.alpha[j] = moving[j] * stepLength[T](s.pq[j], s.pr[j])
	}
	return move
}

// stepLength returns the best one along p, given its products with Ap and with the residual. It is zero if p is of no use.
func stepLength[T kernel.Real](pq, pr float64) float64 {
	alpha := pr / pq
	if isFinite := math.Abs(float64(T(alpha))) <= math.MaxFloat64; !(pq > 0) || !isFinite {
		return 0
	}
	return alpha
}

func (s *search[T]) orthogonalize(p, q, z kernel.Vectors[T], moving kernel.PerVector) {
	zq := s.space.Dot(z, q)
	for j := range z.Width {
		if moving[j] == 0 {
			s.beta[j] = 1
		} else if s.pq[j] > 0 {
			s.beta[j] = -zq[j] / s.pq[j]
		}
	}
	s.space.Axpby(p, moving, z, s.beta, p)
}

// conjugate takes a fixed number of steps from zero.
type conjugate[T kernel.Real] struct {
	search[T]
	steps   int
	p, q, r kernel.Store[T]
}

// NewConjugate returns the operator that takes some steps of conjugate gradients. It is not linear.
func NewConjugate[T kernel.Real](space Space[T], form Form[T], steps int) Operator[T] {
	return &conjugate[T]{search: search[T]{Form: form, space: space}, steps: steps}
}

func (c *conjugate[T]) Apply(x, b kernel.Vectors[T]) {
	space := c.space
	p, q, r := space.Fit(&c.p, b.Width), space.Fit(&c.q, b.Width), b
	c.pq = zeros
	for step := range c.steps {
		c.step(p, q, r, ones)
		if step == 0 {
			space.Axpby(x, c.alpha, p, zeros, p)
		} else {
			space.Axpby(x, c.alpha, p, ones, x)
		}
		if step < c.steps-1 {
			before := r
			r = space.Fit(&c.r, b.Width)
			space.Axpby(r, ones, before, negated(c.alpha), q)
		}
	}
}

func negated(numbers kernel.PerVector) kernel.PerVector {
	for j, x := range numbers {
		numbers[j] = -x
	}
	return numbers
}
