package kernel

import (
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// withGaps takes a fifth of the edges out of a mesh, so that its rows differ in length and are sorted.
func withGaps(g *graph.Graph) *graph.Graph {
	weight := slices.Clone(g.Weight)
	for k := range weight {
		if uint32(k)*0x9e3779b1>>16%5 == 0 {
			weight[k] = 0
		}
	}
	return graph.Reweighted(on, g, weight)
}

func TestFusedPassesHaveTheBitsOfSeparateOnes(t *testing.T) {
	const passes = 4
	mesh := gen.New(on, "grid2", 700000, gen.Options{Decades: 1})
	for name, g := range map[string]*graph.Graph{"mesh": mesh, "gaps": withGaps(mesh)} {
		n := g.Free()
		a := NewLaplacian(on, graph.Adjacency[float32](on, g, n, 1))
		if a.IsOwn() != (name == "mesh") {
			t.Fatalf("%s: the rows are in their own order: %t", name, a.IsOwn())
		}
		smooth := func(be *Backend[float32], w *Wavefront[float32]) []float32 {
			x, y, b := guarded[float32](t, n, 1, 1), guarded[float32](t, n, 1, 2), guarded[float32](t, n, 1, 3)
			w.Begin()
			be.Scale(x, b, a.Inverse, 0.5)
			be.Relax(y, a.Matrix, x, b, a.Inverse, 0.9)
			be.Relax(x, a.Matrix, y, b, a.Inverse, 0.7)
			be.Residual(y, a.Matrix, x, b)
			w.End()
			return slices.Concat(x.Values, y.Values)
		}
		want := smooth(NewBackend[float32](on), nil)
		for _, threads := range []int{1, 2, 5} {
			be := NewBackend[float32](host.New(threads))
			w := be.NewWavefront(a, passes)
			if w == nil || !slices.Equal(smooth(be, w), want) {
				t.Errorf("%s, on %d threads: the passes differ, or are not fused: %t", name, threads, w == nil)
			}
		}
	}
}

func TestPassesOverScatteredRowsAreNotFused(t *testing.T) {
	g := gen.New(on, "expander", 400000, gen.Options{})
	if NewBackend[float32](on).NewWavefront(NewLaplacian(on, graph.Adjacency[float32](on, g, g.Free(), 1)), 2) != nil {
		t.Error("an expander has a wavefront")
	}
}
