package solve

import (
	"math"

	"github.com/sddkit/sddkit/internal/parallel"
)

// A Load is a right-hand side, scaled so that energies are near 1, and projected on the range.
type Load struct {
	b []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64
	means []Sum
}

// NewLoad prepares b, which it keeps.
func (c *Checker) NewLoad(b []float64) *Load {
	largest := uint64(0)
	for _, part := range parallel.Map(c.on, len(b), func(lo, hi int) (largest uint64) {
		for _, v := range b[lo:hi] {
			largest = max(largest, math.Float64bits(math.Abs(v)))
		}
		return largest
	}) {
		largest = max(largest, part)
	}
	load := &Load{b: b, Scale: 1}
	if largest != 0 {
		load.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(math.Float64frombits(largest)))))
	}
	load.means = c.null.means(c.on, b, load.Scale)
	return load
}

// project fills b with the load on the vertices from first on.
func (c *Checker) project(b []float64, load *Load, first int) {
	for i, value := range load.b[first:][:len(b)] {
		b[i] = value * load.Scale
	}
	c.null.shift(b, first, load.means)
}

func (c *Checker) projectExactly(b []Sum, load *Load, first int) {
	for i, value := range load.b[first:][:len(b)] {
		var sum Sum
		if component := c.null.Of(first + i); component >= 0 {
			sum = load.means[component]
		}
		b[i] = sum.plus(float64(value * load.Scale))
	}
}
