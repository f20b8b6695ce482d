package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/parallel"
)

// An RHS is a right-hand side, scaled so that energies are near 1, and projected on the range.
type RHS struct {
	b []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64
	means []doubleDouble
}

// NewRHS prepares b, which it keeps.
func (c *Checker) NewRHS(b []float64) *RHS {
	largest := uint64(0)
	for _, part := range parallel.Map(c.on, len(b), func(lo, hi int) (largest uint64) {
		for _, v := range b[lo:hi] {
			largest = max(largest, math.Float64bits(math.Abs(v)))
		}
		return largest
	}) {
		largest = max(largest, part)
	}
	rhs := &RHS{b: b, Scale: 1}
	if largest != 0 {
		rhs.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(math.Float64frombits(largest)))))
	}
	rhs.means = c.Null.means(c.on, b, rhs.Scale)
	return rhs
}

// project fills b with the right-hand side on the vertices from first on.
func (c *Checker) project(b []float64, rhs *RHS, first int) {
	for i, value := range rhs.b[first:][:len(b)] {
		b[i] = value * rhs.Scale
	}
	c.Null.shift(b, first, rhs.means)
}

func (c *Checker) projectExactly(b []doubleDouble, rhs *RHS, first int) {
	for i, value := range rhs.b[first:][:len(b)] {
		var sum doubleDouble
		if component := c.Null.Of(first + i); component >= 0 {
			sum = rhs.means[component]
		}
		b[i] = sum.plus(float64(value * rhs.Scale))
	}
}
