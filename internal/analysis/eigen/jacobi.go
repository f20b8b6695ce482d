package eigen

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/host"
)

// jacobiEigenvectors returns those of a small positive definite matrix, lowest first. Jacobi's rotations
// find each eigenvalue to its own precision, where QR iteration would lose those far below the largest.
func jacobiEigenvectors(on *host.Host, matrix [][]float64) (vectors [][]float64) {
	a, basis := headStart(on, matrix)
	for range mostSweeps {
		if !sweep(a, basis) {
			break
		}
	}
	order := make([]int, len(a))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a[i][i], a[j][j]) })
	for _, i := range order {
		vectors = append(vectors, basis[i])
	}
	return vectors
}

// sweep rotates away each entry that is not negligible beside its two diagonal ones, and reports whether there was any.
func sweep(a, basis [][]float64) (rotated bool) {
	negligible := roundoff * float64(len(a))
	for p := range a {
		for q := p + 1; q < len(a); q++ {
			if math.Abs(a[p][q]) > negligible*math.Sqrt(math.Abs(a[p][p]))*math.Sqrt(math.Abs(a[q][q])) {
				annihilate(a, basis, p, q)
				rotated = true
			}
		}
	}
	return rotated
}

// headStart returns an orthonormal basis, in rows, and the matrix in it. For a large matrix
// the basis comes from QR iteration, which leaves few rotations to do.
func headStart(on *host.Host, matrix [][]float64) (a, basis [][]float64) {
	size := len(matrix)
	a = tall.New(on, size, size)
	basis = tall.New(on, size, size)
	for i := range size {
		copy(a[i], matrix[i])
		basis[i][i] = 1
	}
	var qr mat.EigenSym
	if size < headStartSize || !qr.Factorize(mat.NewSymDense(size, slices.Concat(matrix...)), true) {
		return a, basis
	}
	var vectors mat.Dense
	qr.VectorsTo(&vectors)
	for i := range basis {
		mat.Col(basis[i], i, &vectors)
	}
	tall.Combine(on, a, matrix, basis)
	a = tall.Products(on, a, basis)
	for i := range a {
		for j := range i {
			a[i][j] = a[j][i]
		}
	}
	return a, basis
}

// annihilate makes a[p][q] zero by a rotation, which it also applies to the basis.
func annihilate(a, basis [][]float64, p, q int) {
	pp, qq, pq := a[p][p], a[q][q], a[p][q]
	cotangent := (qq - pp) / (2 * pq)
	tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
	cosine := 1 / math.Sqrt(1+tangent*tangent)
	sine := cosine * tangent
	rotate(a[p], a[q], cosine, sine)
	rotate(basis[p], basis[q], cosine, sine)
	a[p][p] = pp - tangent*pq
	a[q][q] = qq + tangent*pq
	a[p][q] = 0
	a[q][p] = 0
	for i, row := range a {
		row[p] = a[p][i]
		row[q] = a[q][i]
	}
}

func rotate(x, y []float64, cosine, sine float64) {
	for i := range x {
		x[i], y[i] = cosine*x[i]-sine*y[i], sine*x[i]+cosine*y[i]
	}
}
