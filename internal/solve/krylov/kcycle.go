package krylov

import "github.com/sddkit/sddkit/internal/solve/kernel"

// Two steps of conjugate gradients on each coarse level of a multigrid cycle make Notay and Vassilevski's K-cycle.
// The second step's product would serve only to find its length. Under a cycle, whose spectrum ends at about 1,
// that length hardly varies, and a guess takes as few outer iterations. So the product is left out.

type kCycle[T kernel.Real] struct {
	System[T]
	space   Space[T]
	p, q, r kernel.Store[T]
}

// NewKCycle returns the operator that takes those two steps, for a system whose preconditioner is a multigrid cycle. It is not linear.
func NewKCycle[T kernel.Real](space Space[T], system System[T]) Operator[T] {
	return &kCycle[T]{System: system, space: space}
}

func (c *kCycle[T]) Apply(x, b kernel.Vectors[T]) {
	space := c.space
	p, q, r := space.Fit(&c.p, b.Width), space.Fit(&c.q, b.Width), space.Fit(&c.r, b.Width)
	c.M.Apply(p, b)
	pq, pb := c.A.Product(q, p, b)
	var first, second kernel.PerVector
	for j := range b.Width {
		first[j] = stepLength[T](pq[j], pb[j])
	}
	space.Axpby(r, ones, b, negated(first), q)
	c.M.Apply(x, r)

	// The second direction is x less its share of p.
	for j, xq := range space.Dot(x, q) {
		if first[j] > 0 {
			second[j] = min(secondStep, secondToFirst*first[j])
			first[j] -= second[j] * xq / pq[j]
		}
	}
	space.Axpby(x, first, p, second, x)
}
