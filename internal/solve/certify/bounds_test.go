package certify_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/system"
)

const seeds = 40

// A solved is a problem with a right-hand side and its true solution, both in the checker's scale.
type solved struct {
	*problem
	checker  *certify.Checker
	rhs      *certify.RHS
	b        []float64
	solution vector
}

func newSolved(p *problem, c *certify.Checker, b []float64) *solved {
	s := &solved{problem: p, checker: c, rhs: c.NewRHS(b, system.Origin{})}
	s.b = scaled(b, s.rhs.Scale)
	s.solution = p.solve(p.given(), s.b)
	return s
}

func (s *solved) prove(x []float64) certify.Bounds {
	_, bounds := s.checker.Prove(s.rhs, x, kernel.NewVector[float64](on, len(x)), &certify.Method{})
	return bounds
}

// errors returns x's true ones.
func (s *solved) errors(x []float64) (energy, entry float64) {
	e := widened(x).minus(s.solution)
	return s.symmetric().norm(e), s.largestEntry(e.rounded())
}

// off returns the solution with an error of some shape, whose largest entry is a share of the solution's.
func (s *solved) off(shape []float64, share float64) []float64 {
	x := s.solution.rounded()
	largest := floats.Norm(shape, math.Inf(1))
	if largest == 0 {
		return x
	}
	return plus(x, share*floats.Norm(x, math.Inf(1)), scaled(shape, 1/largest))
}

// response returns the solution for other sources. As an error, it has a small residual for its size.
func (s *solved) response(sources []float64) []float64 { return s.solve(s.given(), sources).rounded() }

// candidates returns some wrong solutions, by name.
func (s *solved) candidates(seed uint64) map[string][]float64 {
	n := len(s.b)
	ones := slices.Repeat([]float64{1}, n)
	point := unit(n, int(seed)%n)
	shapes := map[string][]float64{
		"noise":                   dense.Gaussian(n, seed+1),
		"a spike":                 point,
		"a shift":                 ones,
		"a point's response":      s.response(point),
		"an even load's response": s.response(ones),
	}
	if s.Deficit != nil {
		shapes["the deficit's response"] = s.response(s.Deficit)
	}
	candidates := map[string][]float64{
		"zero":                   make([]float64, n),
		"the solution, rounded":  s.solution.rounded(),
		"the graph's own":        s.solve(problemOf(s.graph).symmetric(), s.b).rounded(),
		"the symmetric matrix's": s.solve(s.symmetric(), s.b).rounded(),
	}
	for name, shape := range shapes {
		for _, share := range []float64{1e-15, 1e-9, 1e-2, 1e12} {
			candidates[fmt.Sprintf("%s of %g", name, share)] = s.off(shape, share)
		}
	}
	return candidates
}

// checkBounds fails if a bound on any candidate is false, or is missing.
func (s *solved) checkBounds(t *testing.T, seed uint64) {
	t.Helper()
	s.checkProof(t, seed, s.prove)
	if s.checker.CanProvePlainly() {
		s.checkProof(t, seed, s.provePlainly)
	}
}

func (s *solved) provePlainly(x []float64) certify.Bounds {
	r := kernel.NewVector[float64](on, len(x))
	_, bounds, _ := s.checker.ProvePlainly(s.rhs, x, r, &certify.Method{})
	return bounds
}

func (s *solved) checkProof(t *testing.T, seed uint64, prove func([]float64) certify.Bounds) {
	t.Helper()
	for name, x := range s.candidates(seed) {
		bounds := prove(x)
		energy, entry := s.errors(x)
		if !(energy <= bounds.Energy.Error && bounds.Energy.Error < math.MaxFloat64) {
			t.Errorf("seed %d, %s: the error in energy is %g, and its bound %g", seed, name, energy, bounds.Energy.Error)
		}
		if !(entry <= bounds.Entries.Error && bounds.Entries.Error < math.MaxFloat64) {
			t.Errorf("seed %d, %s: an entry is wrong by %g, and the bound is %g", seed, name, entry, bounds.Entries.Error)
		}
		size := s.symmetric().norm(widened(x))
		if claimed := max(bounds.Energy.Size, bounds.Tamed.Size); !(claimed <= size) {
			t.Errorf("seed %d, %s: x has the norm %g, and is said to have at least %g", seed, name, size, claimed)
		}
		if largest := s.largestEntry(x); bounds.Entries.Size != largest {
			t.Errorf("seed %d, %s: the largest entry is %g, and is said to be %g", seed, name, largest, bounds.Entries.Size)
		}
	}
}

// rightSide returns noise, or for odd seeds what noise in x gives, so that penalty rows and heavy edges fill b.
func (p *problem) rightSide(seed uint64) []float64 {
	noise := dense.Gaussian(p.graph.Free(), seed)
	if seed%2 == 0 {
		return noise
	}
	return p.given().times(widened(noise)).rounded()
}

func TestBoundsAreNeverBelowTheTrueError(t *testing.T) {
	for _, f := range families {
		t.Run(f.name, func(t *testing.T) {
			t.Parallel()
			provable := 0
			for seed := range uint64(seeds) {
				p := f.draw(seed)
				c := p.checker(certify.Options{})
				if c.Provable(on) {
					provable++
					newSolved(p, c, p.rightSide(seed)).checkBounds(t, seed)
				}
			}
			if provable < seeds/3 {
				t.Errorf("only %d of %d systems have a proof", provable, seeds)
			}
		})
	}
}

func TestAForestThatIsKeptForNewWeightsGivesTrueBounds(t *testing.T) {
	for seed := range uint64(10) {
		// Only wide weights need such a forest.
		wide := gen.New(on, "grid2", 16, gen.Options{Seed: seed, Grounded: 0.1, Decades: 30})
		earlier := problemOf(wide).checker(certify.Options{Prove: true, Keeps: true}).Span()
		weights := slices.Clone(wide.Weight)
		for k := range weights {
			weights[k] *= 1 + 99*random.New(seed+uint64(k)).Float64()
		}
		p := problemOf(graph.Reweighted(on, wide, weights))
		c := p.checker(certify.Options{Prove: true, Keeps: true, Earlier: earlier})
		if !c.Span().Is(earlier) {
			t.Fatalf("seed %d: the forest was not kept", seed)
		}
		newSolved(p, c, p.rightSide(seed)).checkBounds(t, seed)
	}
}

// A tree is its own forest, but for the last 32 bits of its weights.
func TestBoundsAreExactOnATree(t *testing.T) {
	const slack = 1 + 1e-5
	for seed := range uint64(seeds) {
		options := gen.Options{Seed: seed, Decades: 4}
		if seed%2 == 0 {
			options.Grounded = 1e-9 // One edge to the ground closes no cycle.
		}
		p := problemOf(gen.New(on, "tree", 14, options))
		s := newSolved(p, p.checker(certify.Options{}), dense.Gaussian(14, seed))

		x := s.off(dense.Gaussian(14, seed+1), 1e-3)
		energy, _ := s.errors(x)
		if bound := s.prove(x).Energy; bound.Error > slack*energy || slack*bound.Size < s.symmetric().norm(widened(x)) {
			t.Errorf("seed %d: the error in energy is %g, and its bound %+v", seed, energy, bound)
		}
		if !p.graph.Ground {
			continue
		}
		// The residual at one vertex takes one path to the ground, along which the drops add up to its error.
		x = s.off(s.response(unit(14, int(seed)%14)), 1e-1)
		_, entry := s.errors(x)
		if bound := s.prove(x).Entries; bound.Error > slack*entry {
			t.Errorf("seed %d: an entry is wrong by %g, and the bound is %g", seed, entry, bound.Error)
		}
	}
}

// The energy bound is too large by at most the root of the forest's total stretch. An edge's path has fewer edges than
// there are vertices, and none of under half its weight. A double cover has twice the edges and vertices, and a deficit costs up to 2.
func TestTheEnergyBoundIsWithinTheForestsStretch(t *testing.T) {
	for _, f := range families {
		for seed := range uint64(seeds / 4) {
			p := f.draw(seed)
			c := p.checker(certify.Options{})
			if p.Skew != nil || !c.Provable(on) {
				continue
			}
			most := math.Sqrt(2 * float64(p.graph.Edges()*p.graph.N))
			if p.Weights.Signed {
				most *= 2
			}
			if p.Deficit != nil || p.Remainder != nil {
				most *= 2
			}
			s := newSolved(p, c, p.rightSide(seed))
			x := s.off(dense.Gaussian(c.N, seed+1), 1e-3)
			energy, _ := s.errors(x)
			if bound := s.prove(x).Energy.Error; bound > most*energy {
				t.Errorf("%s, seed %d: the bound is %g times the error, want at most %g", f.name, seed, bound/energy, most)
			}
		}
	}
}

func TestASingularOrIndefiniteMatrixHasNoProof(t *testing.T) {
	for _, options := range []gen.Options{{Grounded: 0.1, Decades: 4}, {Grounded: 1}, {Grounded: 0.1, Signed: 0.4, Decades: 4}} {
		for _, share := range []float64{1, 1.01, 3} {
			for seed := range uint64(seeds) {
				p := family{options: options, changes: []change{oneDeficit(share)}}.draw(seed)
				if p.checker(certify.Options{}).Provable(on) {
					t.Errorf("%+v, seed %d: %g times the deficit that makes it singular has a proof", options, seed, share)
				}
			}
		}
	}
}

// A stream may leave out a singular component. A b outside the range then has no solution to be near.
func TestThereAreNoBoundsWithoutASolution(t *testing.T) {
	crossedPath := []graph.Edge{{U: 0, V: 1, W: -1}, {U: 1, V: 2, W: 2}} // Its null vector is (1, -1, -1).
	p := problemOf(graph.FromEdges(on, 3, false, crossedPath))
	c := p.checker(certify.Options{})
	s := &solved{problem: p, checker: c, rhs: c.NewRHS([]float64{1, 0, 0}, system.Origin{})}
	if bounds := s.prove([]float64{1, 2, 3}); bounds != certify.NoBounds() {
		t.Errorf("got %+v", bounds)
	}
}

func TestAnXThatIsNotFiniteHasNoBounds(t *testing.T) {
	for _, f := range families {
		p := f.draw(0)
		c := p.checker(certify.Options{})
		if !c.Provable(on) {
			continue
		}
		s := newSolved(p, c, p.rightSide(0))
		for _, value := range []float64{math.NaN(), math.Inf(1)} {
			x := s.solution.rounded()
			x[random.New(0).IntN(len(x))] = value
			bounds := s.prove(x)
			if least := min(bounds.Energy.Ratio(), bounds.Entries.Ratio()); !math.IsInf(least, 1) {
				t.Errorf("%s: an x with %g has a bound of %g", f.name, value, least)
			}
		}
	}
}
