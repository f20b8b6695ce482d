package certify

import "math"

// An Origin is what a right-hand side cannot say of the user's own. Its zero value is for one that is the user's own.
type Origin struct {
	// Low, if not nil, is what rounding took from each entry when terms were added up.
	Low []float64
	// Fixed is the largest magnitude of the fixed values whose couplings it has.
	Fixed float64
	// Distortion, if not zero, is the factor by which the way back to the user's x can enlarge an entry's relative error.
	Distortion float64
	// Norm, if not zero, is the 2-norm in the user's own rows.
	Norm float64
}

// An RHS is a right-hand side, scaled so that energies are near 1, and projected on the range.
type RHS struct {
	Origin
	b []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64
	means []doubleDouble
}

// NewRHS prepares b, which it keeps.
func (c *Checker) NewRHS(b []float64, origin Origin) *RHS {
	rhs := &RHS{Origin: origin, b: b, Scale: 1}
	if most := c.Most(largest(c.on, b)); most != 0 {
		rhs.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(most))))
	}
	if rhs.means = c.Null.means(c.on, b, rhs.Scale); origin.Low != nil {
		for i, low := range c.Null.means(c.on, origin.Low, rhs.Scale) {
			rhs.means[i] = rhs.means[i].plus(low.hi).plusLow(low)
		}
	}
	return rhs
}

// Size returns the norms of b, which are what its residuals are relative to, and leaves b in r as Residual does.
func (c *Checker) Size(b *RHS, r []float64, how *Method) Norms {
	norms := c.Residual(b, nil, r, how)
	if b.Norm != 0 {
		norms.Given = b.Norm * b.Scale / c.root
	}
	return norms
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
	for i := 0; rhs.Low != nil && i < len(b); i++ {
		b[i] = b[i].plus(float64(rhs.Low[first+i] * rhs.Scale))
	}
}
