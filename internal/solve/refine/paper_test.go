package refine

import (
	"math"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// solveThrough finishes c, and checks a solve against a known solution.
func solveThrough(t *testing.T, c *format.Chain, o Options, eps float64) Report {
	t.Helper()
	o.Policy.Gauge = precond.SpectralRadius
	if err := policy.Finish(on, c, o.Policy); err != nil {
		t.Fatal(err)
	}
	g := c.Levels[0].Graph
	exact := dense.Gaussian(g.Free(), 1)
	o.OnFallback = func() { t.Error("the solver gave the chain up") }
	x, report := solveOne(t, solverOf(t, c, o), product(g, exact), Goal{Eps: eps})
	if actual := dense.Error(g, x, exact); actual > report.ErrorBound+1e-11 || report.ErrorBound > eps {
		t.Errorf("the error is %g, and its bound %g, for eps = %g", actual, report.ErrorBound, eps)
	}
	return report
}

func TestKMPSolvesEveryFamily(t *testing.T) {
	for i, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			c := Bare(on, gen.New(on, family, 6000, gen.Options{Seed: 1}))
			if r := solveThrough(t, c, Options{Policy: policy.Options{Method: "kmp"}}, []float64{1e-2, 1e-6, 1e-10}[i%3]); r.Iterations > 250 {
				t.Errorf("%d iterations", r.Iterations)
			}
		})
	}
}

func TestPoliciesSolveChimeras(t *testing.T) {
	for seed := range uint64(12) {
		o := gen.Options{Seed: seed, Decades: float64(seed % 3 * 4), Signed: float64(seed%2) / 10, Grounded: float64(seed%4) / 3, Pieces: int(seed % 5)}
		solveThrough(t, Bare(on, gen.Chimera(on, 150, o)), Options{Policy: policy.Options{Method: "paper", Seed: seed}}, 1e-4)
		solveThrough(t, Bare(on, gen.Chimera(on, 900, o)), Options{Policy: policy.Options{Method: "kmp", Kappa: float64(seed % 3 * 100), Seed: seed}}, 1e-6)
	}
}

func TestPaperChainsAreGoodAndSolve(t *testing.T) {
	for _, family := range gen.Families() {
		t.Run(family, func(t *testing.T) {
			c := Bare(on, gen.New(on, family, 300, gen.Options{Seed: 1}))
			solveThrough(t, c, Options{Policy: policy.Options{Method: "paper"}}, 1e-6)
			if good, reason := policy.Goodness(c); !good || !c.Plan.Levels[0].Chebyshev {
				t.Errorf("the chain is not the paper's: %s", reason)
			}
		})
	}
}

func TestPaperRecursesInAGoodChain(t *testing.T) {
	c := Bare(on, gen.New(on, "rough2", 20000, gen.Options{Seed: 1}))
	solveThrough(t, c, Options{Policy: policy.Options{Method: "paper"}}, 1e-8)
	if good, reason := policy.Goodness(c); !good || len(c.Levels) < 5 {
		t.Errorf("the chain has %d levels, want two rounds or more; %s", len(c.Levels), reason)
	}
}

// Each claim holds, and its lower bound is within 15% of the truth.
func TestPaperMeasuresItsSparsifiers(t *testing.T) {
	for i, family := range gen.Families() {
		c := Bare(on, gen.New(on, family, 250, gen.Options{Seed: 1, Decades: float64(i % 3)}))
		o := policy.Options{Method: "paper", Kappa: float64(i % 2 * 8), Seed: uint64(i), Gauge: precond.SpectralRadius}
		if err := policy.Finish(on, c, o); err != nil {
			t.Fatal(err)
		}
		for k, level := range c.Levels {
			claim, isSparsified := level.Step.(*format.Sparsification)
			if !isSparsified {
				continue
			}
			values := dense.Generalized(c.Levels[k+1].Graph, level.Graph)
			least, most := values[0], values[len(values)-1]
			if !(0.85*least < claim.Lower && claim.Lower <= least*(1+1e-9) && most <= claim.Upper*(1+1e-9)) {
				t.Errorf("%s, level %d: the spectrum is [%g, %g], and the claim %+v", family, k, least, most, *claim)
			}
		}
	}
}

func TestPaperFollowsAFixedKappa(t *testing.T) {
	const kappa = 8
	c := Bare(on, gen.New(on, "rough2", 2500, gen.Options{Seed: 1}))
	solveThrough(t, c, Options{Policy: policy.Options{Method: "paper", Kappa: kappa}}, 1e-6)
	if len(c.Levels) < 5 {
		t.Fatalf("the chain has %d levels, want two rounds or more", len(c.Levels))
	}
	for i := 0; i < len(c.Levels)-1; i += 2 {
		lower := c.Levels[i].Step.(*format.Sparsification).Lower
		want := format.Iteration{Steps: int(math.Ceil(1.33 * math.Sqrt(kappa/lower))), Lower: (1 - 2*math.Exp(-2)) / kappa, Upper: (1 + 2*math.Exp(-2)) / lower}
		got := c.Plan.Levels[i]
		if got.Steps != want.Steps || !got.Chebyshev || math.Abs(got.Lower/want.Lower-1)+math.Abs(got.Upper/want.Upper-1) > 1e-12 {
			t.Errorf("level %d iterates by %+v, want %+v", i, got, want)
		}
	}
	if good, reason := policy.Goodness(c); good || !strings.Contains(reason, "shrink") {
		t.Errorf("the chain fails the shrink test, but the verdict is %q", reason)
	}
}

// After k steps on an interval, the error along an eigenvector of the preconditioned matrix
// with the eigenvalue λ is T_k((u+l-2λ)/(u-l)) / T_k((u+l)/(u-l)).
func TestInnerChebyshevMatchesItsClosedForm(t *testing.T) {
	const lower, upper = 0.02, 1.1
	g := gen.New(on, "poisson3", 64, gen.Options{Decades: 1})
	forest := tree.Heaviest(on, g)
	h := sample.Subgraph(on, g, forest, tree.Stretches(on, g, forest), 20, 1)
	var iteration mat.Dense
	iteration.Mul(dense.Pseudoinverse(h), dense.Laplacian(g))
	scaled, _ := sample.ScaleTree(on, h, tree.Heaviest(on, h), 30, 30)
	var eigen mat.Eigen
	var vectors mat.CDense
	eigen.Factorize(&iteration, mat.EigenRight)
	eigen.VectorsTo(&vectors)
	chebyshev := func(k int, x float64) float64 {
		if x > 1 {
			return math.Cosh(float64(k) * math.Acosh(x))
		}
		return math.Cos(float64(k) * math.Acos(x))
	}
	for _, steps := range []int{1, 2, 5, 12} {
		c := Bare(on, g)
		c.Append(&format.Sparsification{}, g)
		c.Append(&format.Sparsification{}, scaled)
		c.Plan = &format.Plan{Method: "paper", Levels: make([]format.Iteration, len(c.Levels))}
		c.Plan.Levels[1] = format.Iteration{Steps: steps, Chebyshev: true, Lower: lower, Upper: upper}
		solver := solverOf(t, c, Options{Outer: "none"})
		for j, value := range eigen.Values(nil) {
			x, z := make([]float64, g.Free()), make([]float64, g.Free())
			for v := range x {
				x[v] = real(vectors.At(v, j))
			}
			if err := solver.Apply(t.Context(), z, dense.Multiply(dense.Laplacian(g), x)); err != nil {
				t.Fatal(err)
			}
			left := chebyshev(steps, (upper+lower-2*real(value)/30)/(upper-lower)) / chebyshev(steps, (upper+lower)/(upper-lower))
			for v := range x {
				if !(math.Abs(x[v]-z[v]-left*x[v]) < 1e-9) {
					t.Fatalf("%d steps leave %g of eigenvector %d, want %g", steps, 1-z[v]/x[v], j, left)
				}
			}
		}
	}
}

func TestPaperFinishesLevelsOfUnstatedQuality(t *testing.T) {
	g := gen.New(on, "rough2", 400, gen.Options{Seed: 1})
	forest := tree.Cluster(on, g)
	c := Bare(on, g)
	c.Append(&format.Sparsification{Upper: 1}, sample.Subgraph(on, g, forest, tree.Stretches(on, g, forest), 100, 1))
	solveThrough(t, c, Options{Policy: policy.Options{Method: "paper"}}, 1e-6)
	if good, reason := policy.Goodness(c); good || !strings.Contains(reason, "level 0 is not sparsified") || c.Plan.Levels[0].Lower != 0 {
		t.Errorf("the verdict is %q, and the outer iteration %+v", reason, c.Plan.Levels[0])
	}
}

func BenchmarkKMP(b *testing.B) {
	g := gen.New(on, "grid2", 1e5, gen.Options{})
	x, load := [][]float64{make([]float64, g.N)}, [][]float64{gen.Load(on, g, 1)}
	for b.Loop() {
		solver := solverOf(b, Bare(on, g), Options{Policy: policy.Options{Method: "kmp"}})
		_, _ = solver.Solve(b.Context(), x, load, Goal{Eps: 1e-8})
	}
}
