package certify

import "math"

// HasOneSign reports whether all the entries of the true solution are known to: the graph
// has no negative edge, and b has one sign and no source on a singular component.
func (c *Checker) HasOneSign(b *RHS) bool {
	if c.Weights.Signed {
		return false
	}
	var above, below bool
	for v := 0; v < c.N && !(above && below); v++ {
		isFloating := b.b[v] != 0 && c.Null.Of(v) >= 0
		above = above || b.b[v] > 0 || isFloating
		below = below || b.b[v] < 0 || isFloating
	}
	return c.Ranks.Max(oneIf(above))+c.Ranks.Max(oneIf(below)) == 1
}

// CountBelow returns the number of x's entries that are smaller than an error, in the user's own scale.
// Zeros are right where no source can reach, so they count only if one has a neighbour that is not zero.
func (c *Checker) CountBelow(x []float64, limit float64) int {
	var small, zeros float64
	for _, value := range c.InUnknowns(x) {
		small += oneIf(value != 0 && math.Abs(value) < limit)
		zeros += oneIf(value == 0)
	}
	small, zeros = c.Ranks.Sum(small), c.Ranks.Sum(zeros)
	if zeros > 0 {
		reached := false
		c.eachArc(c.on, x, func(v int, _, far float64) { reached = reached || x[v] == 0 && far != 0 })
		small += zeros * c.Ranks.Max(oneIf(reached))
	}
	return int(small)
}
