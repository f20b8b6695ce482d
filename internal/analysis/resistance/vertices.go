package resistance

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// Centralities describe each of the user's unknowns. Shorted ones count as one vertex, and fixed ones as the ground.
type Centralities struct {
	// Diagonal is that of the matrix's pseudoinverse. Where a component has the ground, it is the resistance to that.
	Diagonal []float64
	// Closeness is the reciprocal of the mean resistance to the component's other vertices, or zero without any.
	Closeness []float64
	// Kirchhoff is the sum of the resistances between all connected pairs.
	Kirchhoff float64
}

// A distanceFunc returns each vertex's distance to a sink. That is bᵀL⁺b, where b drives one ampere in at the
// vertex, and draws the share sink[v] of it out at each vertex v of its component. Those shares add up to 1.
type distanceFunc func(sink []float64) ([]float64, error)

// Vertices finds each vertex's centralities, all within Eps.
func (net *Network) Vertices() (found *Centralities, err error) {
	net.begin()
	if net.scaling != nil && net.Chain.Problem.Singular > 0 {
		return nil, errNoResistors
	}
	if !net.isResistive() {
		if z := net.cheapInverse(net.graph.N); z != nil {
			net.Method = ByElimination
			return net.centralities(z.distancesTo)
		}
		net.Method = BySolves
		return net.centralities(net.distancesBySolves)
	}
	err = net.withSplit(func(s *split) (err error) {
		found, err = net.centralities(s.distancesTo)
		return err
	})
	return found, err
}

func (net *Network) centralities(distancesTo distanceFunc) (*Centralities, error) {
	component := net.components()
	ones := slices.Repeat([]float64{1}, net.graph.N)
	sizes := net.dotByComponent(ones, ones)
	// The distances to an even sink are the pseudoinverse's diagonal.
	sink := memory.Raw[float64](net.On, net.graph.N)
	for v, c := range component {
		sink[v] = 1 / sizes[c]
	}
	diagonal, err := distancesTo(sink)
	if err != nil {
		return nil, err
	}
	found := &Centralities{Closeness: memory.Make[float64](net.On, net.graph.N)}
	traces := net.dotByComponent(ones, diagonal)
	for v, c := range component {
		// This is the mean resistance from v to its component, v itself included.
		mean := diagonal[v] + traces[c]/sizes[c]
		if err := net.unscale(&mean); err != nil {
			return nil, err
		}
		if sizes[c] > 1 {
			found.Closeness[v] = (1 - sink[v]) / mean
			found.Kirchhoff += mean * sizes[c] / 2
		}
	}
	if net.graph.Ground {
		if err := net.groundDiagonal(diagonal, sink, distancesTo); err != nil {
			return nil, err
		}
	}
	for v := range diagonal {
		if err := net.unscale(&diagonal[v]); err != nil {
			return nil, err
		}
	}
	found.Diagonal = net.overUnknowns(diagonal)
	found.Closeness = net.overUnknowns(found.Closeness)
	return found, nil
}

// groundDiagonal replaces the diagonal in the ground's component by the resistances to the ground. It overwrites sink.
func (net *Network) groundDiagonal(diagonal, sink []float64, distancesTo distanceFunc) error {
	component := net.components()
	ground := net.graph.Free()
	for v, c := range component {
		if c == component[ground] {
			sink[v] = 0
		}
	}
	sink[ground] = 1
	toGround, err := distancesTo(sink)
	if err != nil {
		return err
	}
	for v, c := range component {
		if c == component[ground] {
			diagonal[v] = toGround[v]
		}
	}
	return nil
}

// dotByComponent returns the inner product of two vectors on each component.
func (net *Network) dotByComponent(a, b []float64) []float64 {
	sums := make([]float64, net.componentCount())
	for v, c := range net.components() {
		sums[c] += a[v] * b[v]
	}
	return sums
}

func (net *Network) componentCount() (count int) {
	for _, c := range net.components() {
		count = max(count, int(c)+1)
	}
	return count
}
