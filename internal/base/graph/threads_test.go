package graph_test

import (
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// eachLargeGraph calls check with graphs of many spans, near and scattered, on few threads and on many.
func eachLargeGraph(t *testing.T, signed float64, check func(t *testing.T, on *host.Host, g *graph.Graph)) {
	t.Helper()
	for i, family := range []string{"road", "social", "grid2", "tree"} {
		g := gen.New(on, family, 40000, gen.Options{Seed: uint64(i), Signed: signed, Grounded: 0.1 * float64(i%2), Pieces: 1 + 3*i})
		for _, threads := range []int{1, 2, 13} {
			t.Run(family, func(t *testing.T) { check(t, host.New(threads), g) })
		}
	}
}

func TestDegreesCountFreeNeighbours(t *testing.T) {
	eachLargeGraph(t, 0, func(t *testing.T, on *host.Host, g *graph.Graph) {
		want := make([]int32, g.Free())
		for _, e := range graph.EdgesOf(on, g) {
			if int(e.V) < g.Free() {
				want[e.U]++
				want[e.V]++
			}
		}
		if !slices.Equal(graph.WholeDegrees(on, g), want) {
			t.Error("the whole degrees differ")
		}
		for v, degree := range graph.Degrees(on, g) {
			if int32(degree) != min(want[v], graph.MostCounted) {
				t.Fatalf("vertex %d has %d neighbours, not %d", v, want[v], degree)
			}
		}
	})
}

func serialComponents(g *graph.Graph) (component []int32, count int) {
	sets := graph.NewSets(on, g.N)
	for _, e := range graph.EdgesOf(on, g) {
		sets.Join(e.U, e.V)
	}
	return sets.Number()
}

// A component is frustrated just if its double cover is connected.
func TestSignedComponentsMatchTheDoubleCover(t *testing.T) {
	eachLargeGraph(t, 0.0003, func(t *testing.T, on *host.Host, g *graph.Graph) {
		g = graph.FromEdges(on, g.N, false, graph.EdgesOf(on, g))
		want, count := serialComponents(g)
		if got, n := graph.Components(on, g); n != count || !slices.Equal(got, want) {
			t.Fatal("the components differ")
		}
		sheet, _ := serialComponents(graph.DoubleCover(on, g, nil))
		component, frustrated, flipped := graph.SignedComponents(on, g)
		for v, c := range component {
			if c != want[v] || frustrated[c] != (sheet[v] == sheet[g.N+v]) {
				t.Fatalf("vertex %d is in component %d, frustrated: %v", v, c, frustrated[c])
			}
			if isFlipped := flipped != nil && flipped[v]; isFlipped != (sheet[v] > sheet[g.N+v]) {
				t.Fatalf("vertex %d, flipped: %v", v, isFlipped)
			}
		}
	})
}

func TestBreadthFirstIsTheOrderOfOneQueue(t *testing.T) {
	eachLargeGraph(t, 0, func(t *testing.T, on *host.Host, g *graph.Graph) {
		arcs, seen := graph.Adjacency[float32](on, g, g.Free(), 1), make([]bool, g.Free()+1)
		seen[g.Free()] = true
		var want []int32
		visit := func(v int32) {
			if !seen[v] {
				seen[v], want = true, append(want, v)
			}
		}
		for root, head := 0, 0; root < g.Free(); root++ {
			for visit(int32(root)); head < len(want); head++ {
				for _, a := range arcs.Row(int(want[head])) {
					visit(a.To)
				}
			}
		}
		if !slices.Equal(graph.BreadthFirst(on, arcs), want) {
			t.Error("the order differs")
		}
	})
}

func TestInducedIsBuiltFromTheSameEdges(t *testing.T) {
	eachLargeGraph(t, 0, func(t *testing.T, on *host.Host, g *graph.Graph) {
		source, some, left := random.New(1), make([]bool, g.N), make([]bool, g.N)
		for v := range left {
			left[v] = v == g.N-1 || source.IntN(4) > 0
			some[v] = left[v] && source.IntN(4) > 0
		}
		var all, more []graph.Edge
		for _, e := range graph.EdgesOf(on, g) {
			if some[e.U] && some[e.V] {
				all = append(all, e)
			}
			if e.V += source.Int32N(2); int(e.V) < g.N && left[e.U] && left[e.V] && source.IntN(3) == 0 {
				more = append(more, e)
			}
		}
		added, ranks := graph.FromEdges(on, g.N, g.Ground, more), graph.NewSubset(on, left, true).Ranked(on)
		all = append(all, graph.EdgesOf(on, added)...)
		for k, e := range all {
			all[k].U, all[k].V = ranks.Of(e.U), ranks.Of(e.V)
		}
		if got := graph.Induced(on, g, graph.NewSubset(on, some, true), added, ranks); !reflect.DeepEqual(got, graph.FromEdges(on, ranks.Size, g.Ground, all)) {
			t.Error("the graphs differ")
		}
	})
}
