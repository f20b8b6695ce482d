package linsys

import (
	"maps"
	"math"
	"math/big"
	"slices"
)

// With this many bits, sums and products of float64 over 40 decades are exact, and quotients are good to 150 digits.
const bigBits = 512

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

// A bigMatrix has each row's entries by column.
type bigMatrix []map[int]*big.Float

func (a bigMatrix) add(u, v int, value float64) {
	if a[u] == nil {
		a[u] = map[int]*big.Float{}
	}
	if a[u][v] == nil {
		a[u][v] = bigOf(0)
	}
	a[u][v].Add(a[u][v], bigOf(value))
}

// solve consumes a and b. Rows are eliminated shortest first, and the given unknowns are held at their values.
func (a bigMatrix) solve(b bigVector, held map[int]float64) bigVector {
	x, left, order := bigVectorOf(make([]float64, len(b))), []int{}, []int{}
	for u, row := range a {
		if value, isHeld := held[u]; isHeld {
			x[u] = bigOf(value)
			continue
		}
		for v, entry := range row {
			if value, isHeld := held[v]; isHeld {
				b[u].Sub(b[u], times(entry, bigOf(value)))
				delete(row, v)
			}
		}
		left = append(left, u)
	}
	for product := bigOf(0); len(left) > 0; {
		v := slices.MinFunc(left, func(u, v int) int { return len(a[u]) - len(a[v]) })
		left, order = slices.DeleteFunc(left, func(u int) bool { return u == v }), append(order, v)
		for _, u := range slices.Sorted(maps.Keys(a[v])) {
			if u == v {
				continue
			}
			factor := bigOf(0).Quo(a[u][v], a[v][v])
			for w, entry := range a[v] {
				if a[u][w] == nil {
					a[u][w] = bigOf(0)
				}
				a[u][w].Sub(a[u][w], product.Mul(factor, entry))
			}
			b[u].Sub(b[u], product.Mul(factor, b[v]))
			delete(a[u], v)
		}
	}
	for _, v := range slices.Backward(order) {
		for _, u := range slices.Sorted(maps.Keys(a[v])) {
			if u != v {
				b[v].Sub(b[v], times(a[v][u], x[u]))
			}
		}
		x[v].Quo(b[v], a[v][v])
	}
	return x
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

// norm returns √(xᵀAx).
func (a bigMatrix) norm(x bigVector) float64 {
	sum := bigOf(0)
	for u, row := range a {
		own := bigOf(0)
		for v, entry := range row {
			own.Add(own, times(entry, x[v]))
		}
		sum.Add(sum, times(own, x[u]))
	}
	return math.Sqrt(math.Abs(floatOf(sum)))
}
