package resistance

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Edges returns the graph's edges, in order, with the resistance across each as its W.
func (net *Network) Edges() (edges []graph.Edge, err error) {
	net.begin()
	edges = graph.EdgesOf(net.On, net.graph)
	all := net.settleTrivial(edges)
	if net.isResistive() {
		err = net.withSplit(func(s *split) error { return s.edges(all) })
	} else if z := net.cheapInverse(net.graph.N); z != nil {
		net.Method = ByElimination
		err = net.settlePairs(net.doubtful(all, z.edges(all)))
	} else {
		net.Method = BySolves
		err = net.settlePairs(all)
	}
	if err != nil {
		return edges, err
	}
	return edges, net.unscalePairs(all)
}

// FosterSum adds up weight times resistance over the result of Edges. By Foster's theorem,
// that is the number of vertices less the number of components.
func (net *Network) FosterSum(edges []graph.Edge) (sum float64) {
	for k, edge := range edges {
		sum += net.Chain.Levels[0].Graph.Weight[k] * edge.W
	}
	return sum
}

// edges sets the resistances of all the graph's edges, which are given in order.
func (s *split) edges(all []*graph.Edge) (err error) {
	net := s.net
	values := s.local.acrossEdges(net.graph)
	var bounds []float64
	if s.Core != nil {
		bounds, err = s.addLongRange(values, net.addEdgeSquares)
		if err != nil {
			return err
		}
	}
	for k, value := range values {
		all[k].W = value
	}
	return net.settlePairs(net.doubtful(all, bounds))
}

// addEdgeSquares adds the squares of the samples' drops across each edge.
func (net *Network) addEdgeSquares(squares []float64, y sampleBlock) {
	g := net.graph
	cuts := graph.Balanced(g.Start)
	parallel.For(net.On, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				squares[k] += squaredDistance(&y[u], &y[g.To[k]])
			}
		}
	})
}
