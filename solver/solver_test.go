package solver_test

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/solver"
)

// A csr is a matrix as a caller holds it.
type csr struct {
	start, index []int
	values       []float64
}

// mesh returns the edges of a square mesh with one grounded corner, with weights over so many decades.
func mesh(side int, decades float64, seed uint64) (edges []solver.Edge) {
	random := rand.New(rand.NewPCG(seed, 0))
	join := func(u, v int) {
		edges = append(edges, solver.Edge{U: u, V: v, Weight: math.Pow(10, decades*random.Float64())})
	}
	join(0, solver.Ground)
	for v := range side * side {
		if v%side > 0 {
			join(v, v-1)
		}
		if v >= side {
			join(v, v-side)
		}
	}
	return edges
}

// assemble returns a graph's matrix, with its rows out of order.
func assemble(n int, edges []solver.Edge) (a csr) {
	rows, degrees := make([][]solver.Edge, n), make([]float64, n)
	for _, e := range edges {
		if degrees[e.U] += e.Weight; e.V != solver.Ground {
			degrees[e.V] += e.Weight
			rows[e.U], rows[e.V] = append(rows[e.U], e), append(rows[e.V], e)
		}
	}
	for u, row := range rows {
		a.start, a.index, a.values = append(a.start, len(a.index)), append(a.index, u), append(a.values, degrees[u])
		for _, e := range slices.Backward(row) {
			a.index, a.values = append(a.index, e.U+e.V-u), append(a.values, -e.Weight)
		}
	}
	a.start = append(a.start, len(a.index))
	return a
}

func (a csr) times(x []float64) []float64 {
	y := make([]float64, len(x))
	for u := range y {
		for k := a.start[u]; k < a.start[u+1]; k++ {
			y[u] += a.values[k] * x[a.index[k]]
		}
	}
	return y
}

// distance is x's from want, relatively, in the matrix's norm.
func (a csr) distance(x, want []float64) float64 {
	e := floats.SubTo(make([]float64, len(x)), x, want)
	return math.Sqrt(floats.Dot(e, a.times(e)) / floats.Dot(want, a.times(want)))
}

func (a csr) solver(t *testing.T, o *solver.Options) *solver.Solver {
	t.Helper()
	return must[*solver.Solver](t)(solver.FromCSR(t.Context(), a.start, a.index, a.values, o))
}

func must[T any](t *testing.T) func(T, error) T {
	return func(value T, err error) T {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
		return value
	}
}

func noise(n int, seed uint64) []float64 {
	random, x := rand.New(rand.NewPCG(seed, 1)), make([]float64, n)
	for i := range x {
		x[i] = random.NormFloat64()
	}
	return x
}

func weightsOf(edges []solver.Edge) (weights []float64) {
	for _, e := range edges {
		weights = append(weights, e.Weight)
	}
	return weights
}

// solves checks that s finds a known solution of a, within its bound.
func solves(t *testing.T, s *solver.Solver, a csr) solver.Report {
	t.Helper()
	const roundingOfB = 1e-11
	want := noise(s.Len(), 7)
	x, report, err := s.Solve(t.Context(), a.times(want), nil)
	if err != nil {
		t.Fatal(err)
	}
	if distance := a.distance(x, want); !(distance <= report.ErrorBound+roundingOfB && report.ErrorBound <= 1e-8) {
		t.Errorf("the error is %g, and its bound %g", distance, report.ErrorBound)
	}
	const conditioned = 1e-9
	if worst := floats.Distance(x, want, math.Inf(1)) / floats.Norm(x, math.Inf(1)); !(worst <= report.EntryBound+conditioned && report.EntryBound <= 1e-5) {
		t.Errorf("an entry is off by %g, and the bound is %g", worst, report.EntryBound)
	}
	return report
}

func TestEveryWayInSolves(t *testing.T) {
	edges := mesh(40, 2, 1)
	a := assemble(1600, edges)
	var loops csr // Each entry is split in two.
	for k, v := range a.index {
		loops.index, loops.values = append(loops.index, v, v), append(loops.values, a.values[k]/2, a.values[k]/2)
	}
	for _, start := range a.start {
		loops.start = append(loops.start, 2*start)
	}
	for _, method := range []string{"", "direct", "kmp"} {
		o := &solver.Options{Method: method}
		solves(t, a.solver(t, o), a)
		solves(t, loops.solver(t, o), a)
		solves(t, must[*solver.Solver](t)(solver.FromEdges(t.Context(), 1600, edges, o)), a)
	}
}

func TestChainIsSolvedAndNotUpdated(t *testing.T) {
	g := &format.Graph{N: 3, Start: []int{0, 1, 2, 2}, To: []int32{1, 2}, Weight: []float64{1, 1}}
	chain := &format.Chain{Problem: &format.Problem{Unknowns: 3, Singular: 1}, Levels: []format.Level{{Graph: g}}}
	s := must[*solver.Solver](t)(solver.FromChain(t.Context(), chain, nil))
	if x, _, err := s.Solve(t.Context(), []float64{1, 0, -1}, nil); err != nil || !floats.EqualApprox(x, []float64{1, 0, -1}, 1e-12) {
		t.Errorf("got %v and %v", x, err)
	}
	if _, err := s.Update(t.Context(), g.Weight); err == nil {
		t.Error("a chain was updated")
	}
	g.To[1] = 9
	if _, err := solver.FromChain(t.Context(), chain, nil); err == nil {
		t.Error("an edge to no vertex was taken")
	}
}

func TestArgumentsAreNeitherChangedNorKept(t *testing.T) {
	a, same := assemble(900, mesh(30, 1, 1)), assemble(900, mesh(30, 1, 1))
	s, b, guess := a.solver(t, nil), noise(900, 1), noise(900, 2)
	_, _, err := s.Solve(t.Context(), b, guess)
	must[[]float64](t)(s.Precondition(t.Context(), b))
	must[*solver.Solver](t)(s.Update(t.Context(), a.values))
	if err != nil || !slices.Equal(b, noise(900, 1)) || !slices.Equal(guess, noise(900, 2)) || !slices.Equal(a.values, same.values) || !slices.Equal(a.index, same.index) {
		t.Errorf("an argument changed, or %v", err)
	}
	clear(a.start)
	clear(a.index)
	clear(a.values)
	solves(t, s, same)
	solves(t, must[*solver.Solver](t)(s.Update(t.Context(), same.values)), same)
}

func TestColumnsAndGuesses(t *testing.T) {
	a := assemble(1600, mesh(40, 1, 1))
	s := a.solver(t, nil)
	var want, b [][]float64
	for j := range 9 {
		want = append(want, noise(1600, uint64(j)))
		b = append(b, a.times(want[j]))
	}
	x, cold, err := s.SolveColumns(t.Context(), b, nil)
	if err != nil {
		t.Fatal(err)
	}
	_, warm, err := s.SolveColumns(t.Context(), b, x)
	for j := range b {
		if err != nil || a.distance(x[j], want[j]) > 1e-8 || cold[j].Iterations == 0 || warm[j].Iterations != 0 {
			t.Errorf("column %d: %+v, then from its solution %+v, %v", j, cold[j], warm, err)
		}
	}
}

func TestUpdatesSolveTheNewMatrixAndLeaveTheOld(t *testing.T) {
	for _, method := range []string{"auto", "direct"} {
		first := mesh(50, 0, 0)
		old := must[*solver.Solver](t)(solver.FromEdges(t.Context(), 2500, first, &solver.Options{Method: method}))
		s := old
		for step, decades := range []float64{0.1, 0.2, 6, 6, 6, 0} {
			edges := mesh(50, decades, uint64(step))
			edges[1+step].Weight = 0
			s = must[*solver.Solver](t)(s.Update(t.Context(), weightsOf(edges)))
			a := assemble(2500, edges)
			// Aggregates that were chosen for unrelated weights would take hundreds of iterations.
			if got, fresh := solves(t, s, a), solves(t, a.solver(t, &solver.Options{Method: method}), a); got.Iterations > 3*fresh.Iterations+15 {
				t.Errorf("%s, step %d: %d iterations, and %d after a new set-up", method, step, got.Iterations, fresh.Iterations)
			}
		}
		solves(t, old, assemble(2500, first))
	}
}

func TestUpdateCanChangeTheNullSpace(t *testing.T) {
	for _, method := range []string{"auto", "direct"} {
		edges := mesh(30, 1, 1)
		s := must[*solver.Solver](t)(solver.FromEdges(t.Context(), 900, edges, &solver.Options{Method: method}))
		for _, cut := range [][]int{{0}, {len(edges) - 1, len(edges) - 2}, {}} {
			changed := slices.Clone(edges)
			for _, k := range cut {
				changed[k].Weight = 0
			}
			s = must[*solver.Solver](t)(s.Update(t.Context(), weightsOf(changed)))
			a := assemble(900, changed)
			b := a.times(noise(900, 1))
			x, _, err := s.Solve(t.Context(), b, nil)
			singular := changed[0].Weight == 0
			if err != nil || floats.Distance(a.times(x), b, 2) > 1e-7*floats.Norm(b, 2) || singular && math.Abs(floats.Sum(x)) > 1e-9 {
				t.Fatalf("%s without the edges %v: x is not the solution of least norm, or %v", method, cut, err)
			}
		}
	}
}

func TestPreconditionerIsLinearSymmetricAndGood(t *testing.T) {
	a := assemble(2500, mesh(50, 1, 1))
	s := a.solver(t, nil)
	apply := func(r []float64) []float64 { return must[[]float64](t)(s.Precondition(t.Context(), r)) }
	u, v := a.times(noise(2500, 1)), a.times(noise(2500, 2))
	mu, mv := apply(u), apply(v)
	scale := floats.Dot(u, mu)
	if gap := floats.Dot(u, mv) - floats.Dot(v, mu); math.Abs(gap) > 1e-10*scale {
		t.Errorf("it is asymmetric by %g of %g", gap, scale)
	}
	if !floats.EqualApprox(apply(floats.AddTo(make([]float64, 2500), u, v)), floats.AddTo(mv, mu, mv), 1e-9) {
		t.Error("it is not linear")
	}
	if ratio := scale / floats.Dot(u, noise(2500, 1)); ratio < 0.2 || ratio > 5 {
		t.Errorf("it is %g times the inverse", ratio)
	}
}

func TestSharedSolverGivesTheSameBytesAndLeavesNoGoroutine(t *testing.T) {
	a, before := assemble(130*130, mesh(130, 1, 1)), runtime.NumGoroutine()
	b := noise(130*130, 1)
	want, _, _ := a.solver(t, &solver.Options{Threads: 1}).Solve(t.Context(), b, nil)
	s := a.solver(t, nil)
	var group sync.WaitGroup
	for range 3 {
		group.Go(func() {
			x, _, err := s.Solve(t.Context(), b, nil)
			_, applying := s.Precondition(t.Context(), b)
			_, updating := s.Update(t.Context(), a.values)
			if err = errors.Join(err, applying, updating); err != nil || !slices.Equal(x, want) {
				t.Errorf("x differs, or %v", err)
			}
		})
	}
	group.Wait()
	for wait := 0; runtime.NumGoroutine() > before; wait++ { // One that has signalled its end is still counted for a moment.
		if time.Sleep(10 * time.Millisecond); wait == 1000 {
			t.Fatalf("%d goroutines became %d", before, runtime.NumGoroutine())
		}
	}
}

// A fuse is a context that is cancelled once it has been looked at so many times.
type fuse struct {
	context.Context
	looks int
}

func (f *fuse) Err() error {
	if f.looks--; f.looks < 0 {
		return context.Canceled
	}
	return nil
}

func TestCancellationAtAnyPointLeavesTheSolverSound(t *testing.T) {
	a := assemble(900, mesh(30, 1, 1))
	s, b := a.solver(t, &solver.Options{Threads: 1}), noise(900, 1)
	for looks := range 5 {
		if x, _, err := s.Solve(&fuse{t.Context(), looks}, b, nil); x != nil || !errors.Is(err, context.Canceled) {
			t.Errorf("a solve after %d looks: %v", looks, err)
		}
		if _, err := s.Update(&fuse{t.Context(), looks / 2}, a.values); !errors.Is(err, context.Canceled) {
			t.Errorf("an update after %d looks: %v", looks/2, err)
		}
		solves(t, s, a)
	}
}

func TestInaccuracyComesWithTheBestSolution(t *testing.T) {
	a, want := assemble(2500, mesh(50, 1, 1)), noise(2500, 1)
	x, report, err := a.solver(t, &solver.Options{MaxIter: 3}).Solve(t.Context(), a.times(want), nil)
	if !errors.Is(err, solver.ErrInaccurate) || report.Iterations != 3 || a.distance(x, want) > min(0.5, report.ErrorBound) {
		t.Errorf("got %+v and %v", report, err)
	}
}

func TestOptionsWidenWhatIsTaken(t *testing.T) {
	ctx := t.Context()
	s := must[*solver.Solver](t)(solver.FromEdges(ctx, 2, []solver.Edge{{U: 0, V: 1, Weight: 1}}, &solver.Options{Project: true}))
	if x, _, err := s.Solve(ctx, []float64{2, 0}, nil); err != nil || !floats.EqualApprox(x, []float64{0.5, -0.5}, 1e-12) {
		t.Errorf("least squares gave %v and %v", x, err)
	}
	a := csr{[]int{0, 3, 6, 9}, []int{0, 1, 2, 0, 1, 2, 0, 1, 2}, []float64{3, 2, 2, 2, 3, 2, 2, 2, 3}}
	s = a.solver(t, &solver.Options{Compensate: true})
	x, report, err := s.Solve(ctx, []float64{7, 7, 7}, nil)
	if err != nil || !floats.EqualApprox(x, []float64{1, 1, 1}, 1e-7) || !math.IsInf(report.ErrorBound, 1) || len(s.Notices()) == 0 {
		t.Errorf("a definite matrix gave %v, %+v, %q and %v", x, report, s.Notices(), err)
	}
}

func TestBadInputIsAnError(t *testing.T) {
	ctx, nan := t.Context(), math.NaN()
	matrix := func(start, index []int, values ...float64) error {
		_, err := solver.FromCSR(ctx, start, index, values, nil)
		return err
	}
	full := func(values ...float64) error { return matrix([]int{0, 2, 4}, []int{0, 1, 0, 1}, values...) }
	graph := func(n int, e solver.Edge, o solver.Options) error {
		_, err := solver.FromEdges(ctx, n, []solver.Edge{e}, &o)
		return err
	}
	wire := solver.Edge{U: 0, V: 1, Weight: 1}
	s := must[*solver.Solver](t)(solver.FromEdges(ctx, 2, []solver.Edge{wire}, nil))
	solve := func(b, guess []float64) error {
		_, _, err := s.Solve(ctx, b, guess)
		return err
	}
	_, tooFew := s.Update(ctx, nil)
	for want, err := range map[string]error{
		"no rows":            matrix(nil, nil),
		"offsets must rise":  matrix([]int{0, 3, 2}, []int{0, 1}, 1, 1),
		"column index":       matrix([]int{0, 1}, []int{math.MaxInt}, 1),
		"there are 3 values": full(1, 2, 3),
		"not symmetric":      matrix([]int{0, 3, 6, 9}, []int{0, 1, 2, 0, 1, 2, 0, 1, 2}, 9, -1, -2, -2, 9, -1, -1, -2, 9),
		"(0, 1) is NaN":      full(1, nan, nan, 1),
		"dominant":           full(1, -2, -2, 1),
		"both are needed":    full(2, -1, 0, 2),
		"(1, 2) is NaN":      matrix([]int{1, 3, 5}, []int{1, 2, 1, 2}, 1, nan, nan, 1),
		"Options.Project":    solve([]float64{2, 1}, nil),
		"has 0 vertices":     graph(0, wire, solver.Options{}),
		"joins 0 and 1":      graph(1, wire, solver.Options{}),
		"weight -1":          graph(2, solver.Edge{U: 0, V: 1, Weight: -1}, solver.Options{}),
		"no method":          graph(2, wire, solver.Options{Method: "lu"}),
		"between 0 and 1":    graph(2, wire, solver.Options{Eps: nan}),
		"negative":           graph(2, wire, solver.Options{Threads: -1}),
		"b has 1 value":      solve([]float64{1}, nil),
		"no solution":        solve([]float64{1, 1}, nil),
		"the guess is NaN":   solve([]float64{1, -1}, []float64{0, nan}),
		"0 weights":          tooFew,
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
