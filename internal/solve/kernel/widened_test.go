package kernel

import (
	"math/rand/v2"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
)

func TestWideResidualIsThatOfTheMatrixInFloat64(t *testing.T) {
	const n, factor = 40000, 8
	r, be := rand.New(rand.NewPCG(1, 2)), NewBackend[float64](on)
	edges := graph.EdgesOf(on, lattice(n, []int32{1, 5, 300}, func() float64 { return float64(float32(r.NormFloat64())) }))
	for v := int32(400); v < n; v += 7 { // A hub's row overflows its slice.
		edges = append(edges, graph.Edge{U: 0, V: v, W: 0.5})
	}
	g := graph.FromEdges(on, n, false, edges)
	narrow := NewLaplacianIn(on, graph.Adjacency[float32](on, g, n, 1), Layout{}, false)
	wide := NewLaplacianIn(on, graph.Adjacency[float64](on, g, n, factor), Layout{}, false)
	x, b := guarded[float64](t, n, 1, 1), guarded[float64](t, n, 1, 2)
	got, want := guarded[float64](t, n, 1, 3), guarded[float64](t, n, 1, 4)
	narrow.WideResidual(be, factor, got, x, b)
	be.Residual(want, wide.Matrix, x, b)
	expect(t, "the residual", got.Values[:n], func(i int) float64 { return want.Values[i] })
}
