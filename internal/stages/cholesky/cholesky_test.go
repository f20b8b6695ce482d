package cholesky

import (
	"context"
	"errors"
	"fmt"
	"math"
	"reflect"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/stages/cholesky/tile"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/stages/ordering"
	"github.com/sddkit/sddkit/internal/system"
)

var on = host.New(2)

func planned(t testing.TB, on *host.Host, g *graph.Graph, order []int32) *Plan {
	t.Helper()
	plan, err := Analyse(t.Context(), on, ordering.PatternOf(on, g), Limit{})
	if order != nil {
		plan, err = AnalyseInOrder(t.Context(), on, g, order, Limit{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

func factored(t testing.TB, on *host.Host, m Matrix, order []int32) *Factor {
	t.Helper()
	f, err := planned(t, on, m.Graph, order).Factor(t.Context(), on, m)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func solved(f *Factor, b []float64) []float64 {
	w := f.NewWorkspace(on, 1)
	values := w.Vectors(1)
	for k, v := range f.Order {
		values[k] = b[v]
	}
	w.Solve()
	x := make([]float64, len(f.Order))
	for k, v := range f.Order {
		x[v] = values[k]
	}
	return x
}

// solveError solves for b = Ax with a random x, and returns the relative error in the energy norm.
func solveError(g *graph.Graph, f *Factor) float64 {
	exact, b := append(dense.Gaussian(g.Free(), 1), 0), make([]float64, g.Free()+1)
	for _, edge := range graph.EdgesOf(on, g) {
		current := math.Abs(edge.W)*exact[edge.U] - edge.W*exact[edge.V]
		b[edge.U] += current
		b[edge.V] -= math.Copysign(1, edge.W) * current
	}
	return dense.Error(g, solved(f, b), exact[:g.Free()])
}

func shuffled(n int, seed uint64) (order []int32) {
	for _, v := range random.New(seed).Perm(n) {
		order = append(order, int32(v))
	}
	return order
}

func TestNegativePivotsCountTheEigenvaluesBelowAShift(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, 60, gen.Options{Seed: seed, Decades: 1})
		values, _ := dense.Eigen(dense.Laplacian(g))
		shift := values[5*seed] + 1e-3
		shifted := graph.WithGround(on, g, slices.Repeat([]float64{-shift}, g.N))
		f := factored(t, on, Matrix{Graph: shifted, Indefinite: true}, nil)
		want, _ := slices.BinarySearch(values, shift)
		if negatives := slices.DeleteFunc(f.Pivots, func(pivot float64) bool { return pivot >= 0 }); len(negatives) != want {
			t.Errorf("seed %d: %d negative pivots, want %d", seed, len(negatives), want)
		}
	}
}

func TestFactorsSolveInAnyOrder(t *testing.T) {
	for seed := range uint64(60) {
		n := []int{2, 30, 500, 3000}[seed%4]
		c, err := system.Bare(on, gen.Chimera(on, n, gen.Options{Seed: seed, Decades: 4, Signed: 0.3 * float64(seed/4%2), Grounded: 0.2 * float64(seed/8%2), Pieces: min(n/2, 1+int(seed%3))}))
		if err != nil {
			t.Fatal(err)
		}
		g := c.Levels[0].Graph
		var order []int32
		if seed%5 == 0 && n < 1000 {
			order = shuffled(g.Free(), seed)
		}
		f := factored(t, on, Matrix{Graph: g}, order)
		if miss := solveError(g, f); !(miss < 1e-9) {
			t.Errorf("seed %d: the error is %g", seed, miss)
		}
		if miss := solveError(g, FromElimination(on, f.Elimination(on))); !(miss < 1e-9) {
			t.Errorf("seed %d: the stored factor's error is %g", seed, miss)
		}
		// Elimination by lists of neighbours finds the same pivots.
		want, _ := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Order: f.Order})
		for k, pivot := range want.Pivot {
			if math.Abs(f.Pivots[k]-pivot) > 1e-7*pivot {
				t.Fatalf("seed %d: pivot %d is %g, not %g", seed, k, f.Pivots[k], pivot)
			}
		}
	}
}

// In a random order the last supernode is wider than a chunk.
func TestPivotsKeepTheirDigitsOverManyDecades(t *testing.T) {
	g := gen.New(on, "grid2", 900, gen.Options{Seed: 1, Decades: 60, Grounded: 0.01})
	for _, order := range [][]int32{nil, shuffled(g.Free(), 1)} {
		f := factored(t, on, Matrix{Graph: g}, order)
		want, _ := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Order: f.Order})
		for k, pivot := range want.Pivot {
			if math.Abs(f.Pivots[k]-pivot) > 1e-13*pivot {
				t.Fatalf("pivot %d is %g, not %g", k, f.Pivots[k], pivot)
			}
		}
	}
}

func TestTheCountsAreThoseOfElimination(t *testing.T) {
	for seed := range uint64(20) {
		g := gen.Chimera(on, 200, gen.Options{Seed: seed, Pieces: 1 + int(seed%3)})
		tree := newEliminationTree(on, ordering.PatternOf(on, g), ordering.Tree{Order: shuffled(g.Free(), seed)})
		want, _ := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Order: tree.order})
		for k, below := range tree.below {
			if int(below) != want.Start[k+1]-want.Start[k] {
				t.Fatalf("seed %d: column %d has %d rows, not %d", seed, k, below, want.Start[k+1]-want.Start[k])
			}
		}
	}
}

func TestMeshesHaveLittleFillAtAnyThreadCount(t *testing.T) {
	// Nested dissection of a square leaves 31/8·n·log₂n entries, less lower terms. Minimum degree leaves over 8·n^(4/3) in this cube.
	for kind, limit := range map[string]func(n float64) float64{
		"grid2":    func(n float64) float64 { return 2.2 * n * math.Log2(n) },
		"poisson3": func(n float64) float64 { return 7 * math.Pow(n, 4.0/3) },
	} {
		g := gen.New(on, kind, 64000, gen.Options{Decades: 1})
		f := factored(t, on, Matrix{Graph: g}, nil)
		if float64(f.Entries) > limit(float64(g.N)) {
			t.Errorf("%s: the factor has %d entries", kind, f.Entries)
		}
		for _, threads := range []int{1, 5} {
			if !reflect.DeepEqual(f, factored(t, host.New(threads), Matrix{Graph: g}, nil)) {
				t.Errorf("%s: %d threads make another factor", kind, threads)
			}
		}
		if miss := solveError(g, f); !(miss < 1e-11) {
			t.Errorf("%s: the error is %g", kind, miss)
		}
	}
}

func TestABlockHasTheBitsOfItsVectors(t *testing.T) {
	g := gen.New(on, "grid2", 20000, gen.Options{Decades: 2, Grounded: 0.01})
	f := factored(t, on, Matrix{Graph: g}, nil)
	w := f.NewWorkspace(on, 1)
	b := dense.Gaussian(g.Free()*tile.Size, 1)
	copy(w.Vectors(tile.Size), b)
	w.Solve()
	block := slices.Clone(w.Vectors(tile.Size))
	for j := range tile.Size {
		x := w.Vectors(1)
		for k := range x {
			x[k] = b[k*tile.Size+j]
		}
		w.Solve()
		for k := range x {
			if x[k] != block[k*tile.Size+j] {
				t.Fatalf("vector %d differs at position %d", j, k)
			}
		}
	}
}

func TestAStarHasNoFillToSpeakOf(t *testing.T) {
	var edges []graph.Edge
	for leaf := range int32(5000) {
		edges = append(edges, graph.Edge{U: 0, V: leaf + 1, W: 1})
	}
	if plan := planned(t, on, graph.FromEdges(on, 5001, false, edges), nil); plan.Entries > len(edges)+2*freeZeros {
		t.Errorf("the factor has %d entries", plan.Entries)
	}
}

func TestLimitsAreExact(t *testing.T) {
	g := gen.New(on, "poisson3", 2000, gen.Options{})
	plan := planned(t, on, g, nil)
	for limit, want := range map[Limit]error{
		{Entries: plan.Entries / 10}: ErrFill, {Entries: plan.Entries - 1}: ErrFill, {Entries: plan.Entries}: nil,
		{Time: plan.Time / 100}: ErrFill, {Time: plan.Time - 1}: ErrFill, {Time: plan.Time}: nil,
	} {
		if _, err := Analyse(t.Context(), on, ordering.PatternOf(on, g), limit); !errors.Is(err, want) || plan.Fits(limit) != (want == nil) {
			t.Errorf("under %v the error is %v, not %v", limit, err, want)
		}
	}
	cancelled, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := plan.Factor(cancelled, on, Matrix{Graph: g}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled Factor returns %v", err)
	}
	if _, err := Analyse(cancelled, on, ordering.PatternOf(on, g), Limit{}); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled Analyse returns %v", err)
	}
}

func TestRefactorSharesAStructureThatHasEveryEdge(t *testing.T) {
	g := gen.New(on, "grid2", 900, gen.Options{Seed: 1, Decades: 2, Grounded: 0.1})
	old := factored(t, on, Matrix{Graph: g}, nil)
	other := graph.EdgesOf(on, gen.New(on, "grid2", 900, gen.Options{Seed: 2, Decades: 2, Grounded: 0.1}))
	for name, edges := range map[string][]graph.Edge{"same": other, "fewer": other[1:], "more": append(slices.Clip(other), graph.Edge{U: 0, V: 899, W: 1})} {
		h := graph.FromEdges(on, g.N, true, slices.Clone(edges))
		f, err := old.Refactor(t.Context(), on, Matrix{Graph: h}, Limit{})
		if err != nil {
			t.Fatal(err)
		}
		if shared, miss := f.Structure == old.Structure, solveError(h, f); shared == (name == "more") || !(miss < 1e-11) {
			t.Errorf("%s edges: the error is %g, and sharing is %v", name, miss, shared)
		}
	}
}

func BenchmarkMesh(b *testing.B) {
	g := gen.New(on, "grid2", 90000, gen.Options{})
	f := factored(b, on, Matrix{Graph: g}, nil)
	run := func(name string, work func()) {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				work()
			}
		})
	}
	run("analyse", func() { planned(b, on, g, nil) })
	run("factor", func() { _, _ = f.Factor(b.Context(), on, Matrix{Graph: g}) })
	run("invert", func() { _, _ = f.Inverse(b.Context(), on) })
	w := f.NewWorkspace(on, 1)
	for _, width := range []int{1, tile.Size} {
		run(fmt.Sprint("solve", width), func() {
			clear(w.Vectors(width))
			w.Solve()
		})
	}
}
