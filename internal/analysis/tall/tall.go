// Package tall is dense algebra on tall and skinny matrices, which are held as lists of long columns.
// It uses all threads, and its results do not depend on their number.
package tall

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

const (
	// strip is the number of rows worked on at once. Fewer keep more columns in the cache, and cost more calls.
	strip = 512
	// leastSafeSquare is the sum of squares below which underflow may have cost digits.
	leastSafeSquare = 1e-280
)

// New returns count columns of n zeros.
func New(on *host.Host, count, n int) [][]float64 {
	columns := make([][]float64, count)
	for j := range columns {
		columns[j] = memory.Make[float64](on, n)
	}
	return columns
}

// Products returns AᵀB by rows: entry [i][j] is the inner product of a[i] and b[j].
func Products(on *host.Host, a, b [][]float64) [][]float64 {
	total := New(on, len(a), len(b))
	if len(a) == 0 || len(b) == 0 {
		return total
	}
	parts := parallel.Map(on, len(a[0]), func(lo, hi int) []float64 {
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
	})
	for _, part := range parts {
		for i, row := range total {
			floats.Add(row, part[i*len(b):][:len(b)])
		}
	}
	return total
}

// Dot returns the inner product of two columns.
func Dot(on *host.Host, x, y []float64) float64 {
	return Products(on, [][]float64{x}, [][]float64{y})[0][0]
}

// Norm returns x's length, even where its square would overflow or underflow.
func Norm(on *host.Host, x []float64) float64 {
	square := Dot(on, x, x)
	if square < leastSafeSquare || math.IsInf(square, 1) {
		return floats.Norm(x, 2)
	}
	return math.Sqrt(square)
}

// Normalize scales x to length 1, and returns it.
func Normalize(on *host.Host, x []float64) []float64 {
	parallel.Scale(on, x, x, 1/Norm(on, x))
	return x
}

// Combine sets y[i] to the sum over j of weights[i][j]·basis[j]. Columns of y may be those of the basis.
func Combine(on *host.Host, y, basis, weights [][]float64) {
	n := len(basis[0])
	parallel.ForWith(on, parallel.Blocks(n, parallel.Grain), func(sums *[]float64, block int) {
		*sums = memory.Resize(on, *sums, len(y)*strip)
		for lo, hi := parallel.Span(n, parallel.Grain, block); lo < hi; lo += strip {
			end := min(hi, lo+strip)
			clear(*sums)
			for i := range y {
				sum := (*sums)[i*strip:][:end-lo]
				for j, weight := range weights[i] {
					kernel.AddScaled(sum, weight, basis[j][lo:end])
				}
			}
			for i, column := range y {
				copy(column[lo:end], (*sums)[i*strip:])
			}
		}
	})
}

// Orthogonalize is one pass of classical Gram-Schmidt against an orthonormal basis.
// It returns each column's coefficients in that basis.
func Orthogonalize(on *host.Host, columns, basis [][]float64) [][]float64 {
	weights := Products(on, columns, basis)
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

// RemoveSpan is Orthogonalize, but returns the length of what each column lost.
func RemoveSpan(on *host.Host, columns, basis [][]float64) (removed []float64) {
	for _, row := range Orthogonalize(on, columns, basis) {
		removed = append(removed, floats.Norm(row, 2))
	}
	return removed
}

// RemoveAlong takes from y its part along the unit vector x, and returns that part's coefficient.
func RemoveAlong(on *host.Host, y, x []float64) float64 {
	return Orthogonalize(on, [][]float64{y}, [][]float64{x})[0][0]
}

// MultiplyEntries sets each entry of product to that of x times that of y.
func MultiplyEntries(on *host.Host, product, x, y []float64) {
	parallel.Range(on, len(x), func(lo, hi int) { floats.MulTo(product[lo:hi], x[lo:hi], y[lo:hi]) })
}

// AddScaled adds factor·x to y.
func AddScaled(on *host.Host, y []float64, factor float64, x []float64) {
	parallel.Range(on, len(x), func(lo, hi int) { kernel.AddScaled(y[lo:hi], factor, x[lo:hi]) })
}
