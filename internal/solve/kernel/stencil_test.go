package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// lattice joins each vertex to those at some distances, with a few edges missing, and some to the ground.
func lattice(n int, distances []int32, weight func() float64) *graph.Graph {
	var edges []graph.Edge
	for u := range int32(n) {
		for _, distance := range distances {
			if int(u+distance) < n && (u*7+distance)%23 != 0 {
				edges = append(edges, graph.Edge{U: u, V: u + distance, W: weight()})
			}
		}
		if u%100 < 20 {
			edges = append(edges, graph.Edge{U: u, V: int32(n), W: 0.5})
		}
	}
	return graph.FromEdges(on, n+1, true, edges)
}

func TestStencilGivesTheMatrixThatAnAdjacencyDoes(t *testing.T) {
	r, be := rand.New(rand.NewPCG(1, 2)), NewBackend[float64](on)
	for _, weight := range []func() float64{func() float64 { return 3 }, r.NormFloat64} {
		for _, n := range []int{45, 1003, 40000} {
			g := lattice(n, []int32{1, 5, 16, 21}, weight)
			stencil, rows := graph.SampleStencil(g), graph.Adjacency[float64](on, g, n, 0.25)
			a, listed := NewStencilLaplacian[float64](on, g, stencil, 0.25), NewLaplacianIn(on, rows, Layout{}, false)
			x, got, want := guarded[float64](t, n, 1, 1), guarded[float64](t, n, 1, 2), guarded[float64](t, n, 1, 3)
			be.Relax(got, a.Matrix, x, x, a.Inverse, 1)
			be.Relax(want, listed.Matrix, x, x, listed.Inverse, 1)
			expect(t, "a sweep", got.Values[:n], func(i int) float64 { return want.Values[i] })
			for v := range n {
				if row := graph.RowOn[float64](g, stencil, int32(v), 0.25); !slices.Equal(row, rows.Row(v)) {
					t.Fatalf("row %d is %v, not %v", v, row, rows.Row(v))
				}
			}
		}
	}
}

func TestOneEdgeOffTheStencilIsNotLost(t *testing.T) {
	g := lattice(40000, []int32{1, 200}, func() float64 { return 1 })
	g = graph.FromEdges(on, g.N, true, graph.EdgesOf(on, g), []graph.Edge{{U: 1, V: 777, W: 1}})
	if stencil := graph.SampleStencil(g); len(stencil) != 2 || NewStencilLaplacian[float32](on, g, stencil, 1) != nil {
		t.Errorf("the stencil %v was taken to hold every edge", stencil)
	}
}
