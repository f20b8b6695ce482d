package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/kernel"
)

// A System is a graph with a preconditioner in the same layout.
type System[T kernel.Real] struct {
	Machine        *kernel.Machine[T]
	A              *Laplacian[T]
	Preconditioner Operator[T]
	// Shortfall, if not nil, is taken off A's diagonal. Only conjugate gradients heed it.
	Shortfall []T
}

// search finds the directions of flexible conjugate gradients (Notay), each A-orthogonal
// to the one before, which tolerates a preconditioner that is not linear.
type search[T kernel.Real] struct {
	System[T]
	z kernel.Vectors[T]
	// pq is pᵀAp for each vector's last direction, and zero if it has none.
	pq, pr, beta, alpha perVector
	ones                perVector
	previous            [MaxWidth][]T
}

// step replaces p and q = Ap by the next direction for the residuals r, and sets alpha
// to the step's length: zero if it is of no use.
func (s *search[T]) step(p, q, r kernel.Vectors[T]) {
	m, width := s.Machine, len(r)
	s.ones, s.beta = same(1), same(0)
	if s.pq == same(0) {
		s.Preconditioner.Apply(p, r)
	} else {
		z := m.Grow(&s.z, s.A.N, width)
		s.Preconditioner.Apply(z, r)
		s.orthogonalize(p, q, z)
	}
	m.Product(q, s.A.matrix, p, r, s.pq[:], s.pr[:])
	if s.Shortfall != nil {
		z := m.Grow(&s.z, s.A.N, width)
		m.Scale(z, p, s.Shortfall, -1)
		m.Combine(q, s.ones[:], q, s.ones[:], z)
		m.Dot(s.pq[:], p, q)
	}
	for j := range width {
		if s.alpha[j] = s.pr[j] / s.pq[j]; !(s.pq[j] > 0) || math.IsInf(float64(T(s.alpha[j])), 0) {
			s.alpha[j] = 0
		}
	}
}

func (s *search[T]) orthogonalize(p, q, z kernel.Vectors[T]) {
	s.Machine.Dot(s.beta[:], z, q)
	for j := range z {
		if s.pq[j] > 0 {
			s.beta[j], s.previous[j] = -s.beta[j]/s.pq[j], p[j]
		} else {
			s.beta[j], s.previous[j] = 0, z[j]
		}
	}
	s.Machine.Combine(p, s.ones[:], z, s.beta[:], s.previous[:len(z)])
}

// conjugate takes a fixed number of steps from zero.
type conjugate[T kernel.Real] struct {
	search[T]
	steps        int
	p, q, r      kernel.Vectors[T]
	zeros, minus perVector
}

// NewConjugate returns the operator that takes some steps of conjugate gradients. It is not linear.
func NewConjugate[T kernel.Real](s System[T], steps int) Operator[T] {
	return &conjugate[T]{search: search[T]{System: s}, steps: steps}
}

func (c *conjugate[T]) Apply(x, b kernel.Vectors[T]) {
	m, n, width := c.Machine, c.A.N, len(b)
	p, q, r := m.Grow(&c.p, n, width), m.Grow(&c.q, n, width), b
	c.pq = same(0)
	for step := range c.steps {
		c.step(p, q, r)
		if step == 0 {
			m.Combine(x, c.alpha[:], p, c.zeros[:], p)
		} else {
			m.Combine(x, c.alpha[:], p, c.ones[:], x)
		}
		if step < c.steps-1 {
			for j, alpha := range c.alpha {
				c.minus[j] = -alpha
			}
			before := r
			r = m.Grow(&c.r, n, width)
			m.Combine(r, c.ones[:], before, c.minus[:], q)
		}
	}
}
