package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// innerDeficit returns what is left of the deficit once the cut edges are in difference form.
func (g *Graph) innerDeficit() []float64 {
	deficit := slices.Clone(g.deficit)
	for _, e := range g.cut {
		deficit[e.U] -= math.Abs(e.W) - e.W
	}
	return deficit
}

// differenceForm returns the edges within the rank in policy.Level's difference form. The cut edges keep their weights.
func (g *Graph) differenceForm() *graph.Graph {
	if g.deficit == nil {
		return g.local
	}
	return (&policy.Level{Graph: g.local, Deficit: g.innerDeficit()}).DifferenceForm(g.On)
}

// describe is policy.Describe across ranks.
func (g *Graph) describe() policy.System {
	return policy.SystemOf(g.survey(), g.deficit, func() float64 { return g.Sum(policy.Crossing(g.On, g.local, g.innerDeficit())) })
}
