package graph_test

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

func randomEdges(n, m int) []graph.Edge {
	edges, source := make([]graph.Edge, m), random.New(uint64(n))
	for k := range edges { // Low vertices are hubs, and whole weights add up exactly.
		edges[k] = graph.Edge{U: int32(source.IntN(n)), V: int32(source.IntN(1 + source.IntN(n))), W: float64(source.IntN(7) - 2)}
	}
	return edges
}

func TestFromEdgesAddsUpParallelEdges(t *testing.T) {
	for _, n := range []int{1, 2, 300, 40000} {
		edges, want := randomEdges(n, 90000), map[[2]int32]float64{}
		for _, e := range edges {
			want[[2]int32{min(e.U, e.V), max(e.U, e.V)}] += e.W
		}
		g := graph.FromEdges(on, n, false, edges[:7], nil, edges[7:])
		for u := range n {
			to, weight := g.Row(u)
			for k, v := range to {
				if pair := [2]int32{int32(u), v}; weight[k] != want[pair] || weight[k] == 0 || int(v) <= u || (k > 0 && v <= to[k-1]) {
					t.Fatalf("n = %d: edge %v weighs %v, not %v, or is out of place", n, pair, weight[k], want[pair])
				} else {
					delete(want, pair)
				}
			}
		}
		for pair, w := range want {
			if w != 0 && pair[0] != pair[1] {
				t.Fatalf("n = %d: edge %v is missing", n, pair)
			}
		}
	}
}

func TestCancelledWeightGoesToTheGround(t *testing.T) {
	g := graph.FromEdges(on, 3, true, []graph.Edge{{U: 0, V: 1, W: 5}, {U: 1, V: 0, W: -2}})
	if got := dense.Energy(g, []float64{3, 7}); got != 5*4*4+2*10*10 {
		t.Errorf("the energy is %v", got)
	}
}

func TestAdjacencyListsEachEdgeFromBothEnds(t *testing.T) {
	for _, n := range []int{1, 50, 30000} {
		g := graph.FromEdges(on, n, true, randomEdges(n, 5*n))
		want := make([][]graph.Arc[float64], n)
		for u := range n {
			to, weight := g.Row(u)
			for k, v := range to {
				want[u] = append(want[u], graph.Arc[float64]{To: v, W: 2 * weight[k]})
				want[v] = append(want[v], graph.Arc[float64]{To: int32(u), W: 2 * weight[k]})
			}
		}
		rows := graph.Adjacency[float64](on, g, g.Free(), 2)
		for u := range g.Free() {
			if !slices.Equal(rows.Row(u), want[u]) {
				t.Fatalf("n = %d: row %d is %v, not %v", n, u, rows.Row(u), want[u])
			}
		}
	}
}

func TestAdjacencyWithGroundIsThatOfTheGroundedGraph(t *testing.T) {
	const n = 30000
	for _, ground := range []bool{false, true} {
		g := graph.FromEdges(on, n, ground, randomEdges(n, 5*n))
		excess := make([]float64, g.Free())
		for u := range excess {
			excess[u] = float64(u%3 - 1)
		}
		got, want := graph.AdjacencyWithGround[float64](on, g, excess, 2), graph.Adjacency[float64](on, graph.WithGround(on, g, excess), g.Free(), 2)
		if !slices.Equal(got.Start, want.Start) || !slices.Equal(got.Arcs, want.Arcs) {
			t.Errorf("with a ground: %t: the rows differ", ground)
		}
	}
}

func TestInnerDegreesLeaveTheGroundOut(t *testing.T) {
	g := graph.FromEdges(on, 4, true, []graph.Edge{{U: 0, V: 1, W: 1}, {U: 1, V: 2, W: -2}, {U: 0, V: 2, W: 4}, {U: 1, V: 3, W: 8}})
	want := []graph.SignedDegree{{Signed: 5, Magnitude: 5}, {Signed: -1, Magnitude: 3}, {Signed: 2, Magnitude: 6}}
	if got := graph.InnerDegrees(on, g); !slices.Equal(got, want) {
		t.Errorf("they are %v", got)
	}
}

func TestBreadthFirstGivesUpAtAWideFront(t *testing.T) {
	star := graph.FromEdges(on, 4, false, []graph.Edge{{U: 0, V: 1, W: 1}, {U: 0, V: 2, W: 1}, {U: 0, V: 3, W: 1}})
	arcs := graph.Adjacency[float32](on, star, 4, 1)
	if graph.BreadthFirstWithin(on, arcs, 2) != nil || len(graph.BreadthFirstWithin(on, arcs, 3)) != 4 {
		t.Error("a star with three leaves has a front of three")
	}
}

func TestTransposedListsEachColumnInOrder(t *testing.T) {
	checkTransposed(t, 30000)
	checkTransposed(t, 200000) // Enough to go through an exchange.
}

func checkTransposed(t *testing.T, n int32) {
	t.Helper()
	rows, want := &graph.Rows[float64]{Start: []int{0}}, make([][]graph.Arc[float64], n+1)
	for u, source := int32(0), random.New(1); u < 2*n; u++ {
		for range source.IntN(4) {
			v := min(n, []int32{u / 2, source.Int32N(n + 9)}[u/n])
			rows.Arcs = append(rows.Arcs, graph.Arc[float64]{To: v, W: float64(len(rows.Arcs))})
			want[v] = append(want[v], graph.Arc[float64]{To: u, W: float64(len(rows.Arcs) - 1)})
		}
		rows.Start = append(rows.Start, len(rows.Arcs))
	}
	for _, threads := range []int{1, 5} {
		columns := rows.Transposed(host.New(threads), int(n))
		for v := range int(n) {
			if !slices.Equal(columns.Row(v), want[v]) {
				t.Fatalf("%d threads: column %d is %v, not %v", threads, v, columns.Row(v), want[v])
			}
		}
	}
}

func TestCoverHasTwiceTheEnergy(t *testing.T) {
	g := gen.Chimera(on, 60, gen.Options{Seed: 1, Signed: 0.4, Grounded: 0.2})
	c, x, source := &format.Chain{Levels: []format.Level{{Graph: g}}}, make([]float64, 120), random.New(1)
	for v := range 60 {
		x[v] = source.NormFloat64()
		x[60+v] = -x[v]
	}
	graph.Unfold(on, c)
	if cover := c.Last().Graph; graph.Survey(on, cover).Signed || math.Abs(dense.Energy(cover, x)/dense.Energy(g, x[:60])-2) > 1e-12 {
		t.Error("the cover is wrong")
	}
}

func TestBreadthFirstUndoesAShuffle(t *testing.T) {
	const n = 40000
	shuffle := make([]int32, n)
	for i, v := range random.New(1).Perm(n) {
		shuffle[i] = int32(v)
	}
	mesh := gen.New(on, "grid2", n, gen.Options{})
	g := graph.Renumbered(on, mesh, shuffle)
	if !reflect.DeepEqual(graph.Renumbered(on, g, graph.Inverse(on, shuffle)[:n]), mesh) {
		t.Error("renumbering there and back changed the graph")
	}
	h := graph.Renumbered(on, g, graph.BreadthFirst(on, graph.Adjacency[float32](on, g, n, 1)))
	for u := range n {
		if to, _ := h.Row(u); len(to) > 0 && int(to[len(to)-1])-u > 1000 {
			t.Fatalf("%d and %d are neighbours", u, to[len(to)-1])
		}
	}
}

func BenchmarkForms(b *testing.B) {
	edges := randomEdges(1e6, 3e6)
	g := graph.FromEdges(on, 1e6, false, edges)
	arcs := graph.Adjacency[float32](on, g, g.N, 1)
	for name, run := range map[string]func(){
		"FromEdges":    func() { graph.FromEdges(on, 1e6, false, edges) },
		"Adjacency":    func() { graph.Adjacency[float32](on, g, g.N, 1) },
		"BreadthFirst": func() { graph.BreadthFirst(on, arcs) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}

func TestSomeRowsAreTheAdjacencys(t *testing.T) {
	const n = 600000
	g := graph.FromEdges(on, n, true, randomEdges(n, n))
	// Some share their low bits, or all of their marks.
	vertices := []int32{0, 1, 1, 7, 1<<16 + 7, 1<<19 + 1, 5000, n - 2, g.To[0], g.To[g.Edges()-1]}
	all, some := graph.Adjacency[float32](on, g, g.Free(), 2), graph.SomeRows[float32](on, g, slices.DeleteFunc(vertices, func(v int32) bool { return v == n-1 }), 2)
	for _, v := range vertices {
		if !slices.Equal(some[v], all.Row(int(v))) {
			t.Errorf("row %d is %v, not %v", v, some[v], all.Row(int(v)))
		}
	}
}

func TestWovenCoverIsTheDoubleCoverRenumbered(t *testing.T) {
	for _, grounded := range []float64{0, 0.3} {
		g := gen.Chimera(on, 20000, gen.Options{Signed: 0.4, Grounded: grounded, Decades: 2})
		var order []int32
		for v := range int32(g.Free()) {
			order = append(order, v, v+int32(g.Free()))
		}
		if g.Ground {
			order = append(order, int32(2*g.Free()))
		}
		if !reflect.DeepEqual(graph.WovenCover(on, g), graph.Renumbered(on, graph.DoubleCover(on, g, nil), order)) {
			t.Errorf("the covers differ, with a share of %v grounded", grounded)
		}
	}
}
