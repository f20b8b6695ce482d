package resistance

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// A matrix that is no network of resistors has no resistances to invert in. Where its factor is cheap, the values come from the
// selected entries of its inverse instead. That takes subtractions, so each value's error is estimated, and a doubtful one gets a solve.

// An inverse is a generalized inverse of the user's matrix, on the pattern of its factor.
type inverse struct {
	net       *Network
	selection *cholesky.Selection
	solver    *cholesky.Workspace
	position  []int32
	// rounding estimates the error of an entry, relative to those on the diagonal.
	rounding float64
}

// cheapInverse returns nil if the factor would cost more than so many solves, or the matrix has no clear null space.
func (net *Network) cheapInverse(solves int) *inverse {
	g, p := net.scaled.Levels[0].Graph, net.scaled.Problem
	if net.scaling != nil && p.Singular > 0 { // Its null vectors are not the constants.
		return nil
	}
	m := cholesky.Matrix{Graph: g, Deficit: p.Shortfall, Singular: p.Singular, Component: p.Component}
	f := factorMatrix(net.On, m, net.budgetFor(solves))
	if f == nil || f.Nullity() != p.Singular {
		return nil
	}
	selection, _ := f.Inverse(context.Background(), net.On) // Only the context could end it.
	rounding := f.Rounding(net.On, m) + sumRounding(f.Entries)
	return &inverse{net, selection, f.NewWorkspace(net.On, 1), graph.Inverse(net.On, f.Order), rounding}
}

// at returns the entry for a vertex with itself or a neighbour. The ground's are zero.
func (z *inverse) at(u, v int32) float64 {
	if int(max(u, v)) == len(z.solver.Order) {
		return 0
	}
	entry := z.selection.Diagonal[z.position[u]]
	if u != v {
		entry = z.selection.At(z.position[u], z.position[v])
	}
	return entry * z.scale(u) * z.scale(v)
}

func (z *inverse) scale(v int32) float64 {
	if z.net.scaling == nil {
		return 1
	}
	return z.net.scaling[v]
}

// edges sets their resistances, and returns their relative errors.
func (z *inverse) edges(all []*graph.Edge) []float64 {
	bounds := make([]float64, len(all))
	parallel.Range(z.net.On, len(all), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			e := all[k]
			ends := z.at(e.U, e.U) + z.at(e.V, e.V)
			e.W = ends - 2*z.at(e.U, e.V)
			bounds[k] = 2 * z.rounding * ends / max(0, e.W)
		}
	})
	return bounds
}

// distancesTo is a distanceFunc. For the sink s, a vertex's distance is Z(v,v) − 2(Zs)(v) + sᵀZs.
func (z *inverse) distancesTo(sink []float64) ([]float64, error) {
	x := z.solver.Vectors(1)
	for k, v := range z.solver.Order {
		x[k] = sink[v] * z.scale(v)
	}
	z.solver.Solve()
	potential := make([]float64, len(sink))
	for k, v := range z.solver.Order {
		potential[v] = x[k] * z.scale(v)
	}
	means := z.net.dotByComponent(sink, potential)
	values := make([]float64, len(sink))
	bounds := make([]float64, len(sink))
	for v, c := range z.net.components() {
		ends := z.at(int32(v), int32(v)) + means[c]
		values[v] = ends - 2*potential[v]
		bounds[v] = 2 * z.rounding * ends / math.Abs(values[v])
	}
	return z.net.settleDistances(values, bounds, sink)
}
