package linsys

import (
	"math"
	"math/big"
	"slices"
)

// With this many bits, elimination over 80 decades of weights still leaves 30 digits.
const bigBits = 384

func bigOf(x float64) *big.Float { return new(big.Float).SetPrec(bigBits).SetFloat64(x) }

func times(a, b *big.Float) *big.Float { return bigOf(0).Mul(a, b) }

func floatOf(x *big.Float) float64 {
	f, _ := x.Float64()
	return f
}

type bigVector []*big.Float

func bigVectorOf(x []float64) (v bigVector) {
	for _, value := range x {
		v = append(v, bigOf(value))
	}
	return v
}

// bigRows is a square matrix whose entries lie near its diagonal, but for a few columns.
type bigRows []map[int]*big.Float

func newBigRows(n int) bigRows {
	a := make(bigRows, n)
	for u := range a {
		a[u] = map[int]*big.Float{u: bigOf(0)}
	}
	return a
}

func (a bigRows) add(u, v int, value float64) {
	if a[u][v] == nil {
		a[u][v] = bigOf(0)
	}
	a[u][v].Add(a[u][v], bigOf(value))
}

// solve consumes a and b. It is Gaussian elimination, from the last row up. It also returns the least ratio of a pivot to its diagonal entry.
func (a bigRows) solve(b bigVector) (x bigVector, least float64) {
	product, factor, inColumn, diagonal := bigOf(0), bigOf(0), make([][]int, len(a)), make([]float64, len(a))
	for u, row := range a {
		diagonal[u] = floatOf(row[u])
		for v := range row {
			inColumn[v] = append(inColumn[v], u)
		}
	}
	least = 1
	for u, row := range slices.Backward(a) {
		least = min(least, floatOf(row[u])/diagonal[u])
		if row[u].Sign() == 0 {
			return b, 0
		}
		for _, above := range inColumn[u] {
			if above >= u {
				continue
			}
			factor.Quo(a[above][u], row[u])
			b[above].Sub(b[above], product.Mul(factor, b[u]))
			delete(a[above], u)
			for v, value := range row {
				if v == u {
					continue
				} else if a[above][v] == nil {
					a[above][v], inColumn[v] = bigOf(0), append(inColumn[v], above)
				}
				a[above][v].Sub(a[above][v], product.Mul(factor, value))
			}
		}
	}
	for u, row := range a {
		for v, value := range row {
			if v < u {
				b[u].Sub(b[u], product.Mul(value, b[v]))
			}
		}
		b[u].Quo(b[u], row[u])
	}
	return b, least
}

// energy returns xᵀAx.
func (a bigRows) energy(x bigVector) float64 {
	sum := bigOf(0)
	for u, row := range a {
		for v, value := range row {
			sum.Add(sum, times(times(value, x[u]), x[v]))
		}
	}
	return floatOf(sum)
}

func (x bigVector) dot(y bigVector) *big.Float {
	sum := bigOf(0)
	for i := range x {
		sum.Add(sum, times(x[i], y[i]))
	}
	return sum
}

// without subtracts x's part along y.
func (x bigVector) without(y bigVector) bigVector {
	along := bigOf(0).Quo(x.dot(y), y.dot(y))
	for i, value := range x {
		value.Sub(value, times(along, y[i]))
	}
	return x
}

// centre subtracts x's mean.
func (x bigVector) centre() bigVector {
	return x.without(bigVectorOf(slices.Repeat([]float64{1}, len(x))))
}

func (x bigVector) minus(y bigVector) (d bigVector) {
	for i := range x {
		d = append(d, bigOf(0).Sub(x[i], y[i]))
	}
	return d
}

func (x bigVector) largest() (largest float64) {
	for _, value := range x {
		largest = max(largest, math.Abs(floatOf(value)))
	}
	return largest
}
