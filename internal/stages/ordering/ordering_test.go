package ordering

import (
	"context"
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

func unlimited(_, _ float64) bool { return false }

func TestAPatternListsEachEdgeFromBothEnds(t *testing.T) {
	for seed := range uint64(6) {
		g := gen.Chimera(on, 9000, gen.Options{Seed: seed, Grounded: 0.3 * float64(seed%2)})
		p, want := PatternOf(host.New(1+int(seed)), g), graph.Adjacency[float32](on, g, g.Free(), 1)
		for v := range p.Len() {
			var row []int32
			for _, arc := range want.Row(v) {
				if int(arc.To) < g.Free() {
					row = append(row, arc.To)
				}
			}
			if !slices.Equal(p.Row(int32(v)), row) || p.Weight[v] != 1 {
				t.Fatalf("seed %d: row %d is %v, not %v", seed, v, p.Row(int32(v)), row)
			}
		}
	}
}

func TestTwinsBecomeOneVertex(t *testing.T) {
	const copies = 3
	g := gen.New(on, "grid2", 400, gen.Options{})
	n := int32(g.N)
	var edges []graph.Edge
	for i := range int32(copies) {
		for j := range int32(copies) {
			for _, e := range graph.EdgesOf(on, g) {
				edges = append(edges, graph.Edge{U: e.U + i*n, V: e.V + j*n, W: 1})
			}
			for v := range n {
				edges = append(edges, graph.Edge{U: v + i*n, V: v + j*n, W: 1})
			}
		}
	}
	merged, number := MergeTwins(on, PatternOf(on, graph.FromEdges(on, copies*g.N, false, edges)))
	want := PatternOf(on, g)
	want.Weight = slices.Repeat([]int32{copies}, g.N)
	if !reflect.DeepEqual(merged, want) || !slices.Equal(number, slices.Repeat(graph.Identity(on, g.N), copies)) {
		t.Error("the merged pattern is not the mesh")
	}
}

func minimumDegree(ctx context.Context, on *host.Host, p *Pattern, limit Limit) ([]int32, error) {
	tree, err := MinimumDegree(ctx, on, p, limit)
	return tree.Order, err
}

func TestOrdersArePermutationsAtAnyThreadCount(t *testing.T) {
	for seed := range uint64(16) {
		p := PatternOf(on, gen.Chimera(on, 1+int(seed*seed)*50, gen.Options{Seed: seed, Pieces: 1 + int(seed%4)*int(seed)}))
		for name, find := range map[string]func(context.Context, *host.Host, *Pattern, Limit) ([]int32, error){"minimum degree": minimumDegree, "dissection": Dissect} {
			order, err := find(t.Context(), on, p, unlimited)
			other, _ := find(t.Context(), host.New(1), p, unlimited)
			if err != nil || !slices.Equal(order, other) || !slices.Equal(slices.Sorted(slices.Values(order)), graph.Identity(on, p.Len())) {
				t.Errorf("seed %d, %s: %v, or no permutation, or not the same twice", seed, name, err)
			}
		}
	}
}

func TestSeparatorsSeparateAndAreNoLargerThanAMeshsSide(t *testing.T) {
	for kind, side := range map[string]int{"grid2": 165, "poisson3": 900} {
		for seed := range uint64(4) {
			p := PatternOf(on, gen.New(on, kind, 27000, gen.Options{}))
			where := (&bisector{on: on}).bisect(p, seed)
			var counts [3]int
			for v, own := range where {
				counts[own]++
				if own == left && slices.ContainsFunc(p.Row(int32(v)), func(u int32) bool { return where[u] == right }) {
					t.Fatalf("%s: an edge at %d joins the sides", kind, v)
				}
			}
			if counts[separator] > side*11/10 || 7*min(counts[left], counts[right]) < p.Len() {
				t.Errorf("%s, seed %d: the sides and the separator have %v", kind, seed, counts)
			}
		}
	}
}

func TestShapesFollowTheGrowthOfBalls(t *testing.T) {
	for kind, want := range map[string]Shape{"grid2": Thin, "road": Thin, "poisson3": Solid, "expander": Expanding} {
		g := gen.New(on, kind, 100000, gen.Options{Seed: 1})
		if got := ShapeOf(graph.Adjacency[float32](on, g, g.Free(), 1)); got != want {
			t.Errorf("%s: %v", kind, got)
		}
	}
}
