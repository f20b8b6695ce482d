package spectral

import (
	"math"
	"math/big"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/gen"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/random"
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
		rank := chainOf(g).Problem.Singular + j
		if pair.Value > 1e-310 && (countBelow(g, normalized, pair.Value*(1-2e-8)) > rank || countBelow(g, normalized, pair.Value*(1+2e-8)) <= rank) {
			t.Fatalf("eigenvalue %d is not %v", j, pair.Value)
		}
	}
}

// kernelOfClouds is a Gaussian kernel on clouds in a row, where vertex v is in cloud v%count. The
// weights between clouds run from 1e-40 down to underflow. Vertex 0's weights are multiplied by outlier.
func kernelOfClouds(seed uint64, count, size int, outlier float64) *graph.Graph {
	r := random.New(seed)
	centres := make([]float64, count)
	for c := 1; c < count; c++ {
		centres[c] = centres[c-1] + 12 + 15.5*r.Float64()
	}
	places := make([]float64, count*size)
	var edges []graph.Edge
	for v := range places {
		places[v] = centres[v%count] + 2*r.Float64()
		for u, place := range places[:v] {
			w := math.Exp(-(place - places[v]) * (place - places[v]))
			if u == 0 {
				w *= outlier
			}
			edges = append(edges, graph.Edge{U: int32(u), V: int32(v), W: w})
		}
	}
	return graph.FromEdges(on, len(places), false, edges)
}

func TestFarCloudsHaveTheirOwnEigenvalues(t *testing.T) {
	for seed := range uint64(24) {
		g := kernelOfClouds(seed, 2+int(seed%5), 3, []float64{1, 1e-40, 1e-320}[seed%3])
		normalized := seed%2 == 1
		o := EigenOptions{Count: min(g.N/2, 1+int(seed%8)), Normalized: normalized, Eps: 1e-8, MaxIter: 5000, Seed: seed, VectorsOnly: true}
		checkByInertia(t, g, normalized, must(Lowest(on, chainOf(g), o)))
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
		o := EigenOptions{Count: 6, Normalized: normalized, Eps: 1e-8, MaxIter: 5000, VectorsOnly: true}
		checkByInertia(t, g, normalized, must(Lowest(on, chainOf(g), o)))
	}
}

// An outlier's entries in the normalized vectors are far below rounding.
func TestAnOutlierStaysWithItsCloud(t *testing.T) {
	for seed := range uint64(18) {
		count := 2 + int(seed%7)
		g := kernelOfClouds(seed, count, 5, []float64{1, 1e-36, 1e-200}[seed%3])
		part := NewPart(on, chainOf(g), false)
		if part.PairsFor(count) == 0 {
			continue
		}
		s := must(part.Lowest(EigenOptions{Count: part.PairsFor(count), Normalized: true, Eps: 1e-8, MaxIter: 5000, Seed: seed, VectorsOnly: true}))
		for v, cluster := range part.Clusters(s, count) {
			if int(cluster) != v%count {
				t.Fatalf("seed %d: vertex %d is in cluster %v", seed, v, cluster)
			}
		}
		if _, conductance := part.Cut(s); conductance > 1e-38 {
			t.Errorf("seed %d: the cut has conductance %v", seed, conductance)
		}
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
	for v, x := range oriented(s.Pairs[0].Vector)[:n] {
		if want := math.Sqrt(2.0/n) * math.Cos(math.Pi*(float64(v)+0.5)/n); math.Abs(x-want) > 1e-8 {
			t.Fatalf("the fan's vector has %v at %d, want %v", x, v, want)
		}
	}
}

func TestDecompositionAgreesWithInversion(t *testing.T) {
	for seed := range uint64(12) {
		g := kernelOfClouds(seed, 2+int(seed%4), 6, 1)
		if seed%3 == 2 {
			g = graph.WithGround(on, g, append([]float64{[]float64{1, 1e-90}[seed/3%2]}, make([]float64, g.N-1)...))
		}
		c, _ := rescaled(on, chainOf(g))
		op := newOperator(on, c, seed%2 == 1, nil)
		o := EigenOptions{Count: 1 + int(seed%7), Eps: 1e-8, MaxIter: 5000}
		got := must(byDecomposition(&search{op: op, EigenOptions: o}))
		var want []float64
		for _, pair := range must(inversionWithin(1e7)(&search{op: op, EigenOptions: o})).Pairs {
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
	c, _ := rescaled(on, chainOf(kernelOfClouds(1, 6, 20, 1)))
	s := &search{op: newOperator(on, c, false, nil), EigenOptions: EigenOptions{Count: 3, Eps: 1e-8, MaxIter: 20000}}
	if found := must(davidsonToTheEnd(s)); found.Worst() <= 1e-4 || s.iterations > 500 {
		t.Errorf("error %v after %d iterations", found.Worst(), s.iterations)
	}
}

func TestPairsInFarClouds(t *testing.T) {
	for seed := range uint64(8) {
		g := kernelOfClouds(seed, 4, 4, 1)
		for k, w := range g.Weight {
			g.Weight[k] = max(w, 1e-80)
		}
		for _, method := range []func(*Network, []graph.Edge) error{(*Network).Pairs, (*Network).Separately} {
			net, pairs := networkOf(g, 1e-9), allPairs(g.N)
			if err := method(net, pairs); err != nil || net.ErrorBound > net.Eps {
				t.Fatalf("seed %d: bound %v, error %v", seed, net.ErrorBound, err)
			}
			checkPairs(t, pairs, exactResistances(g), 1e-9)
		}
	}
}

// Two expanders with a faint link are too costly to eliminate at first sight, and too wild for solves.
func TestResistancesWhereSolvesFallShort(t *testing.T) {
	const n, faint = 1500, 1e-60
	half := gen.New(on, "expander", n, gen.Options{Seed: 1})
	edges := []graph.Edge{{U: 0, V: n, W: faint}}
	for _, e := range graph.EdgesOf(on, half) {
		edges = append(edges, e, graph.Edge{U: n + e.U, V: n + e.V, W: e.W})
	}
	g := graph.FromEdges(on, 2*n, false, edges)
	own := []graph.Edge{{U: 5, V: 9}}
	pairs := []graph.Edge{{U: 5, V: 9}, {U: n + 5, V: n + 9}, {U: 5, V: n + 9}}
	net := networkOf(g, 1e-9)
	if err := net.Pairs(pairs); err != nil || networkOf(half, 1e-9).Pairs(own) != nil || net.ErrorBound > net.Eps {
		t.Fatalf("bound %v, error %v", net.ErrorBound, err)
	}
	checkPairs(t, pairs, func(u, v int32) float64 { return map[bool]float64{true: own[0].W, false: 1 / faint}[u/n == v/n] }, 1e-8)
	net = networkOf(g, 0.9)
	if sum := net.FosterSum(must(net.Edges())); math.Abs(sum/(2*n-1)-1) > 0.01 || net.ErrorBound > net.Eps {
		t.Errorf("the weighted sum is %v by %s, with the bound %v", sum, net.Method, net.ErrorBound)
	}
}
