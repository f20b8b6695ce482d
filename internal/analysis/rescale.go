package analysis

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/system"
)

// Rescaled returns the network that c stands for, without what float64's rounding left over of its matrix.
// If the weights lie toward one end of float64's range, that is its first graph alone, with the weights divided by 2^exponent.
func Rescaled(on *host.Host, c *format.Chain) (scaled *format.Chain, exponent int) {
	p := *c.Problem
	p.Remainder = nil
	p.Skew = nil
	g := *c.Levels[0].Graph
	weights := graph.Survey(on, &g)
	exponent = (math.Ilogb(weights.Least) + math.Ilogb(weights.Most)) / 2
	if g.Edges() == 0 || max(exponent, -exponent) <= moderateExponent {
		same := *c
		same.Problem = &p
		return &same, 0
	}
	g.Weight = timesPowerOfTwo(on, g.Weight, -exponent)
	if p.Shortfall != nil {
		p.Shortfall = timesPowerOfTwo(on, p.Shortfall, -exponent)
	}
	return &format.Chain{Problem: &p, Levels: []format.Level{{Graph: &g}}}, exponent
}

func timesPowerOfTwo(on *host.Host, values []float64, exponent int) []float64 {
	products := memory.Raw[float64](on, len(values))
	for i, value := range values {
		products[i] = math.Ldexp(value, exponent)
	}
	return products
}

// ScalingFactors returns copies of the diagonals of R and C at each free vertex, where the user's
// matrix is R·A·C⁻¹ and the graph's is A. Both are nil if the matrix was not scaled.
func ScalingFactors(p *format.Problem) (rows, columns []float64) {
	rows, columns = system.Factors(p)
	if rows != nil && columns == nil {
		columns = slices.Repeat([]float64{1}, len(rows))
	}
	return slices.Clone(rows), slices.Clone(columns)
}
