package gen

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

var on = host.New(2)

func TestEveryKindAtEverySmallSize(t *testing.T) {
	for _, kind := range Kinds() {
		for n := 1; n < 40; n++ {
			o := Options{Seed: uint64(n), Pieces: n % 3}
			g, places := kind.Make(on, n, o)
			if places != nil && len(places) != g.Free() {
				t.Errorf("%s %d: %d places for %d vertices", kind.Name, n, len(places), g.Free())
			}
			if !reflect.DeepEqual(g, New(on, kind.Name, n, o)) {
				t.Errorf("%s %d: one seed gave two graphs", kind.Name, n)
			}
		}
	}
	if _, err := Find("grid9"); err == nil {
		t.Error("found a kind that does not exist")
	}
}

func TestFamiliesHaveTheirTraits(t *testing.T) {
	const n = 4096
	for _, name := range Families() {
		g := New(on, name, n, Options{Seed: 1})
		_, components := graph.Components(on, g)
		if perUnit := float64(g.Edges()) / n; perUnit < 1.2 || perUnit > 5.5 {
			t.Errorf("%s has %d edges", name, g.Edges())
		}
		if name != "star" && g.Free() != n {
			t.Errorf("%s has %d vertices", name, g.Free())
		}
		if (components > 1) != (name == "road") || graph.Survey(on, g).Signed != (name == "signed3") {
			t.Errorf("%s has %d components and the weights %+v", name, components, graph.Survey(on, g))
		}
	}
	for _, n := range []int{8, 27, 64} {
		if dense.Nullity(New(on, "signed3", n, Options{})) != 0 {
			t.Errorf("signed3 %d is not frustrated", n)
		}
	}
}

func TestChimerasHaveExactSizesAndPieces(t *testing.T) {
	for seed := range 400 {
		n, pieces := 3+seed*3, 1+seed%3
		g := Chimera(on, n, Options{Seed: uint64(seed), Pieces: pieces})
		if _, components := graph.Components(on, g); g.N != n || components != pieces || g.Edges() > 30*n {
			t.Fatalf("seed %d: %d vertices, %d edges and %d components", seed, g.N, g.Edges(), components)
		}
	}
}

func TestOptions(t *testing.T) {
	g := New(on, "grid2", 2500, Options{Decades: 18, Signed: 0.5, Grounded: 1e-9})
	weights := graph.Survey(on, g)
	if decades := math.Log10(weights.Most / weights.Least); decades < 17.5 || decades > 18 || !weights.Signed || !g.Ground {
		t.Errorf("weights %+v, ground %v", weights, g.Ground)
	}
}

func TestLoadsCanBeSolved(t *testing.T) {
	for seed := range uint64(60) {
		g := Chimera(on, 30, Options{Seed: seed, Pieces: 5, Signed: float64(seed%3) / 8, Grounded: float64(seed%2) / 20})
		b := Load(on, g, seed)
		if back := dense.Multiply(dense.Laplacian(g), dense.Solve(g, b)); !floats.EqualApprox(back, b, 1e-10) || floats.Norm(b, 2) < 1 {
			t.Fatalf("seed %d: b = %v, but AA⁺b = %v", seed, b, back)
		}
	}
}

func TestShapesMatchTheirClosedForms(t *testing.T) {
	const n = 10
	for want, g := range map[float64]*graph.Graph{n - 1: Path(on, n), 1 - 1.0/n: Cycle(on, n), 1: Hub(on, n), 2.0 / n: Clique(on, n)} {
		if got := dense.Resistance(dense.Pseudoinverse(g), 0, n-1); math.Abs(got-want) > 1e-12 {
			t.Errorf("the resistance from first to last is %v, want %v", got, want)
		}
	}
	// A ring exceeds its path by one edge, whose stretch is n-1.
	if values := dense.Generalized(Cycle(on, n), Path(on, n)); math.Abs(values[0]-1) > 1e-12 || math.Abs(values[n-2]-n) > 1e-12 {
		t.Errorf("a ring against its path has the eigenvalues %v", values)
	}
}
