package tree

import (
	"math"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// edgesOfBasins lists the forest's, with the weights that it claims for them.
func edgesOfBasins(b *Basins, unit float64) (edges []graph.Edge) {
	ground := int32(b.spans.N)
	for v, drain := range b.drains {
		lo, hi := b.spans.Bounds(v >> b.spans.Shift)
		parent := int32(lo) + int32(drain>>32)
		if int(parent) == hi {
			parent = ground
		}
		if resistance := math.Float32frombits(uint32(drain)); resistance > 0 {
			edges = append(edges, graph.Edge{U: int32(v), V: parent, W: unit / float64(resistance)})
		}
	}
	passes := slices.Repeat([]graph.Edge{{V: ground}}, len(b.outlets))
	for _, end := range slices.Concat(b.ends...) {
		if end.W < 0 {
			passes[end.V].U = end.U
		} else {
			passes[end.V].V = end.U
		}
	}
	for k, below := range b.passes.Order {
		edges = append(edges, graph.Edge{U: passes[below].U, V: passes[below].V, W: unit / b.passes.Weight[k]})
	}
	return edges
}

func graphsForBasins() map[string]*graph.Graph {
	const n = 70000 // That is several spans.
	graphs := map[string]*graph.Graph{"one vertex": graph.FromEdges(on, 1, false), "no edges": graph.FromEdges(on, 3, true)}
	for _, kind := range []string{"grid2", "poisson3", "road", "expander", "tree"} {
		graphs[kind] = gen.New(on, kind, n, gen.Options{})
		graphs[kind+", rough and grounded"] = gen.New(on, kind, n, gen.Options{Decades: 9, Grounded: 0.01})
		graphs[kind+", in pieces"] = gen.New(on, kind, n, gen.Options{Decades: 2, Pieces: 7})
	}
	mesh := graphs["grid2, rough and grounded"]
	order := graph.Identity(on, mesh.Free())
	random.New(1).Shuffle(len(order), func(i, j int) { order[i], order[j] = order[j], order[i] })
	graphs["shuffled"] = graph.Renumbered(on, mesh, order)
	return graphs
}

func TestBasinsSpanTheirGraphFromBelow(t *testing.T) {
	for name, g := range graphsForBasins() {
		weights := graph.Survey(on, g)
		b, _ := NewBasins(on, g, weights)
		sets := graph.NewSets(on, g.N)
		edges := edgesOfBasins(b, weights.Unit())
		for _, e := range edges {
			to, weight := g.Row(int(min(e.U, e.V)))
			if k, found := slices.BinarySearch(to, max(e.U, e.V)); !found || e.W > weight[k] || e.W < weight[k]*(1-1e-5) {
				t.Fatalf("%s: the forest has %v, and the graph does not", name, e)
			}
			sets.Join(e.U, e.V)
		}
		_, parts := sets.Number()
		_, components := graph.Components(on, g)
		if parts != components || len(edges) != g.N-components || len(b.Roots) != components-(g.N-g.Free()) {
			t.Errorf("%s: %d edges and %d roots make %d parts of %d components", name, len(edges), len(b.Roots), parts, components)
		}
	}
}

// The forest's own flows and resistances are found here by removing its leaves.
func TestBasinsRouteAsTheirForestDoes(t *testing.T) {
	for name, g := range graphsForBasins() {
		weights := graph.Survey(on, g)
		b, resistances := NewBasins(on, g, weights)
		// An edge of infinite weight ties each root to the ground.
		edges := edgesOfBasins(b, 1)
		for _, root := range b.Roots {
			edges = append(edges, graph.Edge{U: root, V: int32(g.Free()), W: math.Inf(1)})
		}
		forest := graph.FromEdges(on, g.Free()+1, true, edges)
		rooted := Root(on, forest, Heaviest(on, forest))

		sources := dense.Gaussian(g.Free(), 2)
		sums := append(slices.Clone(sources), 0)
		var want Routing
		for k, v := range rooted.Order {
			sums[rooted.Parent[k]] += sums[v]
			want.Energy += sums[v] * sums[v] / rooted.Weight[k]
			want.Drops += math.Abs(sums[v]) / rooted.Weight[k]
			if math.IsInf(rooted.Weight[k], 1) {
				want.Left += math.Abs(sums[v])
			}
		}
		got := (&Router{Basins: b}).Route(on, sources)
		if math.Abs(got.Energy-want.Energy) > 1e-9*want.Energy || math.Abs(got.Drops-want.Drops) > 1e-9*want.Drops || math.Abs(got.Left-want.Left) > 1e-8 {
			t.Errorf("%s: got %+v, want %+v", name, got, want)
		}
		if alone := (&Router{Basins: b}).Route(host.New(1), sources); alone != got {
			t.Errorf("%s: one thread gives %+v, and two %+v", name, alone, got)
		}

		toRoot := make([]float64, len(sums))
		for k, v := range slices.Backward(rooted.Order) {
			toRoot[v] = toRoot[rooted.Parent[k]] + 1/rooted.Weight[k]
			if resistances[v] < toRoot[v]*(1-1e-12) {
				t.Fatalf("%s: vertex %d is %g from its root, and is said to be within %g", name, v, toRoot[v], resistances[v])
			}
		}
	}
}
