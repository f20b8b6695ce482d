package null_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/system/null"
)

var on = host.New(2)

// eachGraph visits small graphs whose components are shuffled together. The crossed ones have cycles that no change of signs mends.
func eachGraph(t *testing.T, visit func(t *testing.T, g *graph.Graph, seed uint64)) {
	for name, options := range map[string]gen.Options{
		"connected":            {},
		"grounded":             {Grounded: 0.2},
		"pieces":               {Pieces: 4},
		"lone vertices":        {Pieces: 20},
		"some pieces grounded": {Pieces: 4, Grounded: 0.05},
		"some pieces crossed":  {Pieces: 4, Signed: 0.05},
	} {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(10) {
				options.Seed = seed
				options.Decades = 1
				g := gen.New(on, "clique", 24, options)
				var order []int32
				for _, v := range random.New(seed).Perm(g.Free()) {
					order = append(order, int32(v))
				}
				visit(t, graph.Renumbered(on, g, order), seed)
			}
		})
	}
}

// checkProjections holds both projections to that on the range of a, which its eigenvectors give.
func checkProjections(t *testing.T, basis null.Basis, a *mat.SymDense, seed uint64) {
	t.Helper()
	n := a.SymmetricDim()
	x := dense.Gaussian(n, seed)
	want := slices.Clone(x)
	nullity := 0
	values, vectors := dense.Eigen(a)
	for j, value := range values {
		if math.Abs(value) < 1e-9 {
			z := mat.Col(nil, j, vectors)
			floats.AddScaled(want, -floats.Dot(z, x), z)
			nullity++
		}
	}
	space := null.New(on, basis, n)
	if space.Count != nullity || space.IsAny() != (nullity > 0) {
		t.Fatalf("seed %d: it has %d null vectors, want %d", seed, space.Count, nullity)
	}

	sums := sumsOf(x)
	space.ProjectExactly(on, sums, x)
	space.Project(on, x)
	for v := range x {
		if !(math.Abs(x[v]-want[v]) < 1e-11 && math.Abs(sums[v].Value()-want[v]) < 1e-11) {
			t.Fatalf("seed %d: row %d has %g, and as a sum %g, want %g", seed, v, x[v], sums[v].Value(), want[v])
		}
	}
}

func sumsOf(x []float64) []dd.Sum {
	sums := make([]dd.Sum, len(x))
	for v, value := range x {
		sums[v].Hi = value
	}
	return sums
}

func TestProjectionIsOnTheRangeOfAGraph(t *testing.T) {
	eachGraph(t, func(t *testing.T, g *graph.Graph, seed uint64) {
		checkProjections(t, null.OfGraph(on, g), dense.Laplacian(g), seed)
	})
}

// If A's null vectors are constant, those of Z⁻¹AZ⁻¹ have the entries of the diagonal Z. A negative one crosses its vertex's edges.
func TestProjectionIsOnTheRangeOfAScaledMatrix(t *testing.T) {
	eachGraph(t, func(t *testing.T, g *graph.Graph, seed uint64) {
		basis := null.OfGraph(on, g)
		for _, z := range dense.Gaussian(g.Free(), seed+100) {
			basis.Entries = append(basis.Entries, math.Copysign(0.2, z)+z)
		}
		a := dense.Laplacian(g)
		for u := range g.Free() {
			for v := range u + 1 {
				a.SetSym(u, v, a.At(u, v)/basis.Entries[u]/basis.Entries[v])
			}
		}
		checkProjections(t, basis, a, seed)
	})
}

// Threads add up spans of rows. Here each component reaches all of them, and its terms cancel in all but their last digits.
func TestMeansKeepTheDigitsThatCancel(t *testing.T) {
	const rows = 3 * 4 * parallel.Grain
	x := make([]float64, rows)
	interleaved := null.Basis{Count: 2, Component: make([]int32, rows)}
	for v := range x {
		interleaved.Component[v] = int32(v%3 - 1)
		x[v] = float64(v % 3)
		if isFirstOrLast := v < 3 || v >= rows-3; isFirstOrLast {
			x[v] = math.Copysign(1e20, float64(2-v))
		}
	}
	const small = 1 - 6.0/rows // The share of the rows that are not huge.
	for _, row := range []struct {
		basis null.Basis
		want  []float64
	}{
		{null.Basis{Count: 1}, []float64{small}},
		{interleaved, []float64{small, 2 * small}},
	} {
		for c, mean := range null.New(on, row.basis, rows).Coefficients(on, x, 4) {
			if want := 4 * row.want[c]; math.Abs(mean.Value()-want) > 1e-14 {
				t.Errorf("component %d of %d: got %.17g, want %.17g", c, row.basis.Count, mean.Value(), want)
			}
		}
	}
}

func TestImbalanceIsRelativeToTheComponentsOwnTerms(t *testing.T) {
	constant := null.Basis{Count: 1}
	two := null.Basis{Count: 2, Component: []int32{0, 1, -1, 1, 0, 1}, Entries: []float64{1, 2, 1, -3, 1, 1}}
	for _, row := range []struct {
		name  string
		basis null.Basis
		b     []float64
		want  null.Imbalance
	}{
		{"balanced within the share", constant, []float64{1, -1.001}, null.Imbalance{}},
		{"beyond it", constant, []float64{1, -1.5}, null.Imbalance{Rows: 2, Product: -0.5}},
		{"balanced by the entries, beside a regular row", two, []float64{1, 3, 7, 2, -1, 0}, null.Imbalance{}},
		{"within the share of terms of either sign", two, []float64{1, 3, 7, 2, -1, 0.01}, null.Imbalance{}},
		{"beside a huge component", two, []float64{1e9, 3, 0, -3, -1e9, 0}, null.Imbalance{Component: 1, Rows: 3, Product: 15}},
	} {
		got, found := null.New(on, row.basis, len(row.b)).Imbalance(on, row.b, 1e-3)
		if got != row.want || found != (row.want.Rows > 0) {
			t.Errorf("%s: got %+v and %t, want %+v", row.name, got, found, row.want)
		}
	}
}
