package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// An Inspection is a close look at a residual, for a system that has no proof. Its figures do not
// change if the system is scaled symmetrically, so they hold for steel beside rubber, in any units.
type Inspection struct {
	// Residual is in the system's own order.
	Residual []float64
	// Norm is its 2-norm with each row divided by the root of its diagonal.
	Norm float64
	// Noise is, on that scale, the most by which any row's residual may differ from the user's own.
	Noise float64
	// Backward is the largest residual of any row, relative to the row's terms if x were everywhere at its largest.
	Backward float64
	// AtFloor says that the residual is no larger than rounding x to float64 would leave.
	AtFloor bool
}

// Inspect looks at x's residual, and uses r as Prove does.
func (c *Checker) Inspect(b *RHS, x, r []float64, how *Method) Inspection {
	exact := c.exactSums(c.N)
	c.residual(b, x, r, &how.Layout, exact)
	roots, doubts := c.RootDiagonal(c.on), c.skewDoubts(x)
	largest := max(c.Largest(c.on, x), b.Fixed*b.Scale)
	found := Inspection{Residual: memory.Raw[float64](c.on, c.N)}
	parts := parallel.Map(c.on, c.N, func(lo, hi int) (s inspectionSums) {
		for v := lo; v < hi; v++ {
			residual, diagonal := exact[v].Value(), roots[v]*roots[v]
			found.Residual[v] = residual
			if diagonal == 0 {
				continue
			}
			s.squares += square(residual / roots[v])
			s.plainSquares += square(residual / c.root)
			s.floorSquares += square(4 * dd.Roundoff * diagonal * x[v] / c.root)
			s.noise = max(s.noise, (at(doubts, v)+2*dd.Roundoff*exact[v].Slack)/roots[v])
			s.backward = max(s.backward, math.Abs(residual)/(diagonal*largest+math.Abs(b.b[v]*b.Scale)))
		}
		return s
	})
	var all inspectionSums
	for _, part := range parts {
		all.add(part)
	}
	found.Norm = math.Sqrt(c.Ranks.Sum(all.squares))
	found.Noise, found.Backward = c.Ranks.Max(all.noise), c.Ranks.Max(all.backward)
	found.AtFloor = c.Ranks.Sum(all.plainSquares) <= c.Ranks.Sum(all.floorSquares)
	return found
}

// inspectionSums has what some rows add to an Inspection.
type inspectionSums struct{ squares, plainSquares, floorSquares, noise, backward float64 }

func (s *inspectionSums) add(t inspectionSums) {
	s.squares += t.squares
	s.plainSquares += t.plainSquares
	s.floorSquares += t.floorSquares
	s.noise = max(s.noise, t.noise)
	s.backward = max(s.backward, t.backward)
}

// RootDiagonal returns the square root of each diagonal entry.
func (s *System) RootDiagonal(on *host.Host) []float64 {
	degrees, roots := s.theDegrees(on), memory.Raw[float64](on, s.N)
	parallel.Range(on, s.N, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			roots[v] = math.Sqrt(max(0, degrees.inner[v]+degrees.ground[v]-at(s.Deficit, v)))
		}
	})
	return roots
}
