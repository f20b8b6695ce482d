package eigen

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

func checkOrthonormal(t *testing.T, s *Spectrum) {
	t.Helper()
	for j, pair := range s.Pairs {
		for i, other := range s.Pairs[:j+1] {
			if product := floats.Dot(pair.Vector, other.Vector); !(math.Abs(product-float64((i+1)/(j+1))) <= 1e-10) {
				t.Fatalf("vectors %d and %d have the product %v", i, j, product)
			}
		}
	}
}

func TestLanczosMatchesDenseEigenvalues(t *testing.T) {
	for seed := range 18 {
		n, normalized := 14+seed*7, seed%2 == 1
		c := fixtures.ChainOf(gen.Chimera(on, n, gen.Options{Seed: uint64(seed), Decades: float64(seed % 3), Pieces: seed % 4, Grounded: float64(seed%6/5) / 30}))
		g := c.Levels[0].Graph
		a, s := dense.Laplacian(g), lowest(g, min(8+seed*3, n-c.Problem.Singular), normalized)
		if normalized {
			normalize(a)
		}
		values, _ := dense.Eigen(a)
		checkValues(t, s, values[dense.Nullity(g):], 1e-9)
		// That is before trimNoise, which may move a vector by as much as Eps.
		checkOrthonormal(t, fixtures.Must(inversionWithin(1e7)(&search{op: s.op, Options: Options{Count: len(s.Pairs), Eps: 1e-8, MaxIter: 5000}})))
		if s.Method != ByInversion || s.Worst() > 1e-8 {
			t.Errorf("seed %d: error %v by %s", seed, s.Worst(), s.Method)
		}
	}
}

func hypercube(dimension int) *graph.Graph {
	var edges []graph.Edge
	for v := range int32(1) << dimension {
		for bit := int32(1); bit <= v; bit *= 2 {
			if v&bit != 0 {
				edges = append(edges, graph.Edge{U: v, V: v - bit, W: 1})
			}
		}
	}
	return graph.FromEdges(on, 1<<dimension, false, edges)
}

// copies joins a hub to the first vertex of each of several copies of g, which repeats many eigenvalues.
func copies(g *graph.Graph, count int) *graph.Graph {
	var edges []graph.Edge
	for first := int32(1); int(first) < count*g.N; first += int32(g.N) {
		edges = append(edges, graph.Edge{V: first, W: 1})
		for _, e := range graph.EdgesOf(on, g) {
			edges = append(edges, graph.Edge{U: first + e.U, V: first + e.V, W: e.W})
		}
	}
	return graph.FromEdges(on, 1+count*g.N, false, edges)
}

func TestEveryEigensolverFindsRepeatedValues(t *testing.T) {
	o := Options{Count: 16, Normalized: true, Eps: 1e-8, MaxIter: 5000}
	op := newOperator(on, fixtures.ChainOf(copies(gen.New(on, "expander", 200, gen.Options{Seed: 1, Decades: 1}), 13)), true, nil)
	var want []float64
	for _, pair := range fixtures.Must(davidsonToTheEnd(&search{op: op, Options: o})).Pairs {
		want = append(want, pair.Value)
	}
	if math.Abs(want[11]/want[0]-1) > 1e-10 {
		t.Fatalf("13 copies should repeat a value 12 times: %v", want)
	}
	for _, method := range []method{filterWithin(64), inversionWithin(1e7)} {
		s := fixtures.Must(method(&search{op: op, Options: o}))
		checkValues(t, s, want, 1e-10)
		checkOrthonormal(t, s)
	}
	checkValues(t, lowest(gen.Hub(on, 3000), 40, false), slices.Repeat([]float64{1}, 40), 1e-12)
	checkValues(t, lowest(hypercube(9), 20, false), append(slices.Repeat([]float64{2}, 9), slices.Repeat([]float64{4}, 11)...), 1e-12)
}

func TestTheMethodSuitsTheGraph(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	for name, method := range map[string]string{"expander": ByFilter, "road": ByInversion} {
		g := gen.New(on, name, 12_000, gen.Options{Seed: 1})
		on = host.New(1)
		s := lowest(g, 9, true)
		if on = host.New(3); s.Method != method || s.Worst() > 1e-8 || !reflect.DeepEqual(s.Pairs, lowest(g, 9, true).Pairs) {
			t.Errorf("%s: error %v by %s, or the threads matter", name, s.Worst(), s.Method)
		}
	}
}

// By Kirchhoff's theorem, the product of a tree's eigenvalues is that of its weights, times the sum of the masses over their product.
func TestEigenvaluesOverHundredsOfDecades(t *testing.T) {
	for seed := range uint64(20) {
		n, r, normalized := 5+3*int(seed), random.New(seed), seed%2 == 1
		var edges []graph.Edge
		excess := 0.0
		for v := 1; v < n; v++ {
			edges = append(edges, graph.Edge{U: int32(r.IntN(v)), V: int32(v), W: math.Pow(10, -r.Float64()*float64(25+10*seed))})
			excess -= math.Log(edges[v-1].W)
		}
		g, masses := graph.FromEdges(on, n, false, edges), slices.Repeat([]float64{1}, n)
		if normalized {
			masses = analysis.Degrees(on, g)
		}
		s := lowest(g, n-1, normalized)
		for j, pair := range s.Pairs {
			excess += math.Log(pair.Value) + math.Log(masses[j])
		}
		if excess += math.Log(masses[n-1] / floats.Sum(masses)); !(math.Abs(excess) < 1e-8) || s.Worst() > 1e-8 {
			t.Errorf("seed %d: the product is off by %v, with error %v by %s", seed, excess, s.Worst(), s.Method)
		}
	}
}
