package precond_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
)

var (
	grounded = gen.Options{Grounded: 0.02, Decades: 2}
	singular = gen.Options{Decades: 2}
	pieces   = gen.Options{Pieces: 3, Decades: 2}
	crossed  = gen.Options{Signed: 0.3, Grounded: 0.02, Decades: 2}

	direct = policy.Options{Method: "direct"}
	kmp    = policy.Options{Method: "kmp"}
	// closed adds no levels, which leaves a large graph to the smoother.
	closed = policy.Options{Closed: true}

	// bare asks for the linear preconditioner, without an outer iteration.
	bare = precond.Options{Outer: precond.None}
)

// exactChains lose nothing in any step.
var exactChains = []recipe{
	{name: "small", kind: "grid2", size: 100, options: grounded},
	{name: "small and singular", kind: "chimera", size: 100, options: pieces},
	{name: "small and crossed", kind: "grid2", size: 100, options: crossed},
	{name: "a tree", kind: "tree", size: 3000, options: singular},
	{name: "eliminated and shuffled", kind: "road", size: 300, options: grounded, stages: []stage{shuffle, eliminate, shuffle}},
	{name: "direct", kind: "grid2", size: 2500, options: grounded, policy: direct},
	{name: "direct and singular", kind: "knn", size: 1500, options: pieces, policy: direct},
	{name: "direct and crossed", kind: "poisson3", size: 1000, options: crossed, policy: direct},
	{name: "eliminated, then direct", kind: "road", size: 6000, options: singular, stages: []stage{eliminate, shuffle}, policy: direct},
}

// cycles are small enough for dense algebra, and have no inner iteration.
var cycles = []recipe{
	{name: "two levels", kind: "grid2", size: 144, options: grounded, stages: []stage{aggregate}},
	{name: "three levels", kind: "grid2", size: 144, options: singular, stages: []stage{aggregate, aggregate}},
	{name: "pieces", kind: "knn", size: 150, options: pieces, stages: []stage{aggregate, shuffle, aggregate}},
	{name: "crossed", kind: "grid2", size: 144, options: crossed, stages: []stage{aggregate, aggregate}},
	{name: "covered", kind: "grid2", size: 100, options: crossed, stages: []stage{cover, aggregate}},
	{name: "among eliminations", kind: "road", size: 150, options: grounded, stages: []stage{eliminate, aggregate, eliminate}},
}

// roughChains need an outer iteration.
var roughChains = []recipe{
	{name: "multigrid", kind: "grid2", size: 2500, options: grounded},
	{name: "crossed multigrid", kind: "poisson3", size: 3000, options: crossed},
	{name: "multigrid below elimination", kind: "road", size: 6000, options: singular},
	{name: "a K-cycle", kind: "grid2", size: 20000, options: singular},
	{name: "filtered", kind: "expander", size: 4000, options: gen.Options{Grounded: 0.02, Decades: 9}, stages: []stage{aggregate}},
	{name: "a smoother", kind: "grid2", size: 900, options: grounded, policy: closed},
	{name: "sampled elimination", kind: "grid2", size: 900, options: grounded, stages: []stage{sample}},
	{name: "kmp", kind: "poisson3", size: 8000, options: grounded, policy: kmp},
	{name: "kmp on a cover", kind: "grid2", size: 900, options: crossed, policy: kmp},
}

// scattered gets Gauss-Seidel in float32, and Jacobi in float64.
var scattered = recipe{name: "scattered", kind: "expander", size: 3000}

func forEach(t *testing.T, recipes []recipe, test func(*testing.T, recipe)) {
	for _, r := range recipes {
		t.Run(r.name, func(t *testing.T) {
			t.Parallel()
			test(t, r)
		})
	}
}

func TestAnExactChainIsTheInverse(t *testing.T) {
	forEach(t, exactChains, func(t *testing.T, r recipe) {
		for _, options := range []precond.Options{{}, {Single: true}, bare} {
			c := r.compile(t, options)
			if c.Core != -1 || c.workspace.Outer != nil {
				t.Errorf("%+v: it iterates on level %d", options, c.Core)
			}
			x, b := c.problem(1)
			if err := dense.Error(c.graph, c.apply(b), x); !(err < 1e-11) {
				t.Errorf("%+v: the error is %g", options, err)
			}
		}
	})
}

func TestTheInverseOfADoubleCoverIsTheInverse(t *testing.T) {
	c := recipe{kind: "grid2", size: 900, options: crossed, stages: []stage{cover}, policy: direct}.compile(t, bare)
	x, b := c.problem(1)
	if err := dense.Error(c.graph, c.apply(b), x); !(err < 1e-11) {
		t.Errorf("the error is %g", err)
	}
}

// Chebyshev's inner iterations keep that so. Conjugate gradients' would not.
func TestWithoutAnOuterIterationItIsLinearSymmetricAndPositive(t *testing.T) {
	forEach(t, slices.Concat(cycles, roughChains), func(t *testing.T, r recipe) {
		for _, r.appliesOnce = range []bool{true, false} {
			c := r.compile(t, bare)
			_, u := c.problem(1)
			_, v := c.problem(2)
			mu, mv := c.apply(u), c.apply(v)

			got := c.apply(floats.AddScaledTo(make([]float64, c.N), u, -3, v))
			want := floats.AddScaledTo(make([]float64, c.N), mu, -3, mv)
			if err := dense.Error(c.graph, got, want); !(err < 1e-10) {
				t.Errorf("applied once %t: M(u - 3v) differs from Mu - 3Mv by %g", r.appliesOnce, err)
			}
			uu, vv := floats.Dot(u, mu), floats.Dot(v, mv)
			if !(uu > 0 && vv > 0) {
				t.Errorf("applied once %t: uᵀMu is %g, and vᵀMv is %g", r.appliesOnce, uu, vv)
			}
			uv, vu := floats.Dot(u, mv), floats.Dot(v, mu)
			if !(math.Abs(uv-vu) < 1e-10*math.Sqrt(uu*vv)) {
				t.Errorf("applied once %t: uᵀMv is %g, and vᵀMu is %g", r.appliesOnce, uv, vu)
			}
		}
	})
}

// With Galerkin coarse graphs and a smoother that converges, a V-cycle never overshoots: 0 ≺ MA ⪯ 1.
// Its coarse correction lifts the lowest eigenvalue, which a smoother alone leaves near that of D⁻¹A.
func TestTheSpectrumOfAVCycleIsPositiveAndAtMostOne(t *testing.T) {
	forEach(t, cycles, func(t *testing.T, r recipe) {
		r.appliesOnce = true
		least, most := r.compile(t, bare).spectrum(t)
		if !(0.1 < least && 0.99 < most && most < 1+1e-9) {
			t.Errorf("the spectrum is [%g, %g], want it to start above 0.1 and end at 1", least, most)
		}
	})
}

// Two sweeps are Chebyshev's polynomial of degree 2 for [0.1, 2]. An even expander's D⁻¹A has its spectrum within that.
func TestTheSpectrumOfASmootherIsChebyshevs(t *testing.T) {
	t.Parallel()
	c := recipe{kind: "expander", size: policy.DirectSize + 1, policy: closed}.compile(t, bare)
	ripple := 1 / math.Cosh(2*math.Acosh(2.1/1.9))
	least, most := c.spectrum(t)
	if !(least > 1-ripple && math.Abs(most-(1+ripple)) < 1e-3) {
		t.Errorf("the spectrum is [%g, %g], want it to start above %g and end at %g", least, most, 1-ripple, 1+ripple)
	}
}

// A subgraph H ⪯ A that is solved exactly gives MA ⪰ 1, and the two agree on some vector.
func TestTheSpectrumUnderASubgraphStartsAtOne(t *testing.T) {
	t.Parallel()
	c := recipe{kind: "grid2", size: 196, options: grounded, stages: []stage{thin}}.compile(t, bare)
	if least, most := c.spectrum(t); !(math.Abs(least-1) < 1e-8 && most > 1.1) {
		t.Errorf("the spectrum is [%g, %g], want it to start at 1 and to reach beyond", least, most)
	}
}

func TestSmoothingNarrowsTheSpectrumUnderASubgraph(t *testing.T) {
	t.Parallel()
	r := recipe{kind: "grid2", size: 196, stages: []stage{thin}}
	plainLeast, plainMost := r.compile(t, bare).spectrum(t)
	r.policy = kmp
	if least, most := r.compile(t, bare).spectrum(t); !(least > 0 && 4*most/least < plainMost/plainLeast) {
		t.Errorf("the spectrum is [%g, %g], and [%g, %g] without a smoother", least, most, plainLeast, plainMost)
	}
}

// With A ⪯ H ⪯ K·A, and H solved to within 1 ± 2e⁻², the spectrum is within [(1 - 2e⁻²)/K, 1 + 2e⁻²].
func TestTheSpectrumOfThePapersChainIsWithinItsClaim(t *testing.T) {
	const slack = 2 / (math.E * math.E)
	for _, row := range []struct {
		kappa  float64
		rounds int
	}{{100, 1}, {10, 2}} {
		t.Run(fmt.Sprint("κ ", row.kappa), func(t *testing.T) {
			t.Parallel()
			c := recipe{kind: "grid2", size: 196, policy: policy.Options{Method: "paper", Kappa: row.kappa, Gauge: precond.SpectralRadius}}.compile(t, bare)
			if rounds := len(c.steps) / 2; rounds != row.rounds {
				t.Fatalf("the chain has %d rounds, want %d", rounds, row.rounds)
			}
			claim := c.steps[0].(*format.Sparsification)
			lower, upper := (1-slack)/claim.Upper, (1+slack)/claim.Lower
			if least, most := c.spectrum(t); !(lower <= least && most <= upper) {
				t.Errorf("the spectrum is [%g, %g], want it within [%g, %g]", least, most, lower, upper)
			}
		})
	}
}

func TestABlockGivesTheSameBitsAsEachColumnAlone(t *testing.T) {
	const iterations = 3
	forEach(t, slices.Concat(exactChains, roughChains, []recipe{scattered}), func(t *testing.T, r recipe) {
		for _, single := range []bool{false, true} {
			c := r.compile(t, precond.Options{Single: single})
			if !c.Blocks {
				t.Fatal("it takes no blocks")
			}
			if r.name == scattered.name && single && c.Storage() != precond.CSB {
				t.Fatal("it is not swept by Gauss-Seidel")
			}
			// The block has a column of zeros, columns of very different sizes, and a spare place.
			block := [][]float64{make([]float64, c.N)}
			for j := range kernel.Width - 2 {
				_, b := c.problem(uint64(j))
				floats.Scale(math.Pow10(20*j-50), b)
				block = append(block, b)
			}
			for j, together := range c.applyTo(block, iterations) {
				if alone := c.applyTo(block[j:j+1], iterations)[0]; !slices.Equal(together, alone) {
					t.Errorf("in float32 %t: column %d differs by %g", single, j, floats.Distance(together, alone, math.Inf(1)))
				}
			}
		}
	})
}

func TestFloat32AgreesWithFloat64ToItsPrecision(t *testing.T) {
	const iterations = 2
	forEach(t, roughChains, func(t *testing.T, r recipe) {
		double := r.compile(t, precond.Options{})
		single := r.compile(t, precond.Options{Single: true})
		_, b := double.problem(1)
		want := double.applyTo([][]float64{b}, iterations)[0]
		got := single.applyTo([][]float64{b}, iterations)[0]
		// A difference far below float32's rounding would mean that it was not used.
		if err := dense.Error(double.graph, got, want); !(1e-10 < err && err < 1e-5) {
			t.Errorf("they differ by %g", err)
		}
	})
}
