package eigen

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// countBelow returns how many eigenvalues lie below a bound, from the signs of the pivots in 2,400 bits.
func countBelow(g *graph.Graph, normalized bool, bound float64) (count int) {
	number := func(x float64) *big.Float { return big.NewFloat(x).SetPrec(2400) }
	a := make([][]*big.Float, g.N)
	for u := range a {
		for range g.N {
			a[u] = append(a[u], number(0))
		}
	}
	for _, e := range graph.EdgesOf(on, g) {
		a[e.U][e.V] = number(-e.W)
		a[e.U][e.U].Add(a[e.U][e.U], number(e.W))
		a[e.V][e.V].Add(a[e.V][e.V], number(e.W))
	}
	for v := range g.Free() {
		shift := number(bound)
		if normalized && a[v][v].Sign() > 0 {
			shift.Mul(shift, a[v][v])
		}
		a[v][v].Sub(a[v][v], shift)
	}
	for k := range g.Free() {
		if a[k][k].Sign() < 0 {
			count++
		}
		for i := k + 1; i < g.Free(); i++ {
			share := number(0).Quo(a[k][i], a[k][k])
			for j := i; j < g.Free() && share.Sign() != 0; j++ {
				a[i][j].Sub(a[i][j], number(0).Mul(share, a[k][j]))
			}
		}
	}
	return count
}

// checkByInertia checks that each value is the one of its rank.
func checkByInertia(t *testing.T, g *graph.Graph, normalized bool, s *Spectrum) {
	t.Helper()
	if !(s.Worst() <= 1e-8) {
		t.Fatalf("error %v by %s", s.Worst(), s.Method)
	}
	for j, pair := range s.Pairs {
		rank := fixtures.ChainOf(g).Problem.Singular + j
		if pair.Value > 1e-310 && (countBelow(g, normalized, pair.Value*(1-2e-8)) > rank || countBelow(g, normalized, pair.Value*(1+2e-8)) <= rank) {
			t.Fatalf("eigenvalue %d is not %v", j, pair.Value)
		}
	}
}

func TestFarCloudsHaveTheirOwnEigenvalues(t *testing.T) {
	for seed := range uint64(24) {
		g := fixtures.KernelOfClouds(seed, 2+int(seed%5), 3, []float64{1, 1e-40, 1e-320}[seed%3])
		normalized := seed%2 == 1
		o := Options{Count: min(g.N/2, 1+int(seed%8)), Normalized: normalized, Eps: 1e-8, MaxIter: 5000, Seed: seed, VectorsOnly: true}
		checkByInertia(t, g, normalized, fixtures.Must(Lowest(on, fixtures.ChainOf(g), o)))
	}
}

func TestWeightsOverTheWholeRangeOfFloat64(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, 14, gen.Options{Seed: seed})
		r := random.New(seed)
		for k := range g.Weight {
			g.Weight[k] = math.Pow(10, 500*r.Float64()-250)
		}
		normalized := seed%2 == 1
		o := Options{Count: 6, Normalized: normalized, Eps: 1e-8, MaxIter: 5000, VectorsOnly: true}
		checkByInertia(t, g, normalized, fixtures.Must(Lowest(on, fixtures.ChainOf(g), o)))
	}
}

func withHub(rim *graph.Graph, spoke float64) *graph.Graph {
	edges := graph.EdgesOf(on, rim)
	for v := range int32(rim.N) {
		edges = append(edges, graph.Edge{U: v, V: int32(rim.N), W: spoke})
	}
	return graph.FromEdges(on, rim.N+1, false, edges)
}

func TestTightClustersArePulledApart(t *testing.T) {
	const n = 6000
	var ofPath, ofCycle []float64
	for j := 1; j <= 12; j++ {
		ofPath = append(ofPath, 1+4*math.Pow(math.Sin(math.Pi*float64(j)/(2*n)), 2))
		ofCycle = append(ofCycle, 1+4*math.Pow(math.Sin(math.Pi*float64((j+1)/2)/n), 2))
	}
	ones := slices.Repeat([]float64{1}, n)
	signless := gen.Cycle(on, n)
	floats.Scale(-1, signless.Weight)
	for _, count := range []int{1, 3, 12} {
		for name, c := range map[string]struct {
			graph      *graph.Graph
			normalized bool
			want       []float64
		}{
			"fan":              {withHub(gen.Path(on, n), 1), false, ofPath},
			"wheel":            {withHub(gen.Cycle(on, n), 1), false, ofCycle},
			"normalized wheel": {withHub(gen.Cycle(on, n), 1), true, floats.ScaleTo(make([]float64, 12), 1.0/3, ofCycle)},
			"grounded path":    {graph.WithGround(on, gen.Path(on, n), ones), false, append([]float64{1}, ofPath...)},
			"signless cycle":   {graph.WithGround(on, signless, ones), false, append([]float64{1}, ofCycle...)},
		} {
			s := lowest(c.graph, count, c.normalized)
			checkValues(t, s, c.want, 1e-12)
			if !(s.Worst() <= 1e-8) || s.Iterations > 300 {
				t.Errorf("%s, %d pairs: error %v after %d iterations", name, count, s.Worst(), s.Iterations)
			}
		}
	}
	s := lowest(withHub(gen.Path(on, n), 1), 1, false)
	for v, x := range Orient(s.Pairs[0].Vector)[:n] {
		if want := math.Sqrt(2.0/n) * math.Cos(math.Pi*(float64(v)+0.5)/n); math.Abs(x-want) > 1e-8 {
			t.Fatalf("the fan's vector has %v at %d, want %v", x, v, want)
		}
	}
}

func TestDecompositionAgreesWithInversion(t *testing.T) {
	for seed := range uint64(12) {
		g := fixtures.KernelOfClouds(seed, 2+int(seed%4), 6, 1)
		if seed%3 == 2 {
			g = graph.WithGround(on, g, append([]float64{[]float64{1, 1e-90}[seed/3%2]}, make([]float64, g.N-1)...))
		}
		c, _ := analysis.Rescaled(on, fixtures.ChainOf(g))
		op := newOperator(on, c, seed%2 == 1, nil)
		o := Options{Count: 1 + int(seed%7), Eps: 1e-8, MaxIter: 5000}
		got := fixtures.Must(byDecomposition(&search{op: op, Options: o}))
		var want []float64
		for _, pair := range fixtures.Must(inversionWithin(1e7)(&search{op: op, Options: o})).Pairs {
			want = append(want, pair.Value)
		}
		checkValues(t, got, want, 1e-10)
		for _, pair := range got.Pairs {
			if !(pair.Error <= 1e-8 && pair.Residual <= 1e-8*op.top) {
				t.Errorf("seed %d: error %v, residual %v", seed, pair.Error, pair.Residual/op.top)
			}
		}
	}
}

// Solves cannot see eigenvalues so far below rounding.
func TestDavidsonGivesUpOnWhatItCannotSee(t *testing.T) {
	c, _ := analysis.Rescaled(on, fixtures.ChainOf(fixtures.KernelOfClouds(1, 6, 20, 1)))
	s := &search{op: newOperator(on, c, false, nil), Options: Options{Count: 3, Eps: 1e-8, MaxIter: 20000}}
	if found := fixtures.Must(davidsonToTheEnd(s)); found.Worst() <= 1e-4 || s.iterations > 500 {
		t.Errorf("error %v after %d iterations", found.Worst(), s.iterations)
	}
}
