package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"gonum.org/v1/gonum/mat"
)

// diagonalize returns the eigenvalues of a small positive definite matrix in ascending
// order, and their eigenvectors. Jacobi's rotations find each eigenvalue to its own
// precision, where QR iteration would lose those far below the largest.
func diagonalize(on *host.Host, matrix [][]float64) (values []float64, vectors [][]float64) {
	const mostSweeps = 60
	size := len(matrix)
	a, turned := headStart(on, matrix)
	negligible := 0x1p-52 * float64(size)
	for sweep, changed := 0, true; changed && sweep < mostSweeps; sweep++ {
		changed = false
		for p := range size {
			for q := p + 1; q < size; q++ {
				if math.Abs(a[p][q]) > negligible*math.Sqrt(math.Abs(a[p][p]))*math.Sqrt(math.Abs(a[q][q])) {
					annul(a, turned, p, q)
					changed = true
				}
			}
		}
	}
	order := make([]int, size)
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(a[i][i], a[j][j]) })
	for _, i := range order {
		values, vectors = append(values, a[i][i]), append(vectors, turned[i])
	}
	return values, vectors
}

// headStart returns an orthonormal basis, in rows, and the matrix in it. For a large matrix
// the basis comes from QR iteration, which leaves few rotations to do.
func headStart(on *host.Host, matrix [][]float64) (a, basis [][]float64) {
	const large = 40
	size := len(matrix)
	a, basis = newColumns(on, size, size), newColumns(on, size, size)
	for i := range size {
		copy(a[i], matrix[i])
		basis[i][i] = 1
	}
	var eigen mat.EigenSym
	if size < large || !eigen.Factorize(mat.NewSymDense(size, slices.Concat(matrix...)), true) {
		return a, basis
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	for i := range basis {
		mat.Col(basis[i], i, &vectors)
	}
	combine(on, a, matrix, basis)
	a = products(on, a, basis)
	for i := range a {
		for j := range i {
			a[i][j] = a[j][i]
		}
	}
	return a, basis
}

// annul makes a[p][q] zero by a rotation, which it also applies to the vectors.
func annul(a, vectors [][]float64, p, q int) {
	pp, qq, pq := a[p][p], a[q][q], a[p][q]
	cotangent := (qq - pp) / (2 * pq)
	tangent := math.Copysign(1, cotangent) / (math.Abs(cotangent) + math.Hypot(1, cotangent))
	cosine := 1 / math.Sqrt(1+tangent*tangent)
	rotate(a[p], a[q], cosine, cosine*tangent)
	rotate(vectors[p], vectors[q], cosine, cosine*tangent)
	a[p][p], a[q][q], a[p][q], a[q][p] = pp-tangent*pq, qq+tangent*pq, 0, 0
	for i, row := range a {
		row[p], row[q] = a[p][i], a[q][i]
	}
}

func rotate(x, y []float64, cosine, sine float64) {
	for i := range x {
		x[i], y[i] = cosine*x[i]-sine*y[i], sine*x[i]+cosine*y[i]
	}
}
