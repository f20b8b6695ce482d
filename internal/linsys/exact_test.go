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

// A bigMatrix is symmetric. Each row of lower has the entries before the diagonal, in ascending order.
type bigMatrix struct {
	diagonal bigVector
	lower    [][]bigEntry
}

type bigEntry struct {
	column int
	value  *big.Float
}

// at returns the entry of row u in an earlier column, or the diagonal's.
func (a *bigMatrix) at(u, v int) *big.Float {
	if u == v {
		return a.diagonal[u]
	}
	i, found := slices.BinarySearchFunc(a.lower[u], v, func(e bigEntry, v int) int { return e.column - v })
	if !found {
		a.lower[u] = slices.Insert(a.lower[u], i, bigEntry{v, bigOf(0)})
	}
	return a.lower[u][i].value
}

// solve consumes a and b. It is Gaussian elimination, from the last row up.
func (a *bigMatrix) solve(b bigVector) bigVector {
	product, difference, factor := bigOf(0), bigOf(0), bigOf(0)
	subtract := func(from, x, y *big.Float) { from.Set(difference.Sub(from, product.Mul(x, y))) }
	for u, row := range slices.Backward(a.lower) {
		for i, e := range row {
			factor.Quo(e.value, a.diagonal[u])
			subtract(b[e.column], factor, b[u])
			for _, other := range row[:i+1] {
				subtract(a.at(e.column, other.column), factor, other.value)
			}
		}
	}
	for u, row := range a.lower {
		for _, e := range row {
			subtract(b[u], e.value, b[e.column])
		}
		b[u].Quo(b[u], a.diagonal[u])
	}
	return b
}

// centre subtracts x's mean.
func (x bigVector) centre() bigVector {
	mean := bigOf(0)
	for _, value := range x {
		mean.Add(mean, value)
	}
	mean.Quo(mean, bigOf(float64(len(x))))
	for _, value := range x {
		value.Sub(value, mean)
	}
	return x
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
