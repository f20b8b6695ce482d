package resistance

import (
	"math"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A split estimates many values bᵀL⁺b at once, by random projection (Spielman and Srivastava) of only their
// long-range part. Vertices of low degree are eliminated exactly. For the Laplacian L of the core that is left,
//
//	L⁺ = (2S − SLS) + (I − SL) L⁺ (I − LS)
//
// holds on currents that balance, for any diagonal S. With S a damped Jacobi step, the first term is most of a
// resistance, and is local. The second is the mean square of (I − SL) L⁺z, where z drives a Gaussian current of
// variance w through each edge. Its estimate from q solves is that term times χ²(q)/q, whose tails are known.
//
// If elimination leaves no core, the local part is the whole, and is exact.
type split struct {
	*factor
	net *Network
	// degree and step are the diagonals of L and S.
	degree, step []float64
	// local has the first term's resistances, with all that elimination adds to them.
	local *selectedInverse
}

// cheapestSplit eliminates every vertex if that costs less than projection would, and otherwise those of low degree.
func (net *Network) cheapestSplit() *split {
	f := completeFactor(net.On, net.graph, net.budgetFor(net.plainProjections()))
	if f == nil {
		f = partialFactor(net.On, net.graph)
	}
	return net.newSplit(f)
}

// plainProjections returns about how many solves would find whole resistances by projection, or else by one for each vertex.
func (net *Network) plainProjections() int {
	values := float64(max(1, net.graph.Edges()))
	projections := 4 * math.Log(2/risk*values) / (net.Eps * net.Eps)
	return int(min(projections, float64(net.graph.N)))
}

// newSplit finds the local part, and starts the network's Method and ErrorBound afresh.
func (net *Network) newSplit(f *factor) *split {
	net.Method = ByElimination
	net.ErrorBound = f.Rounding()
	s := &split{factor: f, net: net}
	var acrossCore []float64
	if f.Core != nil {
		s.degree = analysis.Degrees(net.On, f.Core)
		s.step = jacobiStep(net.On, f.Core, s.degree)
		acrossCore = memory.Raw[float64](net.On, f.Core.Edges())
		analysis.EachEdge(f.Core, func(k int, u, v int32, w float64) {
			acrossCore[k] = s.localAt(u) + s.localAt(v) - 2*(w*s.step[u])*s.step[v]
		})
	}
	s.local = invert(net.On, f, acrossCore)
	return s
}

// jacobiStep returns S. Its damping makes the local part exact for an edge that outweighs all others at its ends.
func jacobiStep(on *host.Host, g *graph.Graph, degree []float64) []float64 {
	heaviest := memory.Make[float64](on, g.N)
	analysis.EachEdge(g, func(_ int, u, v int32, w float64) {
		heaviest[u] = max(heaviest[u], w)
		heaviest[v] = max(heaviest[v], w)
	})
	step := memory.Make[float64](on, g.N)
	for v, w := range heaviest {
		if w > 0 {
			step[v] = 1 / (degree[v] + w)
		}
	}
	return step
}

// localAt returns a diagonal entry of 2S − SLS.
func (s *split) localAt(v int32) float64 { return s.step[v] * (2 - s.step[v]*s.degree[v]) }

// forwardSubstitute hands each eliminated position's current on to its neighbours, and leaves
// there the potential that the current makes while they are grounded.
func (s *split) forwardSubstitute(b []float64) {
	for k := range s.Eliminated() {
		to, share := s.Column(k)
		for i, u := range to {
			b[u] += share[i] * b[k]
		}
		if len(to) == 0 {
			b[k] = 0
		} else {
			b[k] /= s.Pivot[k]
		}
	}
}

// backSubstitute adds to each eliminated position the weighted mean of its neighbours', from the last to the first.
func (s *split) backSubstitute(x []float64) {
	for k := s.Eliminated() - 1; k >= 0; k-- {
		to, share := s.Column(k)
		sum := x[k]
		for i, u := range to {
			sum += share[i] * x[u]
		}
		x[k] = sum
	}
}
