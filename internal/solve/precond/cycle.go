package precond

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A Relaxer is a matrix that can be smoothed.
type Relaxer[T kernel.Real] interface {
	krylov.Matrix[T]
	// Scale sets y = omega·D⁻¹b.
	Scale(y, b kernel.Vectors[T], omega T)
	// Relax sets y = x + omega·D⁻¹(b - Ax).
	Relax(y, x, b kernel.Vectors[T], omega T)
}

// A Correction is P·Z·Pᵀ, for a prolongation P and a solver Z of the coarse graph.
type Correction[T kernel.Real] interface {
	// Solve finds Z·Pᵀr, for a residual r.
	Solve(r kernel.Vectors[T])
	// Add sets z to base plus P times that. base may be absent, or z.
	Add(z, base kernel.Vectors[T])
}

// A smoother takes Jacobi steps, whose lengths are the reciprocal roots of a Chebyshev polynomial.
// Unlike Gauss-Seidel's, they use every lane and thread.
type smoother[T kernel.Real] struct {
	space  krylov.Space[T]
	a      Relaxer[T]
	omegas []T
	spare  kernel.Store[T]
}

// newSmoother damps the spectrum of D⁻¹A from lower up to 2, which it never exceeds.
func newSmoother[T kernel.Real](space krylov.Space[T], a Relaxer[T], sweeps int, lower float64) smoother[T] {
	const upper = 2
	s := smoother[T]{space: space, a: a, omegas: make([]T, sweeps)}
	for k := range s.omegas {
		s.omegas[k] = T(2 / (upper + lower - (upper-lower)*math.Cos(math.Pi*(float64(k)+0.5)/float64(sweeps))))
	}
	return s
}

// start sweeps from zero. Each sweep after the first swaps x and y, and it returns them as they end up.
func (s *smoother[T]) start(x, y, r kernel.Vectors[T]) (result, free kernel.Vectors[T]) {
	s.a.Scale(x, r, s.omegas[0])
	return s.sweep(x, y, r, s.omegas[1:])
}

func (s *smoother[T]) sweep(x, y, r kernel.Vectors[T], omegas []T) (result, free kernel.Vectors[T]) {
	for _, omega := range omegas {
		s.a.Relax(y, x, r, omega)
		x, y = y, x
	}
	return x, y
}

// NewSmoother returns two sweeps, which is all that a well-connected graph needs.
// They take conjugate gradients as many products as one would, and half the vector operations.
func NewSmoother[T kernel.Real](space krylov.Space[T], a Relaxer[T]) krylov.Operator[T] {
	return new(newSmoother(space, a, loneSweeps, loneLower))
}

func (s *smoother[T]) Apply(z, r kernel.Vectors[T]) { s.start(s.space.Fit(&s.spare, r.Width), z, r) }

// A cycle is one level of multigrid: it smooths, corrects from the coarse graph, and smooths again.
type cycle[T kernel.Real] struct {
	smoother[T]
	coarse Correction[T]
	// fused may be nil.
	fused *kernel.Wavefront[T]
}

// Sweeps returns the number for an aggregated level. The first is visited once, and a second sweep there saves visits
// to all the others. A deficit earns a third, since negative weights leave rough errors that Jacobi is slow to remove.
func Sweeps(first, deficit bool) int {
	switch {
	case !first:
		return 1
	case deficit:
		return stiffSweeps
	}
	return firstSweeps
}

// NewCycle returns a cycle with some sweeps on either side. coarse is nil if the coarse graph is empty, and fused may be nil too.
func NewCycle[T kernel.Real](space krylov.Space[T], a Relaxer[T], sweeps int, coarse Correction[T], fused *kernel.Wavefront[T]) krylov.Operator[T] {
	return &cycle[T]{newSmoother(space, a, sweeps, min(0.5, 2/float64(sweeps*sweeps))), coarse, fused}
}

func (c *cycle[T]) Apply(z, r kernel.Vectors[T]) {
	// There is an odd number of swaps in all, so the last sweep writes to z.
	spare := c.space.Fit(&c.spare, r.Width)
	c.fused.Begin()
	x, y := c.start(spare, z, r)
	if c.coarse != nil {
		c.a.Residual(y, x, r)
	}
	c.fused.End()

	if c.coarse != nil {
		c.coarse.Solve(y)
	}

	c.fused.Begin()
	if c.coarse != nil {
		c.coarse.Add(x, x)
	}
	c.sweep(x, y, r, c.omegas)
	c.fused.End()
}

// smoothing is the link of a last level that has only a smoother.
func smoothing[T kernel.Real](a *kernel.Laplacian[T]) link[T] {
	return func(node[T]) node[T] {
		return node[T]{a.Layout, a.N, func(w *Workspace) krylov.Operator[T] { return NewSmoother[T](spaceOf[T](w, a.N), matrixOf(w, a)) }}
	}
}

// aggregation is the link of a cycle whose prolongation is piecewise constant.
func aggregation[T kernel.Real](b *build, a *kernel.Laplacian[T], c *format.Contraction, sweeps int) link[T] {
	return func(next node[T]) node[T] {
		t := transferOf(b, a, c, next)
		return node[T]{a.Layout, a.N, func(w *Workspace) krylov.Operator[T] {
			var coarse Correction[T]
			if next.n > 0 {
				coarse = t.bind(w)
			}
			return NewCycle(spaceOf[T](w, a.N), matrixOf(w, a), sweeps, coarse, backendOf[T](w).NewWavefront(a, sweeps+1))
		}}
	}
}

func piecewiseConstant[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], c *format.Contraction, next node[T]) *transfer[T] {
	return newTransfer(on, a.N, 1, next, func(arcs []graph.Arc[T], first int) {
		for i := range arcs {
			v := a.Vertex(first + i)
			arcs[i] = graph.Arc[T]{To: int32(next.Index(int(c.Group[v]))), W: steps.Sign[T](c.Flipped, v)}
		}
	})
}
