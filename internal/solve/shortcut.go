package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A Shortcut does a Checker's plain check with the kernels, for a graph
// whose Laplacian holds its weights exactly, as that of an unweighted graph does.
type Shortcut struct {
	layout  Layout
	matrix  *kernel.Matrix[float64]
	machine *kernel.Machine[float64]
}

// NewShortcut returns nil if it would not pay.
func NewShortcut[T kernel.Real](a *Laplacian[T]) *Shortcut {
	if matrix := kernel.Widened(a.matrix); matrix != nil {
		return &Shortcut{a.Layout, matrix, kernel.NewMachine[float64]()}
	}
	return nil
}

// Check is c.Check in the Laplacian's layout, without exact sums.
func (s *Shortcut) Check(c *Checker, load *Load, x, r, spare []float64) Reading {
	scale := 1 / c.root
	parallel.Range(len(load.b), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			v := s.layout.Vertex(i)
			b := load.b[v] * load.Scale
			if component := c.null.Of(v); component >= 0 {
				b += load.means[component].value()
			}
			if r[i] = b * scale; x != nil {
				spare[i] = x[v] * c.root
			}
		}
	})
	residual := kernel.Single(r)
	if x != nil {
		s.machine.Residual(residual, s.matrix, kernel.Single(spare), residual)
	}
	return Reading{Residual: math.Sqrt(s.machine.Dot(residual, residual)[0])}
}
