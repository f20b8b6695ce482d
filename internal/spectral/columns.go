package spectral

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// strip is the number of rows worked on at once, so that a block's columns meet in cache.
const strip = 512

// products returns the inner product of each column of a, one to a row, with each of b.
func products(on *host.Host, a, b [][]float64) [][]float64 {
	total := newColumns(on, len(a), len(b))
	if len(a) == 0 || len(b) == 0 {
		return total
	}
	for _, part := range parallel.Map(on, len(a[0]), func(lo, hi int) []float64 {
		sums := make([]float64, len(a)*len(b))
		for ; lo < hi; lo += strip {
			end := min(hi, lo+strip)
			for j, y := range b {
				for i, x := range a {
					sums[i*len(b)+j] += kernel.Dot(x[lo:end], y[lo:end])
				}
			}
		}
		return sums
	}) {
		for i, row := range total {
			floats.Add(row, part[i*len(b):][:len(b)])
		}
	}
	return total
}

// norm returns x's length, even where its square would overflow or underflow.
func norm(on *host.Host, x []float64) float64 {
	const leastSafeSquare = 1e-280
	square := products(on, [][]float64{x}, [][]float64{x})[0][0]
	if square < leastSafeSquare || math.IsInf(square, 1) {
		return floats.Norm(x, 2)
	}
	return math.Sqrt(square)
}

// combine sets each column of y, which may be one of the basis, to the sum of the basis
// under the matching row of weights.
func combine(on *host.Host, y, basis, weights [][]float64) {
	n := len(basis[0])
	parallel.ForWith(on, parallel.Blocks(n, parallel.Grain), func(sums *[]float64, block int) {
		*sums = memory.Resize(on, *sums, len(y)*strip)
		for lo, hi := parallel.Span(n, parallel.Grain, block); lo < hi; lo += strip {
			end := min(hi, lo+strip)
			clear(*sums)
			for i := range y {
				addStrip((*sums)[i*strip:][:end-lo], basis, weights[i], lo)
			}
			for i, column := range y {
				copy(column[lo:end], (*sums)[i*strip:])
			}
		}
	})
}

// addStrip adds to y the weighted sum of the basis's rows from lo.
func addStrip(y []float64, basis [][]float64, weights []float64, lo int) {
	for j, weight := range weights {
		kernel.AddScaled(y, weight, basis[j][lo:][:len(y)])
	}
}

// removeSpan takes from the columns their parts along an orthonormal basis, and returns the parts' lengths.
func removeSpan(on *host.Host, columns, basis [][]float64) (removed []float64) {
	for _, row := range orthogonalize(on, columns, basis) {
		removed = append(removed, floats.Norm(row, 2))
	}
	return removed
}

// orthogonalize is one pass of classical Gram-Schmidt. It returns each column's coefficients in the basis.
func orthogonalize(on *host.Host, columns, basis [][]float64) [][]float64 {
	weights := products(on, columns, basis)
	parallel.Range(on, len(columns[0]), func(lo, hi int) {
		for ; lo < hi; lo += strip {
			end := min(hi, lo+strip)
			for j, vector := range basis {
				for i, column := range columns {
					kernel.AddScaled(column[lo:end], -weights[i][j], vector[lo:end])
				}
			}
		}
	})
	return weights
}

// normalized scales x to length 1.
func normalized(on *host.Host, x []float64) []float64 {
	parallel.Scale(on, x, x, 1/norm(on, x))
	return x
}

func multiplyEntries(on *host.Host, product, x, y []float64) {
	parallel.Range(on, len(x), func(lo, hi int) { floats.MulTo(product[lo:hi], x[lo:hi], y[lo:hi]) })
}

func addScaled(on *host.Host, y []float64, factor float64, x []float64) {
	parallel.Range(on, len(x), func(lo, hi int) { kernel.AddScaled(y[lo:hi], factor, x[lo:hi]) })
}
