package spectral

import (
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/reduce"
)

// Between is Pairs, or else Separately, for pairs of the user's unknowns, in which one past
// the last is the ground. The results have the same ends.
func (net *Network) Between(unknowns [][2]int32, separately bool) (pairs []graph.Edge, err error) {
	pairs = make([]graph.Edge, len(unknowns))
	for k, ends := range unknowns {
		pairs[k] = graph.Edge{U: net.vertexOf(ends[0]), V: net.vertexOf(ends[1])}
	}
	if separately {
		err = net.Separately(pairs)
	} else {
		err = net.Pairs(pairs)
	}
	for k, ends := range unknowns {
		pairs[k].U, pairs[k].V = ends[0], ends[1]
	}
	return pairs, err
}

// vertexOf returns an unknown's vertex in the first graph. A held one is the ground.
func (net *Network) vertexOf(unknown int32) int32 {
	if p := net.Chain.Problem; int(unknown) < p.Unknowns {
		if v := reduce.Vertex(p, unknown); v >= 0 {
			return v
		}
	}
	return int32(net.Chain.Levels[0].Graph.Free())
}

// FosterSum adds up weight times resistance over the result of Edges. By Foster's theorem,
// that is the number of vertices less the number of components.
func (net *Network) FosterSum(edges []graph.Edge) (sum float64) {
	for k, edge := range edges {
		sum += net.Chain.Levels[0].Graph.Weight[k] * edge.W
	}
	return sum
}
