package precond

import (
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// addCore adds the level of the outer iteration, in SELL.
func (c *compiler[T]) addCore(l *policy.Level) {
	on, a := c.on, c.inner.store(l)
	c.setOuter(l, func(inner node[T]) system[T] { return newSystem(on, a, inner) })
	if hasEveryDigit := c.made.Core == 0 && c.Weights.Short && l.Deficit == nil; hasEveryDigit {
		c.made.Exact = a.Matrix
	}
	c.inner.addStep(l, a)
}

// addSpooledCore is addCore for a spooled graph, which a sparsifier follows. Each product is a pass over the spool.
func (c *compiler[T]) addSpooledCore(l *policy.Level) {
	on, g, unit := c.on, l.Graph, c.Weights.Unit()
	c.setOuter(l, func(inner node[T]) system[T] { return spooledSystem(on, g, unit, inner) })
	c.made.Blocks = false
	c.record().Storage = Spool
	c.inner.addStep(l, nil)
}

// setOuter makes the level in hand the core. It keeps nothing of l.
func (c *compiler[T]) setOuter(l *policy.Level, systemOf func(inner node[T]) system[T]) {
	const manySteps = 100000
	dominant := l.Deficit == nil
	bounds := c.inner.bounds(l.Iteration, manySteps)
	c.made.Core = c.depth()
	c.outer = func(inner node[T]) node[float64] {
		s := systemOf(inner)
		if double, ok := any(s).(system[float64]); ok && c.Outer == Chebyshev && dominant {
			c.made.interval = bounds(s)
			return outerChebyshev(double, c.made.interval)
		}
		return outerCG(s)
	}
}

// outerNode tells each workspace of its outer iteration.
func outerNode(layout kernel.Layout, n int, bind func(*Workspace) krylov.Outer) node[float64] {
	return node[float64]{layout, n, func(w *Workspace) krylov.Operator[float64] {
		w.Outer = bind(w)
		return w.Outer
	}}
}

func outerChebyshev(s system[float64], interval krylov.Interval) node[float64] {
	return outerNode(s.Layout, s.n, func(w *Workspace) krylov.Outer {
		space, form := s.bind(w)
		return krylov.NewOuterChebyshev(space, form, interval)
	})
}

func outerCG[T kernel.Real](s system[T]) node[float64] {
	return outerNode(s.Layout, s.n, func(w *Workspace) krylov.Outer {
		space, form := s.bind(w)
		return krylov.NewOuterCG(spaceOf[float64](w, s.n), space, form)
	})
}
