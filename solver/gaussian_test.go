package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/solver"
)

func (a csr) dense() *mat.Dense {
	n := len(a.start) - 1
	d := mat.NewDense(n, n, nil)
	for u := range n {
		for k := a.start[u]; k < a.start[u+1]; k++ {
			d.Set(u, a.index[k], d.At(u, a.index[k])+a.values[k])
		}
	}
	return d
}

func fromDense(t *testing.T, d mat.Matrix, o *solver.Options) (*solver.Solver, error) {
	var a csr
	n, _ := d.Dims()
	for u := range n {
		a.start = append(a.start, len(a.index))
		for v := range n {
			if d.At(u, v) != 0 {
				a.index, a.values = append(a.index, v), append(a.values, d.At(u, v))
			}
		}
	}
	return solver.FromCSR(t.Context(), append(a.start, len(a.index)), a.index, a.values, o)
}

func changed(a *mat.Dense, entry func(u, v int, value float64) float64) *mat.Dense {
	var b mat.Dense
	b.Apply(entry, a)
	return &b
}

// differences returns DᵀD for the differences of some order along a path.
func differences(n, order int) *mat.Dense {
	d := mat.DenseCopyOf(mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)))
	for rows := n - 1; rows >= n-order; rows-- {
		var next mat.Dense
		next.Sub(d.Slice(1, rows+1, 0, n), d.Slice(0, rows, 0, n))
		d = &next
	}
	var a mat.Dense
	a.Mul(d.T(), d)
	return &a
}

type gaussianCase struct {
	a       *mat.Dense
	nullity int
}

func gaussianCases(side int) map[string]gaussianCase {
	n := side * side
	grounded := assemble(n, mesh(side, 1, 1)).dense()
	laplacian := assemble(n, mesh(side, 1, 1)[1:]).dense()
	apart := slices.DeleteFunc(mesh(side, 1, 2), func(e solver.Edge) bool { return e.V >= 0 && e.U-e.V == side && e.U/side%3 == 0 || e.U == n-1 })
	pieces := assemble(n, apart).dense()
	var squared mat.Dense
	squared.Mul(grounded, grounded)
	scale := func(u int) float64 { return 1 + float64(u%5) }
	return map[string]gaussianCase{
		"grounded":  {grounded, 0},
		"singular":  {laplacian, 1},
		"in pieces": {pieces, (side + 2) / 3},
		"negated":   {changed(laplacian, func(_, _ int, x float64) float64 { return -x }), 1},
		"signless":  {changed(laplacian, func(_, _ int, x float64) float64 { return math.Abs(x) }), 1},
		"frustrated": {changed(laplacian, func(u, v int, x float64) float64 {
			return x * math.Copysign(1, float64((u+v)%7-1+7*(1-min(1, max(u-v, v-u)))))
		}), 0},
		"normalized":  {changed(laplacian, func(u, v int, x float64) float64 { return x / math.Sqrt(laplacian.At(u, u)*laplacian.At(v, v)) }), 1},
		"rows scaled": {changed(laplacian, func(u, _ int, x float64) float64 { return x * scale(u) }), 1},
		"both scaled": {changed(grounded, func(u, v int, x float64) float64 { return x * (scale(u) * scale(v)) }), 0},
		"not dominant": {changed(&squared, func(u, v int, x float64) float64 {
			return (x+squared.At(v, u))/2 + 0.1*float64(1-min(1, max(u-v, v-u)))
		}), 0},
		"a spline":         {differences(2*side, 2), 2},
		"a rounded spline": {changed(differences(side, 3), func(_, _ int, x float64) float64 { return 0.1 * x }), 3},
		"Dirichlet rows": {changed(laplacian, func(u, v int, x float64) float64 {
			if u%11 == 0 && u != v {
				return 0
			}
			return x
		}), 0},
	}
}

// spectrum returns the pseudoinverse, and the logarithm of the product of the eigenvalues' magnitudes, without so many of the least.
func spectrum(c gaussianCase) (inverse *mat.Dense, logDet float64) {
	n, _ := c.a.Dims()
	var svd mat.SVD
	svd.Factorize(c.a, mat.SVDThin)
	inverse = new(mat.Dense)
	svd.SolveTo(inverse, mat.NewDiagDense(n, slices.Repeat([]float64{1}, n)), n-c.nullity)
	var eigen mat.Eigen
	eigen.Factorize(c.a, mat.EigenNone)
	var sizes []float64
	for _, value := range eigen.Values(nil) {
		sizes = append(sizes, math.Hypot(real(value), imag(value)))
	}
	slices.Sort(sizes)
	for _, size := range sizes[c.nullity:] {
		logDet += math.Log(size)
	}
	return inverse, logDet
}

func TestTheLogDeterminantAndTheInversesDiagonalAreTheDenseOnes(t *testing.T) {
	for _, side := range []int{7, 21} {
		for name, c := range gaussianCases(side) {
			t.Run(name, func(t *testing.T) {
				t.Parallel()
				inverse, wantLogDet := spectrum(c)
				for _, method := range []string{"auto", "direct"} {
					s, err := fromDense(t, c.a, &solver.Options{Method: method, Compensate: true})
					if err != nil {
						t.Fatal(err)
					}
					logDet, err := s.LogDet(t.Context())
					if err != nil || !(math.Abs(logDet-wantLogDet) < 1e-10*max(1, math.Abs(wantLogDet))) {
						t.Errorf("side %d, %s: the log-determinant is %.14g, not %.14g: %v", side, method, logDet, wantLogDet, err)
					}
					diagonal, err := s.InverseDiagonal(t.Context())
					if err != nil {
						t.Fatal(err)
					}
					for u, value := range diagonal {
						if want := inverse.At(u, u); !(math.Abs(value-want) <= 1e-10*math.Abs(want)+1e-14) {
							t.Fatalf("side %d, %s: entry %d is %.14g, not %.14g", side, method, u, value, want)
						}
					}
				}
			})
		}
	}
}

func TestDrawsHaveThePseudoinverseForTheirCovariance(t *testing.T) {
	const count = 20000
	for name, c := range gaussianCases(5) {
		s, err := fromDense(t, c.a, &solver.Options{Compensate: true})
		if err != nil {
			t.Fatal(err)
		}
		draws, err := s.Sample(t.Context(), count, rand.NewPCG(1, 2))
		if isPrecision := mat.EqualApprox(c.a, c.a.T(), 1e-12) && c.a.At(0, 0) > 0; isPrecision != (err == nil) {
			t.Errorf("%s: the error is %v", name, err)
		}
		if err != nil {
			continue
		}
		want, _ := spectrum(c)
		x := mat.NewDense(count, s.Len(), slices.Concat(draws...))
		var sums mat.Dense
		sums.Mul(x.T(), x)
		for u := range s.Len() {
			for v := range s.Len() {
				// That is six standard deviations.
				if got := sums.At(u, v) / count; !(math.Abs(got-want.At(u, v)) <= 6*math.Sqrt(2*want.At(u, u)*want.At(v, v)/count)+1e-14) {
					t.Fatalf("%s: the covariance of %d and %d is %g, not %g", name, u, v, got, want.At(u, v))
				}
			}
		}
	}
}

func TestAShiftThatRoundingHidesHasNoLogDeterminant(t *testing.T) {
	a := changed(differences(200, 2), func(u, v int, x float64) float64 { return 0x1p50*x + float64(1-min(1, max(u-v, v-u))) })
	s, err := fromDense(t, a, &solver.Options{Compensate: true})
	if err == nil {
		_, err = s.LogDet(t.Context())
	}
	if err == nil || !strings.Contains(err.Error(), "too near to singular") {
		t.Errorf("the error is %v", err)
	}
}

func TestASemidefiniteMatrixGetsTheSolutionOfLeastNorm(t *testing.T) {
	for _, n := range []int{30, 450} {
		c := gaussianCase{differences(n, 2), 2}
		// b is in the range, since its sum and its first moment are zero.
		b := make([]float64, n)
		b[3], b[13], b[23] = 1, -2, 1
		var want mat.VecDense
		inverse, _ := spectrum(c)
		want.MulVec(inverse, mat.NewVecDense(n, b))
		for _, method := range []string{"auto", "direct"} {
			s, err := fromDense(t, c.a, &solver.Options{Method: method, Compensate: true})
			if err != nil {
				t.Fatal(err)
			}
			x, _, err := s.Solve(t.Context(), b, nil)
			if err != nil || !mat.EqualApprox(mat.NewVecDense(n, x), &want, 1e-5*mat.Norm(&want, math.Inf(1))) {
				t.Errorf("%d unknowns, %s: x starts with %g, not %g: %v", n, method, x[0], want.AtVec(0), err)
			}
		}
	}
}

func TestAnIndefiniteMatrixIsRefusedWithItsRow(t *testing.T) {
	a := changed(differences(500, 2), func(u, v int, x float64) float64 { return x + 50*float64(1-min(1, max(u-v, v-u))) })
	a.Set(123, 123, 0.001)
	_, err := fromDense(t, a, &solver.Options{Method: "direct", Compensate: true})
	if err == nil || !strings.Contains(err.Error(), "negative pivot in row 12") {
		t.Errorf("the error is %v", err)
	}
}
