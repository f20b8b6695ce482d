// Package inspect describes a chain, and verifies its arithmetic.
package inspect

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// Check tests what is too dear for every reader to test.
func Check(on *host.Host, c *format.Chain) error {
	if err := c.Validate(); err != nil {
		return err
	}
	if found := singularComponents(on, c.Problem, c.Levels[0].Graph); found != c.Problem.Singular {
		return fmt.Errorf("the problem claims %d singular components, but its graph has %d", c.Problem.Singular, found)
	}
	for i, level := range c.Levels[:len(c.Levels)-1] {
		if !keepsEnergy(on, level.Graph, level.Step, c.Levels[i+1].Graph) {
			return fmt.Errorf("level %d is not the %s of level %d", i+1, steps.Of(level.Step).Name, i)
		}
	}
	return nil
}

func singularComponents(on *host.Host, p *format.Problem, g *graph.Graph) int {
	component, count := freeComponents(on, g)
	regular := make([]bool, count)
	markDefinite := func(u int) {
		// A deficit can cancel crossed edges, and Validate has seen that it does wherever that is claimed.
		claimed := p.Singular > 0 && (p.Component == nil || p.Component[u] >= 0)
		if !claimed && !regular[component[u]] {
			regular[component[u]] = true
			count--
		}
	}
	for u, shortfall := range p.Shortfall {
		if shortfall != 0 {
			markDefinite(u)
		}
	}
	graph.EachEdge(on, g, func(u, v int, w float64) {
		if w < 0 || v == g.Free() {
			markDefinite(u)
		}
	})
	return count
}

// keepsEnergy tests a step on one random vector y of the next graph H. An exact step
// maps it to a vector x of G for which xᵀGx = yᵀHy, or half of that for a cover.
func keepsEnergy(on *host.Host, g *graph.Graph, step format.Step, next *graph.Graph) bool {
	const tolerance = 1e-6
	prolong := steps.Of(step).Prolong
	if prolong == nil {
		return true
	}
	x, y := make([]float64, g.Free()+1), probe(next.Free())
	factor := prolong(x, y)
	// Rounding x by δ adds about δ² times the weights to its energy, however small that is.
	unit := max(graph.Survey(on, g).Most, math.SmallestNonzeroFloat64)
	ours, theirs := factor*energy(on, g, x, unit), energy(on, next, y, unit)
	return math.Abs(ours-theirs) <= tolerance*ours+1e-20*float64(g.Edges())
}

// probe returns n random values, and then the ground's zero.
func probe(n int) []float64 {
	values, source := make([]float64, n+1), random.New(1)
	for i := range n {
		values[i] = source.NormFloat64()
	}
	return values
}

// energy returns xᵀGx, in the given unit of weight.
func energy(on *host.Host, g *graph.Graph, x []float64, unit float64) (sum float64) {
	graph.EachEdge(on, g, func(u, v int, w float64) {
		drop := x[u] - math.Copysign(1, w)*x[v]
		sum += math.Abs(w) / unit * drop * drop
	})
	return sum
}
