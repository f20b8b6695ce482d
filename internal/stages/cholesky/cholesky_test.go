package cholesky

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/system"
)

var on = host.New(2)

func factored(t testing.TB, on *host.Host, g *graph.Graph, order []int32) *format.Elimination {
	t.Helper()
	var err error
	if order == nil {
		if order, err = Order(t.Context(), on, g, math.MaxInt); err != nil {
			t.Fatal(err)
		}
	}
	e, _, err := Factor(t.Context(), on, g, order, math.MaxInt)
	if err != nil {
		t.Fatal(err)
	}
	return e
}

// solveError solves for b = Ax with a random x, and returns the relative error in the energy norm.
func solveError(g *graph.Graph, e *format.Elimination) float64 {
	exact, b := append(dense.Gaussian(g.Free(), 1), 0), make([]float64, g.Free()+1)
	for _, edge := range graph.EdgesOf(on, g) {
		current := math.Abs(edge.W)*exact[edge.U] - edge.W*exact[edge.V]
		b[edge.U] += current
		b[edge.V] -= math.Copysign(1, edge.W) * current
	}
	w := NewSolver(on, e, 1).NewWorkspace(on)
	for k, v := range e.Order {
		w.X[k] = b[v]
	}
	w.Solve()
	x := make([]float64, g.Free())
	for k, v := range e.Order {
		x[v] = w.X[k]
	}
	return dense.Error(g, x, exact[:g.Free()])
}

func TestNegativePivotsCountTheEigenvaluesBelowAShift(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, 60, gen.Options{Seed: seed, Decades: 1})
		values, _ := dense.Eigen(dense.Laplacian(g))
		shift := values[5*seed] + 1e-3
		shifted := graph.WithGround(on, g, slices.Repeat([]float64{-shift}, g.N))
		e, err := FactorIndefinite(t.Context(), on, shifted, factored(t, on, g, nil).Order, math.MaxInt)
		if err != nil {
			t.Fatal(err)
		}
		want, _ := slices.BinarySearch(values, shift)
		if negatives := slices.DeleteFunc(e.Pivot, func(pivot float64) bool { return pivot >= 0 }); len(negatives) != want {
			t.Errorf("seed %d: %d negative pivots, want %d", seed, len(negatives), want)
		}
	}
}

func TestFactorsSolveInAnyOrder(t *testing.T) {
	for seed := range uint64(60) {
		n := []int{2, 30, 300, 3000}[seed%4]
		c, err := system.Bare(on, gen.Chimera(on, n, gen.Options{Seed: seed, Decades: 4, Signed: 0.3 * float64(seed/4%2), Grounded: 0.2 * float64(seed/8%2), Pieces: min(n/2, 1+int(seed%3))}))
		if err != nil {
			t.Fatal(err)
		}
		g := c.Levels[0].Graph
		var order []int32
		if seed%5 == 0 && n < 1000 {
			for _, v := range random.New(seed).Perm(g.Free()) {
				order = append(order, int32(v))
			}
		}
		e := factored(t, on, g, order)
		if miss := solveError(g, e); !(miss < 1e-9) {
			t.Errorf("seed %d: the error is %g", seed, miss)
		}
		// Elimination by lists of neighbours finds the same pivots.
		want, _ := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Order: e.Order})
		for k, pivot := range want.Pivot {
			if math.Abs(e.Pivot[k]-pivot) > 1e-7*pivot {
				t.Fatalf("seed %d: pivot %d is %g, not %g", seed, k, e.Pivot[k], pivot)
			}
		}
	}
}

func TestPivotsKeepTheirDigitsOverManyDecades(t *testing.T) {
	g := gen.New(on, "grid2", 900, gen.Options{Seed: 1, Decades: 60, Grounded: 0.01})
	e := factored(t, on, g, nil)
	want, _ := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Order: e.Order})
	for k, pivot := range want.Pivot {
		if math.Abs(e.Pivot[k]-pivot) > 1e-13*pivot {
			t.Fatalf("pivot %d is %g, not %g", k, e.Pivot[k], pivot)
		}
	}
}

func TestAMeshHasLittleFillAtAnyThreadCount(t *testing.T) {
	const n = 200 * 200
	g := gen.New(on, "grid2", n, gen.Options{Decades: 1})
	e := factored(t, on, g, nil)
	// Nested dissection leaves 31/8·n·log₂n, less lower terms.
	if limit := 2 * n * math.Log2(n); float64(len(e.To)) > limit {
		t.Errorf("the factor has %d entries", len(e.To))
	}
	if !reflect.DeepEqual(e, factored(t, host.New(1), g, nil)) {
		t.Error("one thread makes another factor")
	}
	if miss := solveError(g, e); !(miss < 1e-11) {
		t.Errorf("the error is %g", miss)
	}
}

func TestAStarHasNoFill(t *testing.T) {
	var edges []graph.Edge
	for leaf := range int32(5000) {
		edges = append(edges, graph.Edge{U: 0, V: leaf + 1, W: 1})
	}
	if e := factored(t, on, graph.FromEdges(on, 5001, false, edges), nil); len(e.To) != len(edges) {
		t.Errorf("the factor has %d entries", len(e.To))
	}
}

func TestTheLimitOnFillIsExact(t *testing.T) {
	g := gen.New(on, "poisson3", 2000, gen.Options{})
	e := factored(t, on, g, nil)
	if _, err := Order(t.Context(), on, g, len(e.To)/2); !errors.Is(err, ErrFill) {
		t.Errorf("Order returns %v", err)
	}
	for spare, want := range []error{ErrFill, nil} {
		if _, _, err := Factor(t.Context(), on, g, e.Order, len(e.To)-1+spare); !errors.Is(err, want) {
			t.Errorf("Factor returns %v, not %v", err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := Factor(cancelled, on, g, e.Order, math.MaxInt); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled Factor returns %v", err)
	}
}

func TestKernelsMatchTheirTwins(t *testing.T) {
	for n := range 20 {
		stride, factors := n+2, [4]float64{1, -2, 3, 0.5}
		a, y := dense.Gaussian(4*stride, 1), dense.Gaussian(n+4, 2)
		want := slices.Clone(y)
		var sums, wantSums [4]float64
		dot4(y[:n], a, stride, &sums)
		portableDot4(y[:n], a, stride, &wantSums)
		axpy4(y[:n], a, stride, &factors)
		portableAxpy4(want[:n], a, stride, &factors)
		if !slices.EqualFunc(append(y, sums[:]...), append(want, wantSums[:]...), func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
			t.Errorf("%d values give %v and %v, not %v and %v", n, y, sums, want, wantSums)
		}
	}
}

func TestUpdateMatchesItsTwin(t *testing.T) {
	for n := 1; n < 30; n++ {
		for count := 1; count < 10; count++ {
			stride := n + count + 3
			a, b, y := dense.Gaussian(count*stride, 1), dense.Gaussian(count*stride, 2), dense.Gaussian(4*n+12, 3)
			want := slices.Clone(y)
			update4(y[4:], n, a, b, stride, count)
			portableUpdate4(want[4:], n, a, b, stride, count)
			if !slices.EqualFunc(y, want, func(a, b float64) bool { return math.Abs(a-b) < 1e-13 }) {
				t.Fatalf("%d rows of %d columns give %v, not %v", n, count, y, want)
			}
		}
	}
}

func TestRefactorSharesAPatternThatHasEveryEdge(t *testing.T) {
	g := gen.New(on, "grid2", 900, gen.Options{Seed: 1, Decades: 2, Grounded: 0.1})
	old := factored(t, on, g, nil)
	schedule := NewSolver(on, old, 1).Schedule
	other := graph.EdgesOf(on, gen.New(on, "grid2", 900, gen.Options{Seed: 2, Decades: 2, Grounded: 0.1}))
	for name, edges := range map[string][]graph.Edge{"same": other, "fewer": other[1:], "more": append(slices.Clip(other), graph.Edge{U: 0, V: 899, W: 1})} {
		h := graph.FromEdges(on, g.N, true, slices.Clone(edges))
		e, _, err := Refactor(t.Context(), on, h, old, math.MaxInt)
		if err != nil {
			t.Fatal(err)
		}
		if shared, miss := schedule.Solver(on, e, 1) != nil, solveError(h, e); shared == (name == "more") || !(miss < 1e-11) {
			t.Errorf("%s edges: the error is %g, and sharing is %v", name, miss, shared)
		}
	}
}

func BenchmarkMesh(b *testing.B) {
	g := gen.New(on, "grid2", 1e5, gen.Options{})
	e := factored(b, on, g, nil)
	b.Run("order", func(b *testing.B) {
		for b.Loop() {
			_, _ = Order(b.Context(), on, g, math.MaxInt)
		}
	})
	b.Run("factor", func(b *testing.B) {
		for b.Loop() {
			factored(b, on, g, e.Order)
		}
	})
	b.Run("solve", func(b *testing.B) {
		w := NewSolver(on, e, 1).NewWorkspace(on)
		for b.Loop() {
			clear(w.X)
			w.Solve()
		}
		b.ReportMetric(float64(len(e.To)), "entries")
	})
}
