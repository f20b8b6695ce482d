package precond

import (
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/memory"
)

// addCore adds the level of the outer iteration, in SELL.
func (c *compiler[T]) addCore(l *hierarchy.Level) {
	const manySteps = 100000
	on, a, bounds := c.on, c.inner.store(l), c.inner.bounds(l.Iteration, manySteps)
	if c.made.Core = c.depth(); c.made.Core == 0 && c.Weights.Short && c.Deficit == nil {
		c.made.Exact = kernel.Widened(on, a.Matrix)
	}
	c.outer = func(inner node[T]) node[float64] {
		s := newSystem(on, a, inner)
		if double, ok := any(s).(system[float64]); ok && c.Outer == Chebyshev && c.Deficit == nil {
			return outerChebyshev(double, bounds(s))
		}
		return outerCG(s, c.deficit(a))
	}
	c.inner.addStep(l, a)
}

// outerNode tells each workspace of its outer iteration.
func outerNode(layout kernel.Layout, n int, bind func(*Workspace) krylov.Outer) node[float64] {
	return node[float64]{layout, n, func(w *Workspace) krylov.Operator[float64] {
		w.Outer = bind(w)
		return w.Outer
	}}
}

func outerChebyshev(s system[float64], interval krylov.Interval) node[float64] {
	return outerNode(s.a.Layout, s.a.N, func(w *Workspace) krylov.Outer {
		space, form := s.bind(w)
		return krylov.NewOuterChebyshev(space, form, interval)
	})
}

func outerCG[T kernel.Real](s system[T], deficit []T) node[float64] {
	return outerNode(s.a.Layout, s.a.N, func(w *Workspace) krylov.Outer {
		space, plain := s.bind(w)
		var form krylov.Form[T] = plain
		if deficit != nil {
			form = deficient[T]{plain, backendOf[T](w), deficit}
		}
		return krylov.NewOuterCG(spaceOf[float64](w, s.a.N), space, form)
	})
}

// deficit returns the option's in a's layout and unit, or nil.
func (c *compiler[T]) deficit(a *kernel.Laplacian[T]) []T {
	if c.Deficit == nil {
		return nil
	}
	laidOut := memory.Make[T](c.on, kernel.Length(a.N))
	for v, deficit := range c.Deficit {
		laidOut[a.Index(v)] = T(deficit / c.Weights.Unit())
	}
	return laidOut
}

// deficient is a system with something taken off its matrix's diagonal.
type deficient[T kernel.Real] struct {
	krylov.System[T]
	backend *kernel.Backend[T]
	deficit []T
}

func (d deficient[T]) Product(q, p, r, spare kernel.Vectors[T]) (move kernel.Vectors[T], pq, pr kernel.PerVector) {
	_, pr = d.A.Product(q, p, r)
	d.backend.Scale(spare, p, d.deficit, -1)
	d.backend.Axpby(q, kernel.Same(1), q, kernel.Same(1), spare)
	return p, d.backend.Dot(p, q), pr
}
