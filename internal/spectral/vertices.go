package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Centralities describe each of the user's unknowns. Shorted ones count as one vertex, and held ones as the ground.
type Centralities struct {
	// Diagonal is that of the matrix's pseudoinverse. Where a component has the ground, it is the resistance to that.
	Diagonal []float64
	// Closeness is the reciprocal of the mean resistance to the component's other vertices, or zero without any.
	Closeness []float64
	// Kirchhoff is the sum of the resistances between all connected pairs.
	Kirchhoff float64
}

// Vertices finds each vertex's centralities, all within Eps.
func (net *Network) Vertices() (*Centralities, error) {
	switch net.begin(); {
	case net.null != nil && net.Chain.Problem.Singular > 0:
		return nil, errNoResistors
	case net.isResistive():
		var found *Centralities
		err := net.withSplit(func(s *split) (err error) {
			found, err = net.vertices(s.distancesTo)
			return err
		})
		return found, err
	}
	net.Method = BySolves
	return net.vertices(func(mass []float64) ([]float64, error) {
		return net.settleDistances(make([]float64, len(mass)), make([]float64, len(mass)), mass)
	})
}

// A measure returns bᵀL⁺b for each vertex, where b drives a unit current from it to the mass, which adds up to 1 on each component.
type measure func(mass []float64) ([]float64, error)

func (net *Network) vertices(distancesTo measure) (*Centralities, error) {
	g, component := net.graph, net.components()
	ones := slices.Repeat([]float64{1}, g.N)
	sizes, mass := net.sumsOver(ones, ones), memory.Raw[float64](net.On, g.N)
	for v, c := range component {
		mass[v] = 1 / sizes[c]
	}
	diagonal, err := distancesTo(mass)
	if err != nil {
		return nil, err
	}
	// The resistances from v add up to its component's size times its diagonal entry, plus the trace.
	traces, result := net.sumsOver(ones, diagonal), &Centralities{Closeness: memory.Make[float64](net.On, g.N)}
	for v, c := range component {
		mean := diagonal[v] + traces[c]/sizes[c]
		if err := net.unscale(&mean); err != nil {
			return nil, err
		} else if sizes[c] > 1 {
			result.Closeness[v], result.Kirchhoff = (1-mass[v])/mean, result.Kirchhoff+mean*sizes[c]/2
		}
	}
	if g.Ground {
		if err := net.groundDiagonal(diagonal, mass, distancesTo); err != nil {
			return nil, err
		}
	}
	for v := range diagonal {
		if err := net.unscale(&diagonal[v]); err != nil {
			return nil, err
		}
	}
	result.Diagonal, result.Closeness = net.overUnknowns(diagonal), net.overUnknowns(result.Closeness)
	return result, nil
}

// groundDiagonal replaces the diagonal in the ground's component by the resistances to the ground. It consumes mass.
func (net *Network) groundDiagonal(diagonal, mass []float64, distancesTo measure) error {
	component, ground := net.components(), net.graph.Free()
	for v, c := range component {
		if c == component[ground] {
			mass[v] = 0
		}
	}
	mass[ground] = 1
	toGround, err := distancesTo(mass)
	for v := range toGround {
		if component[v] == component[ground] {
			diagonal[v] = toGround[v]
		}
	}
	return err
}

// sumsOver returns the inner product of two vectors on each component.
func (net *Network) sumsOver(a, b []float64) []float64 {
	component := net.components()
	sums := make([]float64, slices.Max(append(component[:len(component):len(component)], 0))+1)
	for v, c := range component {
		sums[c] += a[v] * b[v]
	}
	return sums
}

// distancesTo is a measure.
func (s *split) distancesTo(mass []float64) ([]float64, error) {
	net := s.net
	values, bounds := s.localDistances(mass)
	if s.core != nil {
		projected, err := s.complete(values, func(squares []float64, y sampleBlock) { net.addVertexSquares(squares, mass, y) })
		if err != nil {
			return nil, err
		}
		floats.Add(bounds, projected)
	}
	return net.settleDistances(values, bounds, mass)
}

// settleDistances solves for the values that are not above zero, or whose errors may exceed Eps.
func (net *Network) settleDistances(values, bounds, mass []float64) ([]float64, error) {
	var doubtful []int
	for v, bound := range bounds {
		if mass[v] == 1 {
			values[v] = 0
		} else if bound <= net.Eps && values[v] > 0 {
			net.ErrorBound = max(net.ErrorBound, bound)
		} else {
			doubtful = append(doubtful, v)
		}
	}
	return values, net.solveDistances(values, mass, doubtful)
}

// localDistances is distancesTo without the long-range part. It also returns how much of each value may be rounding.
func (s *split) localDistances(mass []float64) (values, bounds []float64) {
	on, n := s.on, len(mass)
	// h is the potential that the mass makes while the core is grounded, and t the distance to where it arrives there.
	h, t := memory.Raw[float64](on, n), slices.Clone(s.local.own)
	for v, k := range s.position {
		h[k] = mass[v]
	}
	s.passOn(h)
	if arrived := h[s.eliminated():]; s.core != nil {
		s.coreDistances(t[s.eliminated():], arrived)
		clear(arrived)
	}
	s.backSubstitute(h)
	s.backSubstitute(t)
	values, bounds = memory.Raw[float64](on, n), memory.Raw[float64](on, n)
	for v, k := range s.position {
		values[v] = h[k]
	}
	means := s.net.sumsOver(mass, values)
	for v, k := range s.position {
		mean := means[s.net.component[v]]
		values[v] = t[k] - 2*h[k] + mean
		bounds[v] = s.rounding() * (t[k] + 2*h[k] + mean) / math.Abs(values[v])
	}
	return values, bounds
}

// coreDistances sets each core vertex's distance to a mass on the core, in the form M = 2S − SLS.
func (s *split) coreDistances(distances, mass []float64) {
	image := memory.Raw[float64](s.on, len(mass))
	for v, m := range mass {
		image[v] = s.localAt(int32(v)) * m
	}
	eachEdge(s.core, func(_ int, u, v int32, w float64) {
		coupling := (w * s.step[u]) * s.step[v]
		image[u], image[v] = image[u]+coupling*mass[v], image[v]+coupling*mass[u]
	})
	component, count := graph.Components(s.on, s.core)
	forms := make([]float64, count)
	for v, c := range component {
		forms[c] += mass[v] * image[v]
	}
	for v, c := range component {
		distances[v] = s.localAt(int32(v)) - 2*image[v] + forms[c]
	}
}

func (net *Network) addVertexSquares(squares, mass []float64, y sampleBlock) {
	component := net.components()
	centres := make(sampleBlock, slices.Max(component)+1)
	for v, c := range component {
		for j, value := range y[v] {
			centres[c][j] += mass[v] * value
		}
	}
	parallel.Range(net.On, len(squares), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			squares[v] += squaredDistance(&y[v], &centres[component[v]])
		}
	})
}

// solveDistances takes a solve for each of some vertices, with solveEach's rule for the value.
func (net *Network) solveDistances(values, mass []float64, vertices []int) error {
	const margin, rounding = 30, 0x1p-48
	component := net.components()
	return net.solveAll(len(vertices), math.Sqrt(net.solveEps())/margin, func(k int, b []float64) {
		for v, c := range component {
			if c == component[vertices[k]] {
				b[v] = -mass[v]
			}
		}
		b[vertices[k]]++
	}, func(k int, x []float64, bound float64) error {
		u, drop := vertices[k], 0.0
		for v, c := range component {
			if c == component[u] {
				drop += mass[v] * (x[u] - x[v])
			}
		}
		values[u] = 2*drop - net.energy(x)
		net.ErrorBound = max(net.ErrorBound, bound*bound+rounding)
		return nil
	})
}
