package tree

import (
	"cmp"
	"fmt"
	"math"
	"math/big"
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

var methods = map[string]func(*graph.Graph) *format.Tree{
	"cluster":  func(g *graph.Graph) *format.Tree { return Cluster(on, g) },
	"heaviest": func(g *graph.Graph) *format.Tree { return Heaviest(on, g) },
	"star":     func(g *graph.Graph) *format.Tree { return Star(on, g, 1) },
	"quick":    func(g *graph.Graph) *format.Tree { return membersOf(g, Quick(on, g)) },
}

func membersOf(g *graph.Graph, r *Rooted) *format.Tree {
	edges := make([]ends, len(r.Order))
	for i, v := range r.Order {
		edges[i] = endsOf(v, r.Parent[i])
	}
	return fromEnds(on, g, edges)
}

func edgesOf(g *graph.Graph) (edges []graph.Edge) {
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			edges = append(edges, graph.Edge{U: int32(u), V: v, W: weight[k]})
		}
	}
	return edges
}

// geometricPath has the weights ratio, ratio², and so on.
func geometricPath(n int, ratio float64) *graph.Graph {
	g := gen.Path(on, n)
	for k := range g.Weight {
		g.Weight[k] = math.Pow(ratio, float64(k-n/2))
	}
	return g
}

func awkwardGraphs() []*graph.Graph {
	graphs := []*graph.Graph{
		graph.FromEdges(on, 0, false), graph.FromEdges(on, 1, true), graph.FromEdges(on, 5, false),
		gen.Path(on, 2), gen.Path(on, 300), gen.Cycle(on, 300), gen.Hub(on, 300), gen.Clique(on, 20), geometricPath(1000, 2), geometricPath(1000, 0.5),
	}
	for seed := range 60 {
		o := gen.Options{Seed: uint64(seed), Decades: []float64{0, 3, 18, 500}[seed%4], Grounded: []float64{0, 0.02, 1}[seed%3], Pieces: seed % 5}
		graphs = append(graphs, gen.Chimera(on, 10+5*seed, o))
	}
	return graphs
}

func checkSpans(t *testing.T, name string, g *graph.Graph, forest *format.Tree) {
	t.Helper()
	sets := graph.NewSets(on, g.N)
	for k, e := range edgesOf(g) {
		if forest.Member[k] && !sets.Join(e.U, e.V) {
			t.Fatalf("%s: edge %v closes a cycle", name, e)
		}
	}
	if _, components := graph.Components(on, g); Size(forest) != g.N-components {
		t.Fatalf("%s: %d edges for %d vertices in %d components", name, Size(forest), g.N, components)
	}
}

func TestEveryMethodSpans(t *testing.T) {
	widest := graph.FromEdges(on, 3, false, []graph.Edge{{U: 0, V: 1, W: 5e-324}, {U: 1, V: 2, W: 1.7e308}, {U: 0, V: 2, W: 1e-320}})
	for i, g := range append(awkwardGraphs(), widest) {
		for name, method := range methods {
			checkSpans(t, fmt.Sprint(name, " on graph ", i), g, method(g))
		}
	}
}

func TestSameForestAtAnyThreadCount(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	for _, g := range []*graph.Graph{gen.New(on, "grid2", 60000, gen.Options{}), gen.New(on, "ipm", 30000, gen.Options{Grounded: 0.01})} {
		for name, method := range methods {
			on = host.New(1)
			serial := method(g)
			on = host.New(5)
			if !reflect.DeepEqual(serial, method(g)) {
				t.Errorf("%s depends on the threads", name)
			}
			checkSpans(t, name, g, serial)
		}
	}
}

// kruskal returns the ascending keys of the edges of a forest that is the heaviest by key.
func kruskal(g *graph.Graph, key func(float64) float64) (keys []float64) {
	edges, sets := edgesOf(g), graph.NewSets(on, g.N)
	slices.SortFunc(edges, func(a, b graph.Edge) int { return cmp.Compare(key(b.W), key(a.W)) })
	for _, e := range edges {
		if sets.Join(e.U, e.V) {
			keys = append(keys, key(e.W))
		}
	}
	slices.Reverse(keys)
	return keys
}

func TestHeaviestAndQuickAgreeWithKruskal(t *testing.T) {
	exponent := func(w float64) float64 { return max(math.Logb(w), -1023) }
	for i, g := range append(awkwardGraphs(), gen.Chimera(on, 500, gen.Options{Signed: 0.3, Decades: 1e-12})) {
		for name, key := range map[string]func(float64) float64{"heaviest": math.Abs, "quick": exponent} {
			var keys []float64
			for k, member := range methods[name](g).Member {
				if member {
					keys = append(keys, key(g.Weight[k]))
				}
			}
			if slices.Sort(keys); !slices.Equal(keys, kruskal(g, key)) {
				t.Errorf("%s is not the heaviest on graph %d", name, i)
			}
		}
	}
}

// checkStages wants the stages to cover the edges in order, and no two runs of one to share a vertex.
func checkStages(t *testing.T, r *Rooted) {
	t.Helper()
	covered := 0
	for _, runs := range r.Stages {
		if runs[0] != covered || !slices.IsSorted(runs) {
			t.Fatalf("the stage %v follows edge %d", runs, covered)
		}
		owner := map[int32]int{}
		for run := 1; run < len(runs); run++ {
			for covered = runs[run-1]; covered < runs[run]; covered++ {
				for _, v := range []int32{r.Order[covered], r.Parent[covered]} {
					if owner[v] != 0 && owner[v] != run {
						t.Fatalf("vertex %d is in two runs of a stage", v)
					}
					owner[v] = run
				}
			}
		}
	}
	if covered != len(r.Order) {
		t.Fatalf("the stages cover %d of %d edges", covered, len(r.Order))
	}
}

func TestRootedListsChildrenFirstWithTheirWeights(t *testing.T) {
	for i, g := range append(awkwardGraphs(), gen.Chimera(on, 3000, gen.Options{Signed: 0.3, Decades: 4}), gen.New(on, "road", 1e5, gen.Options{}), gen.New(on, "social", 1e5, gen.Options{Grounded: 0.01})) {
		for name, r := range map[string]*Rooted{"Root": Root(on, g, Heaviest(on, g)), "Quick": Quick(on, g)} {
			done := make([]bool, g.N)
			checkStages(t, r)
			for j, v := range r.Order {
				if done[v] || done[r.Parent[j]] || int(v) == g.Free() {
					t.Fatalf("%s on graph %d lists vertex %d out of turn", name, i, v)
				}
				done[v] = true
				to, weight := g.Row(int(min(v, r.Parent[j])))
				w := weight[slices.Index(to, max(v, r.Parent[j]))]
				if ratio := r.Weight[j] / w; ratio > 1 || ratio < 1-1e-6 && math.Abs(w) > 1e-307 || name == "Root" && ratio != 1 {
					t.Fatalf("%s on graph %d has the weight %g for %g", name, i, r.Weight[j], w)
				}
			}
			checkSpans(t, name, g, membersOf(g, r))
		}
	}
}

// slowStretch walks up from both ends, and adds up in a precision and a range that lose nothing.
func slowStretch(r *Rooted, position []int, e graph.Edge) float64 {
	sum := new(big.Float).SetPrec(100)
	for u, v := e.U, e.V; u != v; u = r.Parent[position[u]] {
		if position[v] < position[u] {
			u, v = v, u
		}
		sum.Add(sum, new(big.Float).Quo(big.NewFloat(e.W), big.NewFloat(r.Weight[position[u]])))
	}
	stretch, _ := sum.Float64()
	return min(stretch, math.MaxFloat64)
}

func TestStretchesAreAccurateOverWideRanges(t *testing.T) {
	for i, g := range awkwardGraphs() {
		even := *g
		even.Weight = slices.Repeat([]float64{1}, g.Edges())
		for _, forest := range []*format.Tree{Cluster(on, g), Heaviest(on, &even)} {
			r, position := Root(on, g, forest), slices.Repeat([]int{g.N}, g.N)
			for j, v := range r.Order {
				position[v] = j
			}
			stretches := Stretches(on, g, forest)
			for k, e := range edgesOf(g) {
				if want := slowStretch(r, position, e); !(math.Abs(stretches[k]-want) <= 1e-13*want+1e-307) {
					t.Fatalf("graph %d: edge %v has the stretch %g, want %g", i, e, stretches[k], want)
				}
			}
		}
	}
}

func TestAverageStretchIsLow(t *testing.T) {
	for family, most := range map[string]float64{"grid2": 17, "rough2": 1.1, "road": 6.5, "knn": 4.7, "social": 2.5, "expander": 12} {
		g := gen.New(on, family, 10000, gen.Options{Seed: 1})
		if got := Average(on, Stretches(on, g, Cluster(on, g))); got > most {
			t.Errorf("Cluster's stretch on %s is %g, want at most %g", family, got, most)
		}
		if got := Average(on, Stretches(on, g, Star(on, g, 1))); got > 2*most {
			t.Errorf("Star's stretch on %s is %g, want at most %g", family, got, 2*most)
		}
	}
}

// A shortest-path tree of a mesh, where the decomposition starts, has a stretch that grows as √n.
func TestStarStretchGrowsSlowlyOnMeshes(t *testing.T) {
	small, large := gen.New(on, "grid2", 1000, gen.Options{}), gen.New(on, "grid2", 100000, gen.Options{})
	if a, b := Average(on, Stretches(on, small, Star(on, small, 1))), Average(on, Stretches(on, large, Star(on, large, 1))); b > 2.5*a {
		t.Errorf("the stretch grows from %g to %g", a, b)
	}
}

func BenchmarkForests(b *testing.B) {
	for _, family := range []string{"grid2", "rough2", "expander"} {
		g := gen.New(on, family, 1e6, gen.Options{})
		forest := Cluster(on, g)
		for name, run := range map[string]func(){
			"cluster": func() { Cluster(on, g) }, "heaviest": func() { Heaviest(on, g) }, "star": func() { Star(on, g, 1) },
			"quick": func() { Quick(on, g) }, "stretches": func() { Stretches(on, g, forest) },
		} {
			b.Run(family+"/"+name, func(b *testing.B) {
				for b.Loop() {
					run()
				}
			})
		}
	}
}
