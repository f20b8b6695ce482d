package circuit

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// Throughput returns, for each unknown, the larger of the currents that enter and leave it by
// resistors, given those in c.Edges. Unknowns that shorts join count as one, but not through the ground.
func (c *Circuit) Throughput(currents []float64) []float64 {
	on, n := c.on, c.problem.Unknowns
	resistors := len(c.Edges) - c.shorts
	sets := graph.NewSets(on, n+1)
	for _, e := range c.Edges[resistors:] {
		if int(max(e.U, e.V)) < n {
			sets.Join(e.U, e.V)
		}
	}
	set, count := sets.Number()
	gross, net := memory.Make[float64](on, count), memory.Make[float64](on, count)
	for k, e := range c.Edges[:resistors] {
		if u, v, half := set[e.U], set[e.V], currents[k]/2; u != v {
			gross[u], gross[v] = gross[u]+math.Abs(half), gross[v]+math.Abs(half)
			net[u], net[v] = net[u]+half, net[v]-half
		}
	}
	through := memory.Raw[float64](on, n)
	for u, own := range set[:n] {
		through[u] = gross[own] + math.Abs(net[own])
	}
	return through
}
