package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/system"
)

// An RHS is a right-hand side, scaled so that energies are near 1, and projected on the range.
type RHS struct {
	system.Origin
	// Rows has the weights of the rows in a residual's Given norm, or is nil for ones. At first they are the system's.
	Rows []float64
	// Scale is the power of two by which b, and so x, is multiplied.
	Scale float64

	b []float64
	// means has b's on each singular component.
	means []dd.Sum
	// slack is zero until slackOf has found it.
	slack float64
}

// NewRHS prepares b, which it keeps.
func (c *Checker) NewRHS(b []float64, origin system.Origin) *RHS {
	rhs := &RHS{Origin: origin, Rows: c.Rows, Scale: 1, b: b}
	if most := c.Largest(c.on, b); most != 0 {
		rhs.Scale = math.Ldexp(1, max(-1022, min(1022, math.Ilogb(c.root)-math.Ilogb(most))))
	}
	rhs.means = c.Null.Coefficients(c.on, b, rhs.Scale)
	if origin.Low != nil {
		for i, low := range c.Null.Coefficients(c.on, origin.Low, rhs.Scale) {
			rhs.means[i] = rhs.means[i].Add(low)
		}
	}
	return rhs
}

// Values returns b as it was given. It is not to be changed.
func (b *RHS) Values() []float64 { return b.b }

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
	c.Null.Subtract(b, first, rhs.means)
}

func (c *Checker) projectExactly(b []dd.Sum, rhs *RHS, first int) {
	for i, value := range rhs.b[first:][:len(b)] {
		var sum dd.Sum
		if component := c.Null.Of(first + i); component >= 0 {
			sum = rhs.means[component].Negated()
		}
		b[i] = sum.Plus(float64(value * rhs.Scale))
	}
	if rhs.Low != nil {
		for i, low := range rhs.Low[first:][:len(b)] {
			b[i] = b[i].Plus(float64(low * rhs.Scale))
		}
	}
	if rhs.Slack != nil {
		for i, slack := range rhs.Slack[first:][:len(b)] {
			b[i].Slack += slack * rhs.Scale
			// Such a b has been projected in the user's own rows, so any mean that is left is rounding too.
			if component := c.Null.Of(first + i); component >= 0 {
				b[i].Slack += rhs.means[component].Magnitude() / dd.Roundoff
			}
		}
	}
}
