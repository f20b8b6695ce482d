package precond

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A matrix is a stored graph in a workspace.
type matrix[T kernel.Real] struct {
	backend *kernel.Backend[T]
	a       *kernel.Laplacian[T]
}

func matrixOf[T kernel.Real](w *Workspace, a *kernel.Laplacian[T]) matrix[T] {
	return matrix[T]{backendOf[T](w), a}
}

func (m matrix[T]) Product(y, x, b kernel.Vectors[T]) (xy, xb kernel.PerVector) {
	return m.backend.Product(y, m.a.Matrix, x, b)
}

func (m matrix[T]) Residual(y, x, b kernel.Vectors[T]) { m.backend.Residual(y, m.a.Matrix, x, b) }

func (m matrix[T]) Scale(y, b kernel.Vectors[T], omega T) { m.backend.Scale(y, b, m.a.Inverse, omega) }

func (m matrix[T]) Relax(y, x, b kernel.Vectors[T], omega T) {
	m.backend.Relax(y, m.a.Matrix, x, b, m.a.Inverse, omega)
}

// A system is a graph of n free vertices, and a preconditioner in its layout.
type system[T kernel.Real] struct {
	kernel.Layout
	n      int
	matrix func(*Workspace) krylov.Matrix[T]
	// inverse returns the reciprocals of the diagonal.
	inverse func() []T
	m       node[T]
}

func newSystem[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], m node[T]) system[T] {
	matrix := func(w *Workspace) krylov.Matrix[T] { return matrixOf(w, a) }
	return system[T]{a.Layout, a.N, matrix, func() []T { return a.Inverse[:a.N] }, m.inLayout(on, a.Layout)}
}

// spooledSystem is newSystem for a spooled graph, whose weights are divided by unit.
func spooledSystem[T kernel.Real](on *host.Host, g *graph.Graph, unit float64, m node[T]) system[T] {
	matrix := func(w *Workspace) krylov.Matrix[T] { return kernel.NewSpooled(backendOf[T](w), g, unit) }
	inverse := func() []T {
		reciprocals := make([]T, g.Free())
		for v, degree := range graph.WeightedDegrees(on, g)[:g.Free()] {
			if degree > 0 {
				reciprocals[v] = T(unit / degree)
			}
		}
		return reciprocals
	}
	return system[T]{kernel.Layout{}, g.Free(), matrix, inverse, m.inLayout(on, kernel.Layout{})}
}

func (s system[T]) bind(w *Workspace) (krylov.Space[T], krylov.System[T]) {
	return spaceOf[T](w, s.n), krylov.System[T]{A: s.matrix(w), M: s.m.bind(w)}
}

// NewInner returns so many steps of conjugate gradients on a level. Two of them round a cycle make a K-cycle.
func NewInner[T kernel.Real](space krylov.Space[T], s krylov.System[T], count int) krylov.Operator[T] {
	if _, isCycle := s.M.(*cycle[T]); isCycle && count == 2 {
		return krylov.NewKCycle(space, s)
	}
	return krylov.NewConjugate(space, s, count)
}

func innerCG[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], count int) link[T] {
	return func(next node[T]) node[T] {
		s := newSystem(on, a, next)
		return node[T]{a.Layout, a.N, func(w *Workspace) krylov.Operator[T] {
			space, form := s.bind(w)
			return NewInner(space, form, count)
		}}
	}
}

func innerChebyshev[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], count int, bounds func(system[T]) krylov.Interval) link[T] {
	return func(next node[T]) node[T] {
		s := newSystem(on, a, next)
		interval := bounds(s)
		return node[T]{a.Layout, a.N, func(w *Workspace) krylov.Operator[T] {
			space, form := s.bind(w)
			return krylov.NewChebyshev(space, form, interval, count)
		}}
	}
}

// bounds returns what gives the spectrum of the level in hand: its plan, or else Lanczos.
// A few steps cannot cover a wide interval, and do better on its upper part.
func (s *stack[T]) bounds(plan format.Iteration, count int) func(system[T]) krylov.Interval {
	seed := random.Derive(s.Seed, s.depth())
	return func(level system[T]) krylov.Interval {
		if 0 < plan.Lower && plan.Lower <= plan.Upper {
			return krylov.Interval{Lower: plan.Lower, Upper: plan.Upper}
		}
		w := newWorkspace(s.on)
		lo, hi := level.spectrum(w, max(leastLanczos, min(count, mostLanczos)), seed)
		s.made.Work += w.Work()
		hi *= 1 + spectrumMargin
		coverable := hi / (1 + 1.5*float64(count)*float64(count))
		return krylov.Interval{Lower: max((1-spectrumMargin)*lo, coverable), Upper: hi}
	}
}

func (s system[T]) spectrum(w *Workspace, count int, seed uint64) (lo, hi float64) {
	space, form := s.bind(w)
	x, r := space.Fit(new(kernel.Store[T]), 1), space.Fit(new(kernel.Store[T]), 1)
	source := random.NewSource(seed)
	for i, inverse := range s.inverse() {
		x.Values[i] = T((source.Float64() - 0.5) * math.Sqrt(float64(inverse)))
	}
	form.A.Residual(r, x, kernel.Vectors[T]{})
	return krylov.Spectrum(space, form, r, count)
}
