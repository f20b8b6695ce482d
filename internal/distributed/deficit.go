package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/hierarchy"
)

// innerDeficit returns what is left of the deficit once the cut edges are in difference form.
func (g *Graph) innerDeficit() []float64 {
	deficit := slices.Clone(g.deficit)
	for _, e := range g.cut {
		deficit[e.U] -= math.Abs(e.W) - e.W
	}
	return deficit
}

// differenceForm is hierarchy.Level's, for the edges within the rank. The cut edges keep their weights.
func (g *Graph) differenceForm() *graph.Graph {
	if g.deficit == nil {
		return g.local
	}
	return (&hierarchy.Level{Graph: g.local, Deficit: g.innerDeficit()}).DifferenceForm(g.On)
}

// describe is hierarchy.Describe across ranks.
func (g *Graph) describe() hierarchy.System {
	s := hierarchy.System{Weights: g.survey(), Deficit: g.deficit}
	s.Crossed = s.Weights.Signed && (g.deficit == nil || g.Sum(hierarchy.Crossing(g.local, g.innerDeficit())) > 0)
	return s
}
