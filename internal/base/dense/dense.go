// Package dense gives tests the dense linear algebra of small graphs, as a reference
// that shares no code with the solver. Vectors and matrices cover the free vertices.
//
// It works in float64, so it is good to about 1e-16 times the condition number.
package dense

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Laplacian returns g's matrix. A negative edge is a positive entry, and an edge to the
// ground adds to the diagonal alone.
func Laplacian(g *format.Graph) *mat.SymDense {
	n := g.Free()
	a := mat.NewSymDense(n, nil)
	for u := range n {
		to, weight := g.Row(u)
		for k, w := range weight {
			a.SetSym(u, u, a.At(u, u)+math.Abs(w))
			if v := int(to[k]); v < n {
				a.SetSym(v, v, a.At(v, v)+math.Abs(w))
				a.SetSym(u, v, -w)
			}
		}
	}
	return a
}

// Nullity returns the dimension of the null space of g's matrix. It counts components,
// so it is exact whatever the weights.
func Nullity(g *format.Graph) (nullity int) {
	a, sign := Laplacian(g), make([]float64, g.Free())
	for root := range sign {
		if sign[root] == 0 && isSingular(g, a, sign, root) {
			nullity++
		}
	}
	return nullity
}

// isSingular gives signs to root's component, and reports whether they make a null vector.
func isSingular(g *format.Graph, a *mat.SymDense, sign []float64, root int) bool {
	singular := true
	sign[root] = 1
	for queue := []int{root}; len(queue) > 0; queue = queue[1:] {
		u := queue[0]
		if to, _ := g.Row(u); len(to) > 0 && int(to[len(to)-1]) == g.Free() {
			singular = false
		}
		for v := range sign {
			if v == u || a.At(u, v) == 0 {
				continue
			}
			if want := math.Copysign(1, -a.At(u, v)*sign[u]); sign[v] == 0 {
				sign[v], queue = want, append(queue, v)
			} else if sign[v] != want {
				singular = false
			}
		}
	}
	return singular
}

// Eigen returns a's eigenvalues in ascending order, and its eigenvectors as columns.
func Eigen(a mat.Symmetric) ([]float64, *mat.Dense) {
	var eigen mat.EigenSym
	if !eigen.Factorize(a, true) {
		panic("dense: the eigenvalues did not converge")
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	return eigen.Values(nil), &vectors
}

// whitening returns W with WᵀAW = I whose columns span the range of g's matrix A, or
// nil if A is zero.
func whitening(g *format.Graph) mat.Matrix {
	n, nullity := g.Free(), Nullity(g)
	if nullity == n {
		return nil
	}
	values, vectors := Eigen(Laplacian(g))
	vectors.Apply(func(_, j int, entry float64) float64 { return entry / math.Sqrt(values[j]) }, vectors)
	return vectors.Slice(0, n, nullity, n)
}

// Pseudoinverse returns A⁺ for g's matrix A.
func Pseudoinverse(g *format.Graph) *mat.SymDense {
	inverse := mat.NewSymDense(g.Free(), nil)
	if w := whitening(g); w != nil {
		inverse.SymOuterK(1, w)
	}
	return inverse
}

// Solve returns A⁺b for g's matrix A.
func Solve(g *format.Graph, b []float64) []float64 { return Multiply(Pseudoinverse(g), b) }

// Gaussian returns a random vector.
func Gaussian(n int, seed uint64) []float64 {
	x, source := make([]float64, n), random.New(seed)
	for v := range x {
		x[v] = source.NormFloat64()
	}
	return x
}

// Multiply returns ax.
func Multiply(a mat.Matrix, x []float64) []float64 {
	var y mat.VecDense
	y.MulVec(a, mat.NewVecDense(len(x), x))
	return y.RawVector().Data
}

// Energy returns xᵀAx for g's matrix A, as a sum over edges, in which nothing cancels.
func Energy(g *format.Graph, x []float64) (energy float64) {
	for u := range g.Free() {
		to, weight := g.Row(u)
		for k, w := range weight {
			drop := x[u]
			if v := int(to[k]); v < g.Free() {
				drop -= math.Copysign(1, w) * x[v]
			}
			energy += math.Abs(w) * drop * drop
		}
	}
	return energy
}

// Error returns ‖x − exact‖ / ‖exact‖ in the norm of g's matrix; zero if they agree in it.
func Error(g *format.Graph, x, exact []float64) float64 {
	difference := make([]float64, len(x))
	for v := range x {
		difference[v] = x[v] - exact[v]
	}
	energy := Energy(g, difference)
	if energy == 0 {
		return 0
	}
	return math.Sqrt(energy / Energy(g, exact))
}

// Resistance returns the effective resistance between two vertices of one component,
// given the pseudoinverse. Either may be the ground.
func Resistance(inverse mat.Symmetric, u, v int) float64 {
	at := func(i, j int) float64 {
		if max(i, j) == inverse.SymmetricDim() {
			return 0
		}
		return inverse.At(i, j)
	}
	return at(u, u) + at(v, v) - 2*at(u, v)
}

// Generalized returns the eigenvalues of xᵀHx / xᵀGx on the range of G in ascending
// order, so that first·G ⪯ H ⪯ last·G if the two have one null space.
func Generalized(h, g *format.Graph) []float64 {
	w := whitening(g)
	if w == nil {
		return nil
	}
	var whitened mat.Dense
	whitened.Product(w.T(), Laplacian(h), w)
	rank, _ := whitened.Dims()
	values, _ := Eigen(mat.NewSymDense(rank, whitened.RawMatrix().Data))
	return values
}
