package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/host"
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
	found := Inspection{Residual: make([]float64, c.N)}
	var squares, plainSquares, floorSquares float64
	for v, sum := range exact {
		residual, diagonal := sum.Value(), roots[v]*roots[v]
		found.Residual[v] = residual
		if diagonal == 0 {
			continue
		}
		squares += square(residual / roots[v])
		plainSquares += square(residual / c.root)
		floorSquares += square(4 * dd.Roundoff * diagonal * x[v] / c.root)
		found.Noise = max(found.Noise, (at(doubts, v)+2*dd.Roundoff*sum.Slack)/roots[v])
		found.Backward = max(found.Backward, math.Abs(residual)/(diagonal*largest+math.Abs(b.b[v]*b.Scale)))
	}
	found.Norm = math.Sqrt(c.Ranks.Sum(squares))
	found.Noise, found.Backward = c.Ranks.Max(found.Noise), c.Ranks.Max(found.Backward)
	found.AtFloor = c.Ranks.Sum(plainSquares) <= c.Ranks.Sum(floorSquares)
	return found
}

// RootDiagonal returns the square root of each diagonal entry.
func (s *System) RootDiagonal(on *host.Host) []float64 {
	degrees, roots := s.theDegrees(on), make([]float64, s.N)
	for v := range roots {
		roots[v] = math.Sqrt(max(0, degrees.inner[v]+degrees.ground[v]-at(s.Deficit, v)))
	}
	return roots
}
