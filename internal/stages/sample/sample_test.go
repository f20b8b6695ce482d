package sample

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

var on = host.New(2)

func TestBinomialFollowsItsDistribution(t *testing.T) {
	const draws = 20000
	r := random.New(1)
	for _, d := range []distuv.Binomial{{N: 5, P: 0.3}, {N: 60, P: 0.45}, {N: 1000, P: 0.9}, {N: 1e6, P: 1e-5}, {N: 1e6, P: 0.01}} {
		counts := make([]float64, int(d.N)+1)
		for range draws {
			counts[binomial(r, int64(d.N), d.P)]++
		}
		got, want := 0.0, 0.0
		for k, count := range counts[:min(len(counts), 20000)] {
			// This is Kolmogorov's test at the level 1e-3.
			if got, want = got+count/draws, want+d.Prob(float64(k)); math.Abs(got-want) > 1.95/math.Sqrt(draws) {
				t.Fatalf("n = %g, p = %g: a share %g is at most %d, want %g", d.N, d.P, got, k, want)
			}
		}
	}
	const n, p = 1 << 60, 0.25
	variance := 0.0
	for range draws {
		deviation := float64(binomial(r, n, p) - n*p)
		variance += deviation * deviation / draws
	}
	if ratio := variance / (n * p * (1 - p)); math.Abs(ratio-1) > 0.05 {
		t.Errorf("with 2^60 trials the variance is %g times the true one", ratio)
	}
}

// On a complete graph with unit weights and importances, a weight is a count over its mean.
func TestSampleMakesThePapersDraws(t *testing.T) {
	g := gen.Clique(on, 200)
	m := float64(g.Edges())
	for _, c := range []float64{0.1, 4, 1e6} {
		h, err := Sample(on, g, g.Weight, Options{c, 0.1, 1})
		if want := math.Ceil(c * m * math.Log(m) * math.Log(10)); err != nil || math.Abs(float64(h.Draws)-want) > 1 {
			t.Fatalf("C = %g: %d draws and error %v, want %g draws", c, h.Draws, err, want)
		}
		mean, total, squares := float64(h.Draws)/m, 0.0, 0.0
		for _, w := range h.Graph.Weight {
			total, squares = total+math.Round(w*mean), squares+(w-1)*(w-1)
		}
		variance := (squares + m - float64(h.Graph.Edges())) / m * mean
		if total != float64(h.Draws) || math.Abs(variance-1) > 0.05 {
			t.Errorf("C = %g: the counts add up to %g of %d, with %g times the variance of independent draws", c, total, h.Draws, variance)
		}
	}
}

// checkBounds demands that at most the share failure of many sparsifiers leave the bounds,
// and that each keeps at most two thirds of the edges.
func checkBounds(t *testing.T, g *graph.Graph, lower, upper, failure float64, sparsify func(seed uint64) (Sparsifier, error)) {
	t.Helper()
	const seeds = 40
	failures := 0.0
	for seed := range uint64(seeds) {
		h, err := sparsify(seed)
		if err != nil || 3*h.Graph.Edges() > 2*g.Edges() {
			t.Fatalf("error %v, with %d of %d edges kept", err, h.Graph.Edges(), g.Edges())
		}
		if values := dense.Generalized(h.Graph, g); values[0] < lower || values[len(values)-1] > upper {
			failures++
		}
	}
	if failures > failure*seeds {
		t.Errorf("%g of %d sparsifiers leave the bounds %g and %g", failures, seeds, lower, upper)
	}
}

func TestOversamplingTheorem(t *testing.T) {
	g := gen.New(on, "clique", 110, gen.Options{Seed: 1, Decades: 6})
	inverse := dense.Pseudoinverse(g)
	var leverages []float64
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			leverages = append(leverages, weight[k]*dense.Resistance(inverse, u, int(v)))
		}
	}
	for _, importance := range [][]float64{leverages, tree.Stretches(on, g, tree.Heaviest(on, g))} {
		checkBounds(t, g, 0.5, 1.5, PaperOptions(g.N, 0).Failure, func(seed uint64) (Sparsifier, error) {
			return Sample(on, g, importance, PaperOptions(g.N, seed))
		})
	}
}

func TestIncrementalSparsifierTheorem(t *testing.T) {
	for kappa, g := range map[float64]*graph.Graph{
		1500: gen.New(on, "poisson3", 125, gen.Options{}),
		400:  gen.New(on, "clique", 60, gen.Options{Pieces: 2}),
		900:  gen.New(on, "expander", 100, gen.Options{Decades: 3}),
	} {
		forest := tree.Star(on, g, 1)
		stretches := tree.Stretches(on, g, forest)
		checkBounds(t, g, 1, 3*kappa, PaperOptions(g.N, 0).Failure, func(seed uint64) (Sparsifier, error) {
			return Incremental(on, g, forest, stretches, kappa, PaperOptions(g.N, seed))
		})
	}
}

// On average, the sample is the graph with its tree scaled up.
func TestOffTreeIsUnbiased(t *testing.T) {
	const kappa, seeds = 12, 2000
	g := gen.New(on, "grid2", 64, gen.Options{Decades: 2})
	forest := tree.Cluster(on, g)
	stretches := tree.Stretches(on, g, forest)
	want, _ := ScaleTree(on, g, forest, kappa, 1)
	mean, offTree := mat.NewDense(g.N, g.N, nil), 0.0
	for seed := range uint64(seeds) {
		h, err := OffTree(on, g, forest, stretches, kappa, seed)
		if err != nil {
			t.Fatal(err)
		}
		mean.Add(mean, dense.Laplacian(h.Graph))
		offTree += float64(h.Graph.Edges()-tree.Size(forest)) / seeds
	}
	graph.EachEdge(host.New(1), want, func(u, v int, w float64) {
		if got := -mean.At(u, v) / seeds; math.Abs(got/w-1) > 4*math.Sqrt(kappa/float64(seeds)) {
			t.Errorf("the edge %d-%d has the mean weight %g, want %g", u, v, got, w)
		}
	})
	if expected := ExpectedOffTree(on, forest, stretches, kappa); math.Abs(offTree/expected-1) > 0.02 || expected > 0.8*49 {
		t.Errorf("%g of 49 edges off the tree are kept, and %g expected", offTree, expected)
	}
}

func TestIncrementalWithinKeepsToItsBudget(t *testing.T) {
	g := gen.New(on, "grid2", 900, gen.Options{})
	forest := tree.Cluster(on, g)
	for _, budget := range []int{0, 30, 200} {
		h, err := IncrementalWithin(on, g, forest, tree.Stretches(on, g, forest), budget, PaperOptions(g.N, 1))
		if kept := h.Graph.Edges() - (g.N - 1); err != nil || kept > budget || kept < budget/2 {
			t.Errorf("%d edges off the tree and error %v, for a budget of %d", kept, err, budget)
		}
	}
}

func TestUnsuitableParametersAreRefused(t *testing.T) {
	g := gen.Path(on, 100)
	forest := tree.Cluster(on, g)
	for _, c := range []struct {
		kappa, oversample float64
		want              error
	}{{1, 1e-3, ErrDisconnected}, {1, 1e30, ErrTooManyDraws}, {1e308, 4, ErrOverflow}} {
		if _, err := Incremental(on, g, forest, g.Weight, c.kappa, Options{c.oversample, 0.1, 1}); !errors.Is(err, c.want) {
			t.Errorf("kappa %g, C = %g: error %v, want %v", c.kappa, c.oversample, err, c.want)
		}
	}
}

func checkSubgraph(t *testing.T, h, g *graph.Graph) {
	t.Helper()
	for u := range h.N {
		to, weight := h.Row(u)
		all, allWeights := g.Row(u)
		for k, v := range to {
			if i := slices.Index(all, v); i < 0 || allWeights[i] != weight[k] {
				t.Fatalf("the edge %d-%d of weight %g is not the graph's", u, v, weight[k])
			}
		}
	}
	got, _ := graph.Components(on, h)
	if want, _ := graph.Components(on, g); !slices.Equal(got, want) || h.Ground != g.Ground {
		t.Fatal("the components differ")
	}
}

func TestSubgraphsHaveTheEdgesAskedFor(t *testing.T) {
	for seed := range uint64(20) {
		g := gen.Chimera(on, 300, gen.Options{Seed: seed, Decades: float64(seed%3) * 250, Pieces: int(seed % 4), Grounded: float64(seed % 2)})
		forest := tree.Heaviest(on, g)
		for _, offTree := range []int{0, 1, 40, g.Edges() - tree.Size(forest) - 1, 1e9} {
			h := Subgraph(on, g, forest, tree.Stretches(on, g, forest), offTree, seed)
			if checkSubgraph(t, h, g); h.Edges() != min(g.Edges(), tree.Size(forest)+max(0, offTree)) {
				t.Errorf("seed %d: %d edges with %d off the tree", seed, h.Edges(), offTree)
			}
		}
		checkSubgraph(t, Local(on, g, seed), g)
	}
}

func TestSubgraphPrefersHighStretch(t *testing.T) {
	g := gen.New(on, "grid2", 144, gen.Options{Decades: 4})
	forest := tree.Cluster(on, g)
	byStretch := dense.Generalized(Subgraph(on, g, forest, tree.Stretches(on, g, forest), 40, 1), g)[0]
	evenly := dense.Generalized(Subgraph(on, g, forest, slices.Repeat([]float64{1}, g.Edges()), 40, 1), g)[0]
	if byStretch < 1.2*evenly {
		t.Errorf("the least eigenvalue is %g by stretch, and %g without", byStretch, evenly)
	}
}

func TestBallsLeaveFewEdgesBetweenThem(t *testing.T) {
	const share = 0.1
	for _, family := range []string{"grid2", "road", "poisson3"} {
		g := gen.New(on, family, 10000, gen.Options{})
		ball, between := growBalls(on, g, share), 0.0
		for u := range g.N {
			for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
				if ball[u] != ball[v] {
					between++
				}
			}
		}
		if between > share*float64(g.Edges()) || between == 0 && !g.Ground {
			t.Errorf("%s: %g of %d edges are between balls", family, between, g.Edges())
		}
		if h := Local(on, g, 1); h.Edges() > g.N+g.Edges()/4 {
			t.Errorf("%s: Local keeps %d of %d edges", family, h.Edges(), g.Edges())
		}
	}
}

func TestSameSampleAtAnyThreadCount(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	g := gen.New(on, "rough2", 20000, gen.Options{})
	forest := tree.Cluster(on, g)
	stretches := tree.Stretches(on, g, forest)
	run := func(threads int) []*graph.Graph {
		on = host.New(threads)
		h, _ := Incremental(on, g, forest, stretches, 100, PaperOptions(g.N, 1))
		revised, _ := OffTree(on, g, forest, stretches, 100, 1)
		return []*graph.Graph{h.Graph, revised.Graph, Subgraph(on, g, forest, stretches, 1000, 1), Local(on, g, 1)}
	}
	if !reflect.DeepEqual(run(1), run(5)) {
		t.Error("the samples depend on the threads")
	}
}

func BenchmarkSampling(b *testing.B) {
	g := gen.New(on, "grid2", 1e6, gen.Options{})
	forest := tree.Cluster(on, g)
	stretches := tree.Stretches(on, g, forest)
	for name, run := range map[string]func(){
		"edges": func() { Subgraph(on, g, forest, stretches, g.N/5, 1) },
		"kappa": func() { _, _ = Incremental(on, g, forest, stretches, 5000, PaperOptions(g.N, 1)) },
		"local": func() { Local(on, g, 1) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				run()
			}
		})
	}
}
