package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/command/gen"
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
	eachSet(t, testStencil[float32], testStencil[float64])
}

func testStencil[T Real](t *testing.T, be *Backend[T]) {
	r := rand.New(rand.NewPCG(1, 2))
	for _, weight := range []func() float64{func() float64 { return 3 }, r.NormFloat64} {
		for _, g := range []*graph.Graph{
			lattice(45, []int32{1, 5, 16, 21}, weight), lattice(1003, []int32{1, 5, 16, 21}, weight),
			lattice(40000, []int32{1, 5, 16, 21, 5000}, weight), gen.New(on, "grid2", 128*128, gen.Options{}),
		} {
			n := g.Free()
			excess := make([]float64, n)
			excess[0], excess[n-1] = 1, -0.125
			for _, excess := range [][]float64{nil, excess} {
				rows := graph.AdjacencyWithGround[T](on, g, excess, 0.25)
				diagonals := graph.NewDiagonals[T](on, g, graph.SampleStencil(g), excess, 0.25)
				compareProducts(t, be, NewStencilLaplacian(on, diagonals, excess != nil), NewLaplacianIn(on, rows, Layout{}, excess != nil))
				span := diagonals.Span(on, 3, n, new(graph.Rows[T]))
				for v := 3; v < n; v++ {
					if !slices.Equal(span.Row(v-3), rows.Row(v)) || diagonals.LowerDegree(v, 9) != rows.LowerDegree(v, 9) {
						t.Fatalf("row %d is %v, not %v", v, span.Row(v-3), rows.Row(v))
					}
				}
			}
		}
	}
}

func compareProducts[T Real](t *testing.T, be *Backend[T], a, listed *Laplacian[T]) {
	n := a.N
	for _, width := range []int{1, Width} {
		x, got, want := guarded[T](t, n, width, 1), guarded[T](t, n, width, 2), guarded[T](t, n, width, 3)
		be.Residual(got, a.Matrix, x, x)
		be.Residual(want, listed.Matrix, x, x)
		expect(t, "a residual", got.Values[:n*width], func(i int) float64 { return float64(want.Values[i]) })
	}
	diagonal := func(inverse T) T { return min(1/inverse, 100) }
	for v := range n {
		expect(t, "the diagonal", []T{diagonal(a.Inverse[v])}, func(int) float64 { return float64(diagonal(listed.Inverse[v])) })
	}
	x, got, want := guarded[float64](t, n, 1, 1), guarded[float64](t, n, 1, 2), guarded[float64](t, n, 1, 3)
	a.WideResidual(NewBackend[float64](on), 8, got, x, x)
	listed.WideResidual(NewBackend[float64](on), 8, want, x, x)
	expect(t, "a wide residual", got.Values[:n], func(i int) float64 { return want.Values[i] })
}

func TestOneEdgeOffTheStencilIsNotLost(t *testing.T) {
	g := lattice(40000, []int32{1, 200}, func() float64 { return 1 })
	g = graph.FromEdges(on, g.N, true, graph.EdgesOf(on, g), []graph.Edge{{U: 1, V: 777, W: 1}})
	if stencil := graph.SampleStencil(g); len(stencil) != 2 || graph.NewDiagonals[float32](on, g, stencil, nil, 1) != nil {
		t.Errorf("the stencil %v was taken to hold every edge", stencil)
	}
}

func TestStencilBlocksHaveTheBitsOfSingleVectors(t *testing.T) {
	eachSet(t, testStencilBlocks[float32], testStencilBlocks[float64])
}

func testStencilBlocks[T Real](t *testing.T, be *Backend[T]) {
	const n = 20000
	g := lattice(n, []int32{1, 90}, rand.New(rand.NewPCG(1, 2)).NormFloat64)
	a := NewStencilLaplacian(on, graph.NewDiagonals[T](on, g, graph.SampleStencil(g), nil, 1), false)
	if !a.blocks[1].isStencil {
		t.Fatal("the second block is in slices")
	}
	x, y := guarded[T](t, n, Width, 1), guarded[T](t, n, Width, 2)
	be.Relax(y, a.Matrix, x, x, a.Inverse, 0.7)
	for j, values := range separated(x) {
		alone := guarded[T](t, n, 1, 3)
		be.Relax(alone, a.Matrix, Single(values), Single(values), a.Inverse, 0.7)
		if !slices.Equal(alone.Values, separated(y)[j]) {
			t.Errorf("vector %d differs in a block", j)
		}
	}
}
