package refine

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/tree"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/null"
)

// reduced is Bare, once signs are changed to remove negative edges.
func reduced(t testing.TB, g *graph.Graph) *format.Chain {
	t.Helper()
	c, err := system.Bare(on, g)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func solverOf(t testing.TB, c *format.Chain, o Options) *Workspace {
	t.Helper()
	s, err := New(t.Context(), on, c, o)
	if err != nil {
		t.Fatal(err)
	}
	return s.NewWorkspace(on)
}

func solveOne(t testing.TB, s *Workspace, b []float64, goal Goal) ([]float64, Report) {
	t.Helper()
	x := make([]float64, len(b))
	reports, err := s.Solve(t.Context(), [][]float64{x}, [][]float64{b}, goal)
	if err != nil {
		t.Fatal(err)
	}
	return x, reports[0]
}

// product returns Ax, edge by edge.
func product(g *graph.Graph, x []float64) []float64 {
	x, y := append(slices.Clone(x), 0), make([]float64, len(x)+1)
	for u := range g.Free() {
		to, weight := g.Row(u)
		for k, v := range to {
			sign := math.Copysign(1, weight[k])
			current := math.Abs(weight[k]) * (x[u] - sign*x[v])
			y[u], y[v] = y[u]+current, y[v]-sign*current
		}
	}
	return y[:g.Free()]
}

func variety(seed uint64, decades float64) gen.Options {
	return gen.Options{Seed: seed, Decades: decades, Signed: 0.2 * float64(seed%2), Grounded: 0.05 * float64(seed/2%2), Pieces: 1 + 2*int(seed/4%2)}
}

func TestBoundIsAlwaysTrue(t *testing.T) {
	proved, cases := 0, 0
	for seed := range uint64(320) {
		n := 3 + int(seed%40)
		if seed%27 == 0 {
			n = policy.DirectSize + 30
		}
		c := reduced(t, gen.Chimera(on, n, variety(seed, []float64{18, 18, 9}[seed%3])))
		g := c.Levels[0].Graph
		if g.Edges() > 4*n && n > policy.DirectSize {
			continue
		}
		b := dense.Gaussian(n, seed)
		if seed%5 < 2 { // Such a load is huge on heavy edges and tiny on faint ones.
			b = product(g, b)
		}
		exact, s := bigSolve(g, b), solverOf(t, c, Options{Policy: policy.Options{Seed: seed}})
		for _, goal := range []Goal{{Eps: 1e-2}, {Eps: 1e-6}, {Eps: 1e-10}, {Eps: 1e-17}, {MaxIter: 1, Prove: true}} {
			x, report := solveOne(t, s, b, goal)
			if actual := bigError(g, x, exact); !(actual <= report.ErrorBound) || (goal.Eps > 0 && report.Met != (report.ErrorBound <= goal.Eps)) {
				t.Errorf("seed %d, %+v: the error is %g, but the report is %+v", seed, goal, actual, report)
			}
			if goal.Eps == 1e-6 {
				if cases++; report.Met {
					proved++
				}
			}
		}
	}
	if proved < cases*97/100 {
		t.Errorf("only %d of %d systems were proved to 1e-6", proved, cases)
	}
}

func TestSmallSystemsAreRightInEveryEntry(t *testing.T) {
	for seed := range uint64(60) {
		c := reduced(t, gen.Chimera(on, 12, variety(seed, 12)))
		g := c.Levels[0].Graph
		b := product(g, dense.Gaussian(12, seed))
		x, _ := solveOne(t, solverOf(t, c, Options{}), b, Goal{Eps: 1e-2})
		for v, exact := range bigSolve(g, b) {
			if want, _ := exact.Float64(); math.Abs(x[v]-want) > 1e-9 {
				t.Errorf("seed %d: x[%d] = %v, not %v", seed, v, x[v], want)
			}
		}
	}
}

func TestAutoSolvesEveryFamily(t *testing.T) {
	for _, family := range gen.Families() {
		c := reduced(t, gen.New(on, family, 10000, gen.Options{Seed: 1}))
		g := c.Levels[0].Graph
		want := dense.Gaussian(g.Free(), 2)
		if err := cmp.Or(policy.Finish(on, c, policy.Options{}), c.Validate()); err != nil {
			t.Errorf("%s: %v", family, err)
		}
		for i, goal := range []Goal{{Eps: 1e-2}, {Eps: 1e-6}, {Eps: 1e-10}, {Eps: 1e-6}} {
			s := solverOf(t, c, Options{Outer: []string{"cg", "chebyshev"}[i/3], OnFallback: func() { t.Errorf("%s: the chain was too weak", family) }})
			x, report := solveOne(t, s, product(g, want), goal)
			if actual := dense.Error(g, x, want); !report.Met || actual > report.ErrorBound+1e-11 || report.ErrorBound > goal.Eps {
				t.Errorf("%s, %+v: the error is %g, and the report %+v", family, goal, actual, report)
			}
		}
	}
}

func TestChimerasAreSolved(t *testing.T) {
	for seed := range uint64(64) {
		c := reduced(t, gen.Chimera(on, 100<<(seed%7), variety(seed, float64(seed/8%2*6))))
		g := c.Levels[0].Graph
		want := dense.Gaussian(g.Free(), seed)
		b := product(g, want)
		x, report := solveOne(t, solverOf(t, c, Options{Policy: policy.Options{Seed: seed}}), b, Goal{Eps: 1e-8, Tol: 1e-8})
		residual := distance(product(g, x), b) / distance(b, make([]float64, len(b)))
		if actual := dense.Error(g, x, want); !report.Met || actual > 1e-8 || math.Abs(residual-report.Residual) > 1e-14 {
			t.Errorf("seed %d: error %g, residual %g, report %+v", seed, actual, residual, report)
		}
	}
}

func distance(x, y []float64) (sum float64) {
	for v := range x {
		sum += (x[v] - y[v]) * (x[v] - y[v])
	}
	return math.Sqrt(sum)
}

func TestBytesDependOnNeitherThreadsNorNeighboursNorStorage(t *testing.T) {
	defer func(usual *host.Host) { on = usual }(on)
	for _, family := range []string{"road", "knn", "signed3", "expander", "ipm"} {
		g := gen.New(on, family, 70000, gen.Options{Seed: 3})
		// A pair of points takes other rounds than the random loads beside it.
		b := [][]float64{gen.Load(on, g, 1), make([]float64, g.Free()), gen.Load(on, g, 2), gen.Load(on, g, 3), make([]float64, g.Free()), gen.Load(on, g, 4)}
		b[4][0], b[4][g.To[0]] = 1, -1
		goal := Goal{Eps: 1e-6}
		on = host.New(1)
		alone := solverOf(t, reduced(t, g), Options{})
		third, _ := solveOne(t, alone, b[2], goal)
		fifth, _ := solveOne(t, alone, b[4], goal)

		on = host.New(8)
		c, x := reduced(t, g), make([][]float64, len(b))
		for j := range x {
			x[j] = dense.Gaussian(g.Free(), 9)
		}
		if err := policy.Finish(on, c, policy.Options{}); err != nil {
			t.Fatal(err)
		}
		if _, err := solverOf(t, c, Options{}).Solve(t.Context(), x, b, goal); err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(x[2], third) || !slices.Equal(x[4], fifth) || !slices.Equal(x[1], b[1]) {
			t.Errorf("%s: the solutions differ", family)
		}
	}
}

func TestBlocksGiveTheBytesOfSingleColumns(t *testing.T) {
	const columns = kernel.Width + 1
	kinds := []func(c *format.Chain) (Options, Goal){
		func(*format.Chain) (Options, Goal) { return Options{}, Goal{Eps: 1e-9} },
		func(*format.Chain) (Options, Goal) {
			return Options{Policy: policy.Options{Method: "kmp"}}, Goal{Tol: 1e-7, Warm: true}
		},
		func(*format.Chain) (Options, Goal) { return Options{}, Goal{Tol: 1e-30, MaxIter: 300} },
		func(c *format.Chain) (Options, Goal) {
			sparsifyToTree(c)
			return Options{}, Goal{Eps: 1e-8}
		},
	}
	for seed := range uint64(32) {
		c := reduced(t, gen.Chimera(on, 100<<(seed%5), variety(seed/4, float64(seed%3*9))))
		options, goal := kinds[seed%4](c)
		s, g := solverOf(t, c, options), c.Levels[0].Graph
		var x, b [columns][]float64
		for j := range b {
			x[j], b[j] = dense.Gaussian(g.Free(), 99), gen.Load(on, g, uint64(j))
			if j%2 == 1 {
				b[j] = product(g, b[j])
			}
		}
		together, err := s.Solve(t.Context(), x[:], b[:], goal)
		if err != nil {
			t.Fatal(err)
		}
		for j := range b {
			alone := dense.Gaussian(g.Free(), 99)
			if reports, err := s.Solve(t.Context(), [][]float64{alone}, b[j:j+1], goal); err != nil || reports[0] != together[j] || !slices.Equal(alone, x[j]) {
				t.Fatalf("seed %d, column %d: %+v in a block, and %+v alone (%v)", seed, j, together[j], reports, err)
			}
		}
	}
}

func TestARenumberedSystemIsAnsweredInItsOwnOrder(t *testing.T) {
	mesh := gen.New(on, "rough2", 48000, gen.Options{Pieces: 3})
	shuffle := make([]int32, mesh.N)
	for i, v := range random.New(1).Perm(mesh.N) {
		shuffle[i] = int32(v)
	}
	g := graph.Renumbered(on, mesh, shuffle)
	b := gen.Load(on, g, 1)
	for _, stored := range []bool{false, true} {
		c, levels := Bare(on, g), 1
		asked := policy.Options{OnLevel: func(int, *graph.Graph, format.Step) { levels++ }}
		if stored && policy.Finish(on, c, asked) != nil {
			t.Fatal("the chain cannot be finished")
		}
		s := solverOf(t, c, Options{Policy: asked})
		x, report := solveOne(t, s, b, Goal{Eps: 1e-8, Tol: 1e-8})
		residual, projected := distance(product(g, x), b)/distance(b, make([]float64, len(b))), slices.Clone(x)
		null.New(on, null.OfGraph(on, g), g.Free()).Project(on, projected)
		if s.order == nil || s.Levels() != levels || !report.Met || residual > 1e-8 || distance(x, projected) > 1e-8 {
			t.Errorf("stored %v: residual %g, report %+v", stored, residual, report)
		}
		if warm, err := s.Solve(t.Context(), [][]float64{x}, [][]float64{b}, Goal{Tol: 1e-7, Warm: true}); err != nil || warm[0].Iterations > 0 {
			t.Errorf("stored %v: from the solution, %+v, %v", stored, warm, err)
		}
		if z := make([]float64, len(b)); solverOf(t, c, Options{Outer: "none"}).Apply(t.Context(), z, b) != nil || dense.Error(g, z, x) > 0.9 {
			t.Errorf("the preconditioner leaves an error of %g", dense.Error(g, z, x))
		}
	}
}

func TestAFalseRenumberingDoesNotChangeTheSystem(t *testing.T) {
	g := gen.New(on, "rough2", 3000, gen.Options{})
	order := graph.BreadthFirst(on, graph.Adjacency[float32](on, g, g.N, 1))
	for _, factor := range []float64{1, 1.5} {
		c, next := Bare(on, g), graph.Renumbered(on, g, order)
		next.Weight[77] *= factor
		c.Append(&format.Renumbering{Order: order}, next)
		want, s := dense.Gaussian(g.N, 1), solverOf(t, c, Options{})
		x, report := solveOne(t, s, product(g, want), Goal{Eps: 1e-9})
		if actual := dense.Error(g, x, want); !report.Met || actual > 1e-9 || (s.order != nil) != (factor == 1) {
			t.Errorf("a weight times %g: error %g, report %+v", factor, actual, report)
		}
	}
}

func TestOnlyASystemGroundedEverywhereGoesWithoutLevels(t *testing.T) {
	mesh := gen.New(on, "grid2", 10000, gen.Options{})
	for ungrounded, wantOne := range map[int]bool{0: true, 1000: false} {
		excess := slices.Repeat([]float64{0.1}, mesh.N)
		clear(excess[:ungrounded])
		c := Bare(on, graph.WithGround(on, mesh, excess))
		if report := solveThrough(t, c, Options{}, 1e-8); (len(c.Levels) == 1) != wantOne || report.Iterations > 70 {
			t.Errorf("%d vertices ungrounded: %d levels, %+v", ungrounded, len(c.Levels), report)
		}
	}
}

func TestExtremeScalesSolveAlike(t *testing.T) {
	g := gen.New(on, "rough2", 2000, gen.Options{Seed: 1})
	b := gen.Load(on, g, 1)
	want, _ := solveOne(t, solverOf(t, reduced(t, g), Options{}), b, Goal{Eps: 1e-10})
	for _, scales := range [][2]float64{{1e300, 1e300}, {1e-300, 1e-300}, {1e300, 1e10}, {1e-300, 1e-10}, {1, 1e300}} {
		weight, load := slices.Clone(g.Weight), slices.Clone(b)
		parallel.Scale(on, weight, weight, scales[0])
		parallel.Scale(on, load, load, scales[1])
		x, report := solveOne(t, solverOf(t, reduced(t, graph.Reweighted(on, g, weight)), Options{}), load, Goal{Eps: 1e-9})
		parallel.Scale(on, x, x, scales[0]/scales[1])
		if actual := dense.Error(g, x, want); !report.Met || actual > 2e-9 {
			t.Errorf("%v: error %g, report %+v", scales, actual, report)
		}
	}
}

func TestSolutionBeyondFloat64IsNotMet(t *testing.T) {
	for _, scales := range [][2]float64{{1e300, 1e-300}, {1e-300, 1e300}, {1e-30, 1e290}, {1e30, 1e-290}} {
		g := graph.Reweighted(on, gen.Path(on, 3), []float64{scales[0], scales[0]})
		x, report := solveOne(t, solverOf(t, reduced(t, g), Options{}), []float64{scales[1], 0, -scales[1]}, Goal{Eps: 1e-6})
		if report.Met || math.IsNaN(x[0]) {
			t.Errorf("%v: x = %v, report %+v", scales, x, report)
		}
	}
}

// sparsifyToTree gives c a poor level.
func sparsifyToTree(c *format.Chain) {
	graph.Unfold(on, c)
	g := c.Last().Graph
	weight := slices.Clone(g.Weight)
	for k, member := range tree.Heaviest(on, g).Member {
		if !member {
			weight[k] = 0
		}
	}
	c.Append(&format.Sparsification{}, graph.Reweighted(on, g, weight))
}

func TestPoorChainGivesWayToAStrongerOne(t *testing.T) {
	c := reduced(t, gen.New(on, "grid2", 20000, gen.Options{}))
	g := c.Levels[0].Graph
	sparsifyToTree(c)
	fallbacks := 0
	s := solverOf(t, c, Options{OnFallback: func() { fallbacks++ }})
	_, report := solveOne(t, s, gen.Load(on, g, 1), Goal{Tol: 1e-8})
	if fallbacks != 1 || !s.FellBack() || !report.Met || report.Iterations > 120 {
		t.Errorf("%d fallbacks, report %+v", fallbacks, report)
	}
}

func TestPoorChainIsKeptOnRequest(t *testing.T) {
	c := reduced(t, gen.New(on, "grid2", 6000, gen.Options{}))
	b := gen.Load(on, c.Levels[0].Graph, 1)
	sparsifyToTree(c)
	s := solverOf(t, c, Options{NoFallback: true, OnFallback: func() { t.Error("it changed chains") }})
	if _, report := solveOne(t, s, b, Goal{Tol: 1e-8}); !report.Met || report.Iterations < 200 {
		t.Errorf("%+v", report)
	}
}

// The eigenvalues of one tree against another on the same edges are the ratios of their weights.
func TestConditionIsThatOfTheGivenLevels(t *testing.T) {
	g := gen.Path(on, 301)
	weight := make([]float64, g.Edges())
	for k := range weight {
		weight[k] = float64(1 + k%50)
	}
	c := reduced(t, g)
	c.Append(&format.Sparsification{}, graph.Reweighted(on, g, weight))
	s := solverOf(t, c, Options{})
	solveOne(t, s, gen.Load(on, g, 1), Goal{Tol: 1e-8})
	if got := s.Condition(); math.Abs(got/50-1) > 0.02 || s.FellBack() {
		t.Errorf("the condition is %g, and fallback %v", got, s.FellBack())
	}
}

func TestChebyshevGivesUpAPoorChain(t *testing.T) {
	c := reduced(t, bridged(2, 1500, 1e-8))
	_, report := solveOne(t, solverOf(t, c, Options{Outer: "chebyshev"}), gen.Load(on, c.Levels[0].Graph, 1), Goal{Eps: 1e-6})
	if !report.Met || report.Iterations > 5000 {
		t.Errorf("%+v", report)
	}
}

func TestChebyshevRecoversFromWrongBounds(t *testing.T) {
	for _, bounds := range [][2]float64{{0.01, 0.02}, {0.99, 1.01}} {
		c := reduced(t, gen.New(on, "grid2", 3000, gen.Options{}))
		if err := policy.Finish(on, c, policy.Options{}); err != nil {
			t.Fatal(err)
		}
		c.Plan.Levels[0] = format.Iteration{Chebyshev: true, Lower: bounds[0], Upper: bounds[1]}
		s := solverOf(t, c, Options{OnFallback: func() { t.Errorf("%v: it changed chains", bounds) }})
		if _, report := solveOne(t, s, gen.Load(on, c.Levels[0].Graph, 1), Goal{Eps: 1e-8}); !report.Met || report.Iterations > 300 {
			t.Errorf("%v: %+v", bounds, report)
		}
	}
}

func TestLimitsAndGuesses(t *testing.T) {
	g := gen.New(on, "poisson3", 5000, gen.Options{})
	s, b := solverOf(t, reduced(t, g), Options{}), gen.Load(on, g, 1)
	x, cut := solveOne(t, s, b, Goal{Tol: 1e-10, MaxIter: 3})
	if cut.Met || cut.Iterations != 3 || cut.Residual > 0.1 {
		t.Errorf("three iterations: %+v", cut)
	}
	_, cold := solveOne(t, s, b, Goal{Tol: 1e-10})
	for _, most := range []int{cold.Iterations - 1, 0} {
		warm, err := s.Solve(t.Context(), [][]float64{x}, [][]float64{b}, Goal{Tol: 1e-10, Warm: true})
		if err != nil || !warm[0].Met || warm[0].Iterations > most {
			t.Errorf("from a guess: %+v, %v; from zero: %+v", warm, err, cold)
		}
	}
	if _, floor := solveOne(t, s, b, Goal{Tol: 1e-20}); floor.Met || floor.Residual > 1e-14 || floor.Iterations > 100 {
		t.Errorf("below float64's reach: %+v", floor)
	}
}

func TestDeficit(t *testing.T) {
	g := gen.New(on, "poisson3", 1000, gen.Options{})
	want := dense.Gaussian(g.Free(), 1)
	for deficit, wantErr := range map[float64]error{0.1: nil, 2: ErrIndefinite} {
		c, b, x := reduced(t, g), product(g, want), make([]float64, g.Free())
		c.Problem.Shortfall = slices.Repeat([]float64{deficit}, g.Free())
		for v := range b {
			b[v] -= deficit * want[v]
		}
		reports, err := solverOf(t, c, Options{}).Solve(t.Context(), [][]float64{x}, [][]float64{b}, Goal{Tol: 1e-10, Prove: true})
		if !errors.Is(err, wantErr) || (err == nil && (distance(x, want) > 1e-7 || !math.IsInf(reports[0].ErrorBound, 1))) {
			t.Errorf("deficit %g: %+v, %v", deficit, reports, err)
		}
	}
}

func TestApplyIsLinearAndSymmetric(t *testing.T) {
	for _, family := range []string{"grid2", "road", "expander", "signed3"} {
		c := reduced(t, gen.New(on, family, 8000, gen.Options{}))
		s, n := solverOf(t, c, Options{Outer: "none"}), c.Levels[0].Graph.Free()
		u, v, sum := dense.Gaussian(n, 1), dense.Gaussian(n, 2), make([]float64, n)
		for i := range sum {
			sum[i] = 2*u[i] - v[i]
		}
		images := [3][]float64{make([]float64, n), make([]float64, n), make([]float64, n)}
		for k, r := range [][]float64{u, v, sum} {
			if err := s.Apply(t.Context(), images[k], r); err != nil {
				t.Fatal(err)
			}
		}
		var uv, vu, uu, defect float64
		for i := range n {
			uv, vu, uu = uv+u[i]*images[1][i], vu+v[i]*images[0][i], uu+u[i]*images[0][i]
			defect = max(defect, math.Abs(2*images[0][i]-images[1][i]-images[2][i]))
		}
		if !(uu > 0) || math.Abs(uv-vu) > 1e-10*uu || defect > 1e-9 {
			t.Errorf("%s: uᵀMv = %g, vᵀMu = %g, uᵀMu = %g, defect %g", family, uv, vu, uu, defect)
		}
	}
}

func TestWrongComponentsProveNothing(t *testing.T) {
	c := &format.Chain{Problem: &format.Problem{Unknowns: 3}, Levels: []format.Level{{Graph: gen.Path(on, 3)}}}
	if _, report := solveOne(t, solverOf(t, c, Options{}), []float64{1, 0, 0}, Goal{Eps: 0.5}); report.Met {
		t.Errorf("a load outside the range was solved: %+v", report)
	}
}

func BenchmarkSetUp(b *testing.B) {
	benchmarkFamilies(b, func(b *testing.B, c *format.Chain) {
		for b.Loop() {
			solverOf(b, &format.Chain{Problem: c.Problem, Levels: []format.Level{{Graph: c.Levels[0].Graph}}}, Options{})
		}
	})
}

func BenchmarkSolve(b *testing.B) {
	benchmarkFamilies(b, func(b *testing.B, c *format.Chain) {
		s, load := solverOf(b, c, Options{}), gen.Load(on, c.Levels[0].Graph, 1)
		for name, goal := range map[string]Goal{"tol": {Tol: 1e-8}, "eps": {Eps: 1e-8}} {
			b.Run(name, func(b *testing.B) {
				for b.Loop() {
					_, report := solveOne(b, s, load, goal)
					b.ReportMetric(float64(report.Iterations), "iterations")
				}
			})
		}
	})
}

func benchmarkFamilies(b *testing.B, run func(*testing.B, *format.Chain)) {
	for _, family := range gen.Families() {
		b.Run(family, func(b *testing.B) { run(b, reduced(b, gen.New(on, family, 1e6, gen.Options{Seed: 1}))) })
	}
}
