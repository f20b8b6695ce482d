package spectral

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// rescaled returns c, unless its weights lie toward one end of float64's range. Then it returns
// its first graph alone, with the weights divided by 2^exponent, which loses nothing.
func rescaled(on *host.Host, c *format.Chain) (scaled *format.Chain, exponent int) {
	const moderate = 200
	g, p := *c.Levels[0].Graph, *c.Problem
	weights := graph.Survey(on, &g)
	exponent = (math.Ilogb(weights.Least) + math.Ilogb(weights.Most)) / 2
	if g.Edges() == 0 || max(exponent, -exponent) <= moderate {
		return c, 0
	}
	divided := func(values []float64) []float64 {
		quotients := memory.Raw[float64](on, len(values))
		for i, value := range values {
			quotients[i] = math.Ldexp(value, -exponent)
		}
		return quotients
	}
	if g.Weight = divided(g.Weight); p.Shortfall != nil {
		p.Shortfall = divided(p.Shortfall)
	}
	return &format.Chain{Problem: &p, Levels: []format.Level{{Graph: &g}}}, exponent
}
