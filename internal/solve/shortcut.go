package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Shortcut does a Checker's plain check with the kernels, for a graph
// whose Laplacian holds its weights exactly, as that of an unweighted graph does.
type Shortcut struct {
	layout  Layout
	matrix  *kernel.Matrix[float64]
	machine *kernel.Machine[float64]
	loads   parallel.Scratch[[parallel.Grain]float64]
}

// NewShortcut returns nil if it would not pay.
func NewShortcut[T kernel.Real](on *host.Host, a *Laplacian[T]) *Shortcut {
	if matrix := kernel.Widened(on, a.matrix); matrix != nil {
		return &Shortcut{layout: a.Layout, matrix: matrix, machine: kernel.NewMachine[float64](on)}
	}
	return nil
}

// Check is c.Check in the Laplacian's layout, without exact sums.
func (s *Shortcut) Check(c *Checker, load *Load, x, r []float64) Reading {
	spare := c.spareVector()
	parallel.ForUsing(c.on, &s.loads, parallel.Blocks(len(load.b), parallel.Grain), func(b *[parallel.Grain]float64, span int) {
		lo, hi := parallel.Span(len(load.b), parallel.Grain, span)
		c.project(b[:hi-lo], load, lo)
		s.layout.scatter(r, lo, b[:hi-lo], 1/c.root)
		if x != nil {
			s.layout.scatter(spare, lo, x[lo:hi], c.root)
		}
	})
	residual := kernel.Single(r)
	if x != nil {
		s.machine.Residual(residual, s.matrix, kernel.Single(spare), residual)
	}
	return Reading{Residual: math.Sqrt(s.machine.Dot(residual, residual)[0])}
}
