package resistance

import (
	"math"
	"math/big"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

var on = host.New(2)

func networkOf(g *graph.Graph, eps float64) *Network {
	net := &Network{On: on, Chain: fixtures.ChainOf(g), Eps: eps, Seed: 1}
	net.begin()
	return net
}

// exactResistances inverts a connected graph's matrix, less its last vertex, in 400 bits.
func exactResistances(g *graph.Graph) func(u, v int32) float64 {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(400) }
	a := make([][]*big.Float, g.N)
	for u := range a {
		for range g.N {
			a[u] = append(a[u], number(0))
		}
	}
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			a[u][v], a[v][u] = number(-weight[k]), number(-weight[k])
			a[u][u].Add(a[u][u], number(weight[k]))
			a[v][v].Add(a[v][v], number(weight[k]))
		}
	}
	last := g.N - 1
	for k := range last {
		pivot := a[k][k]
		a[k][k] = number(1)
		for j := range last {
			a[k][j].Quo(a[k][j], pivot)
		}
		for i := range last {
			if factor := a[i][k]; i != k {
				a[i][k] = number(0)
				for j := range last {
					a[i][j].Sub(a[i][j], number(0).Mul(factor, a[k][j]))
				}
			}
		}
		a[k][last], a[last][k] = number(0), number(0)
	}
	a[last][last] = number(0)
	return func(u, v int32) float64 {
		r, _ := number(0).Add(number(0).Sub(a[u][u], a[u][v]), number(0).Sub(a[v][v], a[v][u])).Float64()
		return r
	}
}

func TestEveryMethodKeepsItsDigitsUnderWildWeights(t *testing.T) {
	for seed := range uint64(24) {
		g := gen.Chimera(on, 20+int(seed), gen.Options{Seed: seed, Decades: float64(seed % 4 * 8), Grounded: float64(seed%3) / 10})
		want := exactResistances(g)
		for _, f := range []*factor{completeFactor(on, g, cholesky.Limit{}), nil} {
			net, pairs := networkOf(g, 1e-9), fixtures.AllPairs(g.N)
			open := net.settleTrivial(pairs)
			if err := net.settlePairs(net.tryFactor(open, f)); err != nil || net.ErrorBound > net.Eps {
				t.Fatalf("seed %d by %s: bound %v, error %v", seed, net.Method, net.ErrorBound, err)
			}
			fixtures.CheckPairs(t, pairs, want, 1e-9)
		}
		fixtures.CheckPairs(t, fixtures.Must(networkOf(g, 0.1).Edges()), want, 1e-13)
	}
}

func TestPairsInAndAcrossComponents(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, 90, gen.Options{Seed: seed, Decades: 2, Pieces: 4, Grounded: float64(seed%2) / 50})
		pairs := fixtures.AllPairs(g.N)
		if err := networkOf(g, 1e-9).Pairs(pairs); err != nil {
			t.Fatal(err)
		}
		fixtures.CheckPairs(t, pairs, fixtures.DenseResistances(g), 1e-9)
	}
}

func TestSolvesAgreeWithEliminationAndAreFew(t *testing.T) {
	const vertices = 12
	g := gen.New(on, "expander", 5000, gen.Options{Seed: 1, Decades: 1})
	f, net, pairs := completeFactor(on, g, cholesky.Limit{}), networkOf(g, 1e-9), fixtures.AllPairs(vertices)
	if err := net.Pairs(pairs); err != nil || net.Method != BySolves || net.Solves != vertices-1 {
		t.Fatalf("%d solves by %s, error %v", net.Solves, net.Method, err)
	}
	fixtures.CheckPairs(t, pairs, func(u, v int32) float64 {
		distance, _ := columnDistance(new(forwardSolver).appendColumn(nil, f, u), new(forwardSolver).appendColumn(nil, f, v), 0)
		return distance
	}, 1e-9)
}

func TestWideFactorsKeepFostersTheorem(t *testing.T) {
	for _, name := range []string{"road", "rough2", "star"} {
		g := gen.New(on, name, 6000, gen.Options{Seed: 1})
		f, sum := completeFactor(on, g, cholesky.Limit{}), 0.0
		for k, value := range invert(on, f, nil).acrossEdges(g) {
			sum += g.Weight[k] * value
		}
		if _, components := graph.Components(on, g); math.Abs(sum-float64(g.N-components)) > 1e-8 {
			t.Errorf("%s: the weighted sum is %v, want %d", name, sum, g.N-components)
		}
	}
}

// Along a strongly grounded ladder, the fill between far vertices underflows.
func TestFillThatUnderflows(t *testing.T) {
	excess := slices.Repeat([]float64{1e30}, 100)
	g := graph.WithGround(on, gen.Path(on, 100), excess)
	fixtures.CheckPairs(t, fixtures.Must(networkOf(g, 0.1).Edges()), func(_, v int32) float64 { return map[bool]float64{true: 1e-30, false: 2e-30}[v == 100] }, 1e-13)
}

func TestSeparatePairsDoNotDependOnEachOther(t *testing.T) {
	for name, method := range map[string]string{"expander": BySolves, "road": ByElimination} {
		g := gen.New(on, name, 6000, gen.Options{Seed: 1})
		whole, pieces, net := fixtures.AllPairs(7), fixtures.AllPairs(7), networkOf(g, 1e-9)
		for _, err := range []error{net.Separately(whole), networkOf(g, 1e-9).Separately(pieces[:5]), networkOf(g, 1e-9).Separately(pieces[5:])} {
			if err != nil || net.Method != method {
				t.Fatalf("%s by %s: %v", name, net.Method, err)
			}
		}
		if !reflect.DeepEqual(whole, pieces) {
			t.Errorf("%s: %v at once, but %v in pieces", name, whole, pieces)
		}
	}
}

func TestEdgesOfAMatrixThatIsNotDominant(t *testing.T) {
	g := gen.New(on, "grid2", 49, gen.Options{Grounded: 1})
	net, r := &Network{On: on, Chain: fixtures.ChainOf(g), Eps: 1e-8, Seed: 1}, random.New(1)
	weight := append([]float64(nil), g.Weight...)
	net.Chain.Problem.Shortfall = make([]float64, g.Free())
	for v := range g.Free() {
		net.Chain.Problem.Shortfall[v] = r.Float64() / 2
		weight[g.Start[v+1]-1] -= net.Chain.Problem.Shortfall[v]
	}
	want := fixtures.DenseResistances(graph.Reweighted(on, g, weight))
	fixtures.CheckPairs(t, fixtures.Must(net.Edges()), want, 1e-8)
	pair := []graph.Edge{{U: 3, V: 40}}
	if err := net.Pairs(pair); err != nil {
		t.Fatal(err)
	}
	fixtures.CheckPairs(t, pair, want, 1e-8)
}

func BenchmarkAmong(b *testing.B) {
	g := gen.New(on, "road", 250_000, gen.Options{Seed: 1})
	for b.Loop() {
		pairs := fixtures.AllPairs(200)
		for k := range pairs {
			pairs[k].U, pairs[k].V = pairs[k].U*1201, pairs[k].V*1201
		}
		if err := networkOf(g, 1e-9).Pairs(pairs); err != nil {
			b.Fatal(err)
		}
	}
}

func TestAMatrixThatIsNotDominantNeedsNoSolvesWhereItsFactorIsCheap(t *testing.T) {
	g := gen.New(on, "grid2", 400, gen.Options{Grounded: 1})
	net := &Network{On: on, Chain: fixtures.ChainOf(g), Eps: 1e-9, Seed: 1}
	weight := slices.Clone(g.Weight)
	net.Chain.Problem.Shortfall = make([]float64, g.Free())
	for v := range g.Free() {
		net.Chain.Problem.Shortfall[v] = float64(v%3) / 4
		weight[g.Start[v+1]-1] -= net.Chain.Problem.Shortfall[v]
	}
	same := graph.Reweighted(on, g, weight)
	fixtures.CheckPairs(t, fixtures.Must(net.Edges()), fixtures.DenseResistances(same), 1e-10)
	got, want := fixtures.Must(net.Vertices()), fixtures.Must(networkOf(same, 1e-9).Vertices())
	if net.Solves > 0 || !floats.EqualApprox(got.Diagonal, want.Diagonal, 1e-10) || !floats.EqualApprox(got.Closeness, want.Closeness, 1e-10) {
		t.Errorf("%d solves, and the first diagonal entry is %g, not %g", net.Solves, got.Diagonal[0], want.Diagonal[0])
	}
}
