package reduce

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// components describes a graph without its ground.
type components struct {
	// component numbers them in the order of their first vertices.
	component []int32
	// frustrated marks the components whose negative edges no change of signs removes.
	frustrated []bool
	// flipped marks the vertices whose change of sign removes all the others. It may be nil.
	flipped []bool
	// degrees are counted when they are first needed.
	degrees func() []int32
}

func findComponents(on *host.Host, g *graph.Graph) *components {
	c := &components{degrees: sync.OnceValue(func() []int32 { return graph.WholeDegrees(on, g) })}
	c.component, c.frustrated, c.flipped = graph.SignedComponents(on, g)
	return c
}

// of returns a vertex's component.
func (c *components) of(v int) int { return int(c.component[v]) }

func (c *components) degree(v int) float64 { return float64(c.degrees()[v]) }

func (c *components) count() int { return len(c.frustrated) }

// singular returns a problem's Component and Singular.
func (c *components) singular(on *host.Host, g *graph.Graph, excess []float64) (component []int32, count int) {
	const rounding = 1e-12
	regular, cancelling := slices.Clone(c.frustrated), []float64(nil)
	if slices.Contains(regular, true) && slices.ContainsFunc(excess, negative) {
		regular, cancelling = make([]bool, len(regular)), cancellingExcess(on, g)
	}
	for v, e := range excess {
		if math.Abs(e-at(cancelling, v)) > rounding*math.Abs(e) {
			regular[c.of(v)] = true
		}
	}
	number := make([]int32, len(regular))
	for i := range number {
		if number[i] = -1; !regular[i] {
			number[i] = int32(count)
			count++
		}
	}
	if count == 0 || len(number) == 1 {
		return nil, count
	}
	component = memory.Raw[int32](on, len(c.component))
	parallel.Range(on, len(component), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			component[v] = number[c.of(v)]
		}
	})
	return component, count
}

// checkDefinite refuses a component with a deficit on which the vector of signs has no energy.
func (c *components) checkDefinite(p *format.Problem, excess []float64, names Namer) error {
	if !slices.ContainsFunc(excess, negative) {
		return nil
	}
	energy := make([]float64, c.count())
	for v, e := range excess {
		energy[c.of(v)] += e
	}
	for v, e := range excess {
		if i := c.of(v); e < 0 && energy[i] <= 0 && !c.frustrated[i] {
			return fmt.Errorf("the matrix is indefinite: in the component of row %s the diagonal falls short by more than it exceeds, and by more than printing explains; "+
				"check the diagonal, or if a Laplacian is meant, give its edges alone", names.Name(firstUnknown(p, v)))
		}
	}
	return nil
}

// flipEdges changes the sign of each edge of g that has one marked end.
func flipEdges(on *host.Host, g *graph.Graph, flipped []bool) {
	if flipped == nil {
		return
	}
	parallel.Range(on, len(flipped), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				if int(v) < len(flipped) && flipped[u] != flipped[v] {
					weight[k] = -weight[k]
				}
			}
		}
	})
}

// Unflipped returns the first graph of c with the user's own signs.
func Unflipped(on *host.Host, c *format.Chain) *graph.Graph {
	g := *c.Levels[0].Graph
	if flipped := c.Problem.Flipped; flipped != nil {
		g.Weight = slices.Clone(g.Weight)
		flipEdges(on, &g, flipped)
	}
	return &g
}
