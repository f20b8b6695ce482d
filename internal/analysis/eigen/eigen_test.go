package eigen

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/fixtures"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/gen"
)

var on = host.New(2)

func lowest(g *graph.Graph, count int, normalized bool) *Spectrum {
	return fixtures.Must(Lowest(on, fixtures.ChainOf(g), Options{Count: count, Normalized: normalized, Eps: 1e-8, MaxIter: 5000, Seed: 1}))
}

func checkValues(t *testing.T, s *Spectrum, want []float64, tolerance float64) {
	t.Helper()
	for j, pair := range s.Pairs {
		if !(math.Abs(pair.Value/want[j]-1) <= tolerance) {
			t.Fatalf("eigenvalue %d is %v (error %.2g, %d iterations), want %v", j, pair.Value, pair.Error, s.Iterations, want[j])
		}
	}
}

func normalize(a *mat.SymDense) {
	root := make([]float64, a.SymmetricDim())
	for i := range root {
		root[i] = math.Sqrt(a.At(i, i))
		for j := range i + 1 {
			if a.At(i, j) != 0 {
				a.SetSym(i, j, a.At(i, j)/root[i]/root[j])
			}
		}
	}
}

func TestLowestMatchesDenseEigenpairs(t *testing.T) {
	for seed := range 48 {
		n, count, normalized := 12+seed*2, 1+seed%7, seed%2 == 1
		if seed%24 == 0 {
			n = 430
		}
		o := gen.Options{Seed: uint64(seed), Decades: float64(seed % 3), Pieces: seed % 5, Signed: float64(seed%4/3) / 10, Grounded: float64(seed%6/5) / 30}
		g := fixtures.ChainOf(gen.Chimera(on, n, o)).Levels[0].Graph
		a, s := dense.Laplacian(g), lowest(g, count, normalized)
		if normalized {
			normalize(a)
		}
		values, _ := dense.Eigen(a)
		checkValues(t, s, values[dense.Nullity(g):], 1e-9)
		for j, pair := range s.Pairs {
			residual := dense.Multiply(a, pair.Vector)
			floats.AddScaled(residual, -pair.Value, pair.Vector)
			if norm := floats.Norm(residual, 2); pair.Error > 1e-8 || norm > (pair.Error+1e-12)*math.Sqrt(pair.Value*values[n-1]) {
				t.Errorf("seed %d, pair %d: residual %v, but error %v", seed, j, norm, pair.Error)
			}
			for i, other := range s.Pairs[:j+1] {
				if product := floats.Dot(pair.Vector, other.Vector); math.Abs(product-float64((i+1)/(j+1))) > 1e-7 {
					t.Errorf("seed %d: vectors %d and %d have the product %v", seed, i, j, product)
				}
			}
		}
	}
}

func TestManyEigenpairsUnderWildWeights(t *testing.T) {
	g := gen.New(on, "ipm", 144, gen.Options{Seed: 1})
	want, _ := dense.Eigen(dense.Laplacian(g))
	s := lowest(g, 30, false)
	if checkValues(t, s, want[1:], 1e-5); slices.ContainsFunc(s.Pairs, func(p Pair) bool { return p.Error > 1e-8 }) {
		t.Errorf("not converged after %d iterations", s.Iterations)
	}
}

func TestRepeatedEigenvalues(t *testing.T) {
	wave := func(k, n float64) float64 { return 4 * math.Pow(math.Sin(math.Pi*k/n), 2) }
	checkValues(t, lowest(gen.Clique(on, 13), 12, false), slices.Repeat([]float64{13}, 12), 1e-13)
	checkValues(t, lowest(gen.Hub(on, 3000), 5, false), slices.Repeat([]float64{1}, 5), 1e-12)
	checkValues(t, lowest(gen.Cycle(on, 5000), 3, false), []float64{wave(1, 5000), wave(1, 5000), wave(2, 5000)}, 1e-12)
	low, next := wave(1, 34), wave(2, 34)
	checkValues(t, lowest(gen.New(on, "poisson3", 4096, gen.Options{}), 4, false), []float64{3 * low, 2*low + next, 2*low + next, 2*low + next}, 1e-12)
	checkValues(t, lowest(gen.New(on, "path", 600, gen.Options{Pieces: 6}), 7, false), append(slices.Repeat([]float64{wave(1, 200)}, 6), wave(2, 200)), 1e-12)
}

func TestExtremeScalesAndFaintBridges(t *testing.T) {
	for _, unit := range []float64{1e-300, 1e300} {
		g := gen.Path(on, 500)
		floats.Scale(unit, g.Weight)
		checkValues(t, lowest(g, 1, false), []float64{4 * math.Pow(math.Sin(math.Pi/1000), 2) * unit}, 1e-12)
		checkValues(t, lowest(g, 1, true), []float64{2 * math.Pow(math.Sin(math.Pi/998), 2)}, 1e-12)
	}
	g := gen.Path(on, 6)
	g.Weight[2] = 1e-18
	checkValues(t, lowest(g, 3, false), []float64{2e-18 / 3, 1, 1}, 1e-10)
}

func TestLowestAlwaysEnds(t *testing.T) {
	g := gen.New(on, "rough2", 900, gen.Options{Seed: 1})
	if s := fixtures.Must(Lowest(on, fixtures.ChainOf(g), Options{Count: 2, Eps: 1e-30, MaxIter: 5000})); s.Iterations > 300 || s.Pairs[1].Error > 1e-10 {
		t.Errorf("an impossible goal took %d iterations, to an error of %v", s.Iterations, s.Pairs[1].Error)
	}
	for _, limit := range []int{1, 2, 5} {
		if s := fixtures.Must(Lowest(on, fixtures.ChainOf(g), Options{Count: 2, Eps: 1e-12, MaxIter: limit})); s.Iterations != limit || s.Pairs[1].Error < 1e-12 {
			t.Errorf("a limit of %d gave %d iterations and an error of %v", limit, s.Iterations, s.Pairs[1].Error)
		}
	}
	if _, err := Lowest(on, fixtures.ChainOf(gen.Path(on, 3)), Options{Count: 3}); err == nil {
		t.Error("found three eigenvalues in a space of two dimensions")
	}
}

func TestLowestDoesNotDependOnThreads(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	g := gen.New(on, "grid2", 20_000, gen.Options{Decades: 1})
	on = host.New(1)
	alone := lowest(g, 2, true).Pairs
	if on = host.New(5); !reflect.DeepEqual(alone, lowest(g, 2, true).Pairs) {
		t.Error("one thread and five disagree")
	}
}

func TestComponentsShareOutTheSpectrum(t *testing.T) {
	c := fixtures.ChainOf(gen.Chimera(on, 30, gen.Options{Seed: 3, Pieces: 3, Grounded: 0.01, Decades: 1}))
	g := c.Levels[0].Graph
	component, sizes := analysis.Components(on, g)
	members := make([][]int32, len(sizes))
	for v, number := range component {
		members[number] = append(members[number], int32(v))
	}
	var values []float64
	for _, vertices := range members {
		part := restrict(on, c, vertices)
		for _, pair := range fixtures.Must(Lowest(on, part, Options{Count: len(vertices) - part.Problem.Singular, Eps: 1e-8, MaxIter: 9})).Pairs {
			values = append(values, pair.Value)
		}
	}
	slices.Sort(values)
	if want, _ := dense.Eigen(dense.Laplacian(g)); !floats.EqualApprox(values, want[dense.Nullity(g):], 1e-11) {
		t.Errorf("the parts have %v, but the whole %v", values, want)
	}
}

func BenchmarkLowest(b *testing.B) {
	g := gen.New(on, "grid2", 250_000, gen.Options{Decades: 1})
	for b.Loop() {
		lowest(g, 4, false)
	}
}
