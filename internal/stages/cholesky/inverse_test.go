package cholesky

import (
	"cmp"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/base/dense"
	"github.com/sddkit/sddkit/internal/command/gen"
)

// eachEntry visits those of a factor, and its diagonal.
func eachEntry(f *Factor, s *Selection, visit func(u, v int, value float64)) {
	e := f.Elimination(on)
	for k, u := range f.Order {
		visit(int(u), int(u), s.Diagonal[k])
		for _, j := range e.To[e.Start[k]:e.Start[k+1]] {
			visit(int(u), int(f.Order[j]), s.At(int32(k), j))
		}
	}
}

func TestTheSelectedInverseIsTheDenseOne(t *testing.T) {
	for seed := range uint64(12) {
		n := []int{3, 40, 400}[seed%3]
		a := gram(n, n, 0.5, seed)
		var order []int32
		if seed%2 == 0 {
			order = shuffled(n, seed)
		}
		f := factored(t, on, matrixOf(a), order)
		var want mat.Dense
		s, err := f.Inverse(t.Context(), on)
		if err = cmp.Or(err, want.Inverse(a)); err != nil {
			t.Fatal(err)
		}
		eachEntry(f, s, func(u, v int, value float64) {
			if !(math.Abs(value-want.At(u, v)) < 1e-13*math.Sqrt(want.At(u, u)*want.At(v, v))) {
				t.Fatalf("seed %d: entry (%d, %d) is %g, not %g", seed, u, v, value, want.At(u, v))
			}
		})
	}
}

func TestSelectedResistancesAreTheDenseOnes(t *testing.T) {
	for seed := range uint64(12) {
		g := gen.Chimera(on, []int{6, 40, 400}[seed%3], gen.Options{Seed: seed, Decades: 2, Pieces: 1 + int(seed/6)})
		var order []int32
		if seed%2 == 0 {
			order = shuffled(g.N, seed)
		}
		f := factored(t, on, Matrix{Graph: g}, order)
		s, err := f.Resistances(t.Context(), on)
		if err != nil {
			t.Fatal(err)
		}
		inverse := dense.Pseudoinverse(g)
		eachEntry(f, s, func(u, v int, value float64) {
			if want := dense.Resistance(inverse, u, v); !(math.Abs(value-want) <= 1e-9*want) {
				t.Fatalf("seed %d: R(%d, %d) is %g, not %g", seed, u, v, value, want)
			}
		})
	}
}

func TestColouredNoiseHasTheInverseForItsCovariance(t *testing.T) {
	const n = 30
	a := gram(n, n, 0.5, 1)
	f := factored(t, on, matrixOf(a), nil)
	w := f.NewWorkspace(on, 1)
	root := mat.NewDense(n, n, nil)
	for j := range n {
		x := w.Vectors(1)
		clear(x)
		x[j] = 1
		w.Colour()
		for k, v := range f.Order {
			root.Set(int(v), j, x[k])
		}
	}
	var product mat.Dense
	product.Product(a, root, root.T())
	if !mat.EqualApprox(&product, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), 1e-12) {
		t.Error("the covariance is not the inverse")
	}
}
