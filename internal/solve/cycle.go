package solve

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
)

// A smoother takes Jacobi steps, whose lengths are the reciprocal roots of a Chebyshev polynomial.
// Unlike Gauss-Seidel's, they use every lane and thread.
type smoother[T kernel.Real] struct {
	machine *kernel.Machine[T]
	a       *Laplacian[T]
	omegas  []T
	spare   kernel.Store[T]
}

// newSmoother damps the spectrum of D⁻¹A from lower up to 2, which it never exceeds.
func newSmoother[T kernel.Real](m *kernel.Machine[T], a *Laplacian[T], sweeps int, lower float64) smoother[T] {
	const upper = 2
	s := smoother[T]{machine: m, a: a, omegas: make([]T, sweeps)}
	for k := range s.omegas {
		s.omegas[k] = T(2 / (upper + lower - (upper-lower)*math.Cos(math.Pi*(float64(k)+0.5)/float64(sweeps))))
	}
	return s
}

// start sweeps from zero. Each sweep after the first swaps x and y, and it returns them as they end up.
func (s *smoother[T]) start(x, y, r kernel.Vectors[T]) (result, free kernel.Vectors[T]) {
	s.machine.Scale(x, r, s.a.inverse, s.omegas[0])
	return s.sweep(x, y, r, s.omegas[1:])
}

func (s *smoother[T]) sweep(x, y, r kernel.Vectors[T], omegas []T) (result, free kernel.Vectors[T]) {
	for _, omega := range omegas {
		s.machine.Relax(y, s.a.matrix, x, r, s.a.inverse, omega)
		x, y = y, x
	}
	return x, y
}

// NewSmoother returns two sweeps, in a's layout, which is all that a well-connected graph needs.
// They take conjugate gradients as many products as one would, and half the vector operations.
func NewSmoother[T kernel.Real](m *kernel.Machine[T], a *Laplacian[T]) Node[T] {
	s := newSmoother(m, a, 2, 0.1)
	return Node[T]{&s, a.Layout, a.N}
}

func (s *smoother[T]) Apply(z, r kernel.Vectors[T]) {
	s.start(s.machine.Fit(&s.spare, s.a.N, r.Width), z, r)
}

// A cycle smooths, corrects from the contracted graph, and smooths again.
type cycle[T kernel.Real] struct {
	smoother[T]
	transfer *transfer[T]
}

// NewCycle returns the operator of a contraction, in a's layout, with some sweeps on either side.
func NewCycle[T kernel.Real](m *kernel.Machine[T], a *Laplacian[T], c *format.Contraction, sweeps int, next Node[T]) Node[T] {
	t := newTransfer(m, a.N, 1, next, func(arcs []graph.Arc[T], first int) {
		for i := range arcs {
			v := a.Vertex(first + i)
			arcs[i] = graph.Arc[T]{To: int32(next.Index(int(c.Group[v]))), W: signOf[T](c.Flipped, v)}
		}
	})
	return Node[T]{&cycle[T]{newSmoother(m, a, sweeps, 0.5), t}, a.Layout, a.N}
}

func (c *cycle[T]) Apply(z, r kernel.Vectors[T]) {
	// There is an odd number of swaps in all, so the last sweep writes to z.
	x, y := c.start(c.machine.Fit(&c.spare, c.a.N, r.Width), z, r)
	if c.transfer.next.N > 0 {
		c.machine.Residual(y, c.a.matrix, x, r)
		c.transfer.add(x, x, y)
	}
	c.sweep(x, y, r, c.omegas)
}
