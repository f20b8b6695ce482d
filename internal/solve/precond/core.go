package precond

import (
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// addCore adds the level of the outer iteration, in SELL.
func (c *compiler[T]) addCore(l *policy.Level) {
	const manySteps = 100000
	dominant := l.Deficit == nil
	on := c.on
	a := c.inner.store(l)
	bounds := c.inner.bounds(l.Iteration, manySteps)
	c.made.Core = c.depth()
	if hasEveryDigit := c.made.Core == 0 && c.Weights.Short && dominant; hasEveryDigit {
		c.made.Exact = a.Matrix
	}
	c.outer = func(inner node[T]) node[float64] {
		s := newSystem(on, a, inner)
		if double, ok := any(s).(system[float64]); ok && c.Outer == Chebyshev && dominant {
			return outerChebyshev(double, bounds(s))
		}
		return outerCG(s)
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

func outerCG[T kernel.Real](s system[T]) node[float64] {
	return outerNode(s.a.Layout, s.a.N, func(w *Workspace) krylov.Outer {
		space, form := s.bind(w)
		return krylov.NewOuterCG(spaceOf[float64](w, s.a.N), space, form)
	})
}
