package resistance

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// distancesTo is a distanceFunc, by elimination and projection.
func (s *split) distancesTo(sink []float64) ([]float64, error) {
	values, bounds := s.localDistances(sink)
	if s.Core != nil {
		addSquares := func(squares []float64, y sampleBlock) { s.net.addVertexSquares(squares, sink, y) }
		projected, err := s.addLongRange(values, addSquares)
		if err != nil {
			return nil, err
		}
		floats.Add(bounds, projected)
	}
	return s.net.settleDistances(values, bounds, sink)
}

// distancesBySolves is a distanceFunc, with a solve for each vertex.
func (net *Network) distancesBySolves(sink []float64) ([]float64, error) {
	unknown := slices.Repeat([]float64{math.Inf(1)}, len(sink))
	return net.settleDistances(make([]float64, len(sink)), unknown, sink)
}

// settleDistances solves for the values that are not above zero, or whose errors may exceed Eps.
func (net *Network) settleDistances(values, bounds, sink []float64) ([]float64, error) {
	var doubtful []int
	for v, bound := range bounds {
		switch {
		case sink[v] == 1:
			values[v] = 0
		case bound <= net.Eps && values[v] > 0:
			net.accept(bound)
		default:
			doubtful = append(doubtful, v)
		}
	}
	return values, net.solveDistances(values, sink, doubtful)
}

// solveDistances sets the values of some vertices, by a solve for each.
func (net *Network) solveDistances(values, sink []float64, vertices []int) error {
	component := net.components()
	fill := func(k int, b []float64) {
		u := vertices[k]
		for v, c := range component {
			if c == component[u] {
				b[v] = -sink[v]
			}
		}
		b[u]++
	}
	meanDrop := func(k int, x []float64) (drop float64) {
		u := vertices[k]
		for v, c := range component {
			if c == component[u] {
				drop += sink[v] * (x[u] - x[v])
			}
		}
		return drop
	}
	solved, bounds, err := net.solveForms(len(vertices), fill, meanDrop)
	for k, value := range solved {
		values[vertices[k]] = value
		net.accept(bounds[k])
	}
	return err
}

// localDistances is distancesTo without the long-range part. It also returns how much of each value may be rounding.
func (s *split) localDistances(sink []float64) (values, bounds []float64) {
	on := s.net.On
	// By position, potential is what the sink's currents make while the core is grounded,
	// and distance is the distance to where those currents arrive in the core.
	potential := memory.Raw[float64](on, len(sink))
	distance := slices.Clone(s.local.own)
	for v, k := range s.Position {
		potential[k] = sink[v]
	}
	s.forwardSubstitute(potential)
	if s.Core != nil {
		arrived := potential[s.Eliminated():]
		s.coreDistances(distance[s.Eliminated():], arrived)
		clear(arrived)
	}
	s.backSubstitute(potential)
	s.backSubstitute(distance)

	values = memory.Raw[float64](on, len(sink))
	for v, k := range s.Position {
		values[v] = potential[k]
	}
	means := s.net.dotByComponent(sink, values)
	bounds = memory.Raw[float64](on, len(sink))
	for v, k := range s.Position {
		mean := means[s.net.component[v]]
		values[v] = distance[k] - 2*potential[k] + mean
		bounds[v] = s.Rounding() * (distance[k] + 2*potential[k] + mean) / math.Abs(values[v])
	}
	return values, bounds
}

// coreDistances sets each core vertex's distance to a sink on the core, in the local form M = 2S − SLS.
// For a sink m that is M(v,v) − 2(Mm)(v) + mᵀMm.
func (s *split) coreDistances(distances, sink []float64) {
	image := memory.Raw[float64](s.net.On, len(sink))
	for v, share := range sink {
		image[v] = s.localAt(int32(v)) * share
	}
	analysis.EachEdge(s.Core, func(_ int, u, v int32, w float64) {
		coupling := (w * s.step[u]) * s.step[v]
		image[u] += coupling * sink[v]
		image[v] += coupling * sink[u]
	})
	component, count := graph.Components(s.net.On, s.Core)
	forms := make([]float64, count)
	for v, c := range component {
		forms[c] += sink[v] * image[v]
	}
	for v, c := range component {
		distances[v] = s.localAt(int32(v)) - 2*image[v] + forms[c]
	}
}

// addVertexSquares adds the squares of the samples' drops from each vertex to their mean over the sink.
func (net *Network) addVertexSquares(squares, sink []float64, y sampleBlock) {
	component := net.components()
	means := make(sampleBlock, net.componentCount())
	for v, c := range component {
		for j, value := range y[v] {
			means[c][j] += sink[v] * value
		}
	}
	parallel.Range(net.On, len(squares), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			squares[v] += squaredDistance(&y[v], &means[component[v]])
		}
	})
}
