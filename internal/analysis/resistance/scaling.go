package resistance

import (
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
)

// A normalized Laplacian is Z⁻¹AZ⁻¹ for its graph's matrix A, where Z's diagonal is the network's scaling.
// On each singular component that diagonal is also its null vector.

// toGraph takes a right-hand side from the user's matrix to the graph's.
func (net *Network) toGraph(b []float64) {
	if net.scaling == nil {
		return
	}
	net.removeNull(b)
	free := b[:len(net.scaling)]
	tall.MultiplyEntries(net.On, free, net.scaling, free)
}

// fromGraph takes a solution back.
func (net *Network) fromGraph(x []float64) {
	if net.scaling == nil {
		return
	}
	free := x[:len(net.scaling)]
	tall.MultiplyEntries(net.On, free, net.scaling, free)
	net.removeNull(x)
}

// removeNull takes from x, on each singular component, its part along the null vector of the user's matrix.
func (net *Network) removeNull(x []float64) {
	p := net.Chain.Problem
	along := make([]float64, p.Singular)
	squares := make([]float64, p.Singular)
	for v, z := range net.scaling {
		if c := singularComponent(p, v); c >= 0 {
			along[c] += z * x[v]
			squares[c] += z * z
		}
	}
	for v, z := range net.scaling {
		if c := singularComponent(p, v); c >= 0 {
			x[v] -= z * along[c] / squares[c]
		}
	}
}

// energy returns xᵀAx for the user's matrix, and overwrites x.
func (net *Network) energy(x []float64) float64 {
	for v, z := range net.scaling {
		x[v] /= z
	}
	return analysis.Energy(net.On, net.graph, net.scaled.Problem.Shortfall, x)
}
