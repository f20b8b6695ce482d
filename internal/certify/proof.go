package certify

import (
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/tree"
)

// A forest spans a graph, with weights no larger than the graph's, so its matrix T has T ⪯ A. The energy
// rᵀA⁺r of an error whose residual is r is therefore at most rᵀT⁺r: the sum over T's edges of f²/w,
// where f is the total of r beyond the edge.
type forest struct {
	*tree.Rooted
	// copies is 2 if it spans the double cover, and otherwise 1.
	copies int
}

func newForest(on *host.Host, g *graph.Graph, signed bool) *forest {
	if signed {
		return &forest{coverForest(on, g), 2}
	}
	return &forest{tree.Quick(on, g), 1}
}

// coverForest spans g's double cover, in which the second copy of v is g.Free()+v.
func coverForest(on *host.Host, g *graph.Graph) *tree.Rooted {
	forest, free := tree.Quick(on, graph.WovenCover(on, g)), int32(g.Free())
	for _, vertices := range [][]int32{forest.Order, forest.Parent} {
		parallel.Range(on, len(vertices), func(lo, hi int) {
			for i, v := range vertices[lo:hi] {
				if v < 2*free {
					vertices[lo+i] = v/2 + v%2*free
				}
			}
		})
	}
	return forest
}

// Prove is Residual, in double-double. It also returns a bound on ‖x - A⁺b‖_A / ‖x‖_A, or +Inf.
func (c *Checker) Prove(b *RHS, x, r []float64, how *Method) (residual, bound float64) {
	f := c.theForest(c.on)
	p := proof{c.on, f, c.N, c.exactSums(f.copies*c.N + 1)}
	p.sums[len(p.sums)-1] = doubleDouble{}
	residual, energy := c.residual(b, x, r, &how.Layout, p.sums[:c.N])
	return residual, p.bound(energy)
}

// A proof routes one residual through a forest.
type proof struct {
	on *host.Host
	*forest
	free int
	sums []doubleDouble
}

// bound consumes the residual of an x with the given energy xᵀAx.
func (p *proof) bound(energy float64) float64 {
	// The margin covers the rounding of the two long sums of positive terms.
	const margin = 1 + 1e-6
	if p.copies == 2 {
		parallel.Range(p.on, p.free, func(lo, hi int) {
			for v := lo; v < hi; v++ {
				p.sums[p.free+v] = p.sums[v].negated()
			}
		})
	}
	flow := p.route() / float64(p.copies)
	// Rounding a current is as if its weight had changed by two roundoffs.
	norm := math.Sqrt(energy) / margin
	beta := (math.Sqrt(flow) + 4*roundoff*norm) * margin
	if !(beta < math.MaxFloat64 && norm > 0) || !p.balanced() {
		return math.Inf(1)
	}
	return beta / norm
}

// route sends the residual to the roots, and returns an upper bound on the energy of that flow.
func (p *proof) route() (energy float64) {
	runs := p.Runs
	energy = parallel.Total(p.on, len(runs)-1, func(i int) float64 { return p.routeAlong(runs[i], runs[i+1]) })
	return energy + p.routeAlong(runs[len(runs)-1], len(p.Order))
}

// routeAlong is route on the forest's edges lo to hi-1.
func (p *proof) routeAlong(lo, hi int) (energy float64) {
	sums, parent, weight := p.sums, p.Parent[lo:hi], p.Weight[lo:hi]
	for k, v := range p.Order[lo:hi] {
		below := sums[v]
		sums[parent[k]] = sums[parent[k]].plus(below.hi).plusLow(below)
		sums[v] = doubleDouble{}
		if f := math.Abs(below.value()) + 2*roundoff*below.slack; f != 0 {
			energy += f * (f / weight[k])
		}
	}
	return energy
}

// balanced reports whether nothing is left at any root but the ground. Otherwise
// the system is singular where its description says it is not, and b is out of range.
func (p *proof) balanced() bool {
	return parallel.Sum(p.on, p.copies*p.free, func(lo, hi int) (faults int) {
		for _, s := range p.sums[lo:hi] {
			if !(math.Abs(s.value()) <= 2*roundoff*s.slack) {
				faults++
			}
		}
		return faults
	}) == 0
}
