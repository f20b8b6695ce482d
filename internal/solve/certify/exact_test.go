package certify_test

import (
	"math"
	"math/big"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/certify"
)

// This file is the reference: a system in 512-bit arithmetic, which shares no code with the package.

func wide(x float64) *big.Float { return new(big.Float).SetPrec(512).SetFloat64(x) }

func add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

func narrow(x *big.Float) float64 {
	rounded, _ := x.Float64()
	return rounded
}

type vector []*big.Float

func widened(x []float64) vector {
	v := make(vector, len(x))
	for i, value := range x {
		v[i] = wide(value)
	}
	return v
}

func (v vector) rounded() []float64 {
	x := make([]float64, len(v))
	for i, value := range v {
		x[i] = narrow(value)
	}
	return x
}

func (v vector) minus(w vector) vector {
	difference := make(vector, len(v))
	for i := range v {
		difference[i] = sub(v[i], w[i])
	}
	return difference
}

// An exactMatrix is the sum of its terms.
type exactMatrix []term

type term struct {
	row, column int
	value       *big.Float
}

func (a exactMatrix) times(x vector) vector {
	y := widened(make([]float64, len(x)))
	for _, t := range a {
		y[t.row] = add(y[t.row], mul(t.value, x[t.column]))
	}
	return y
}

// norm returns √(xᵀAx).
func (a exactMatrix) norm(x vector) float64 {
	energy := wide(0)
	for i, y := range a.times(x) {
		energy = add(energy, mul(x[i], y))
	}
	return math.Sqrt(max(0, narrow(energy)))
}

// A problem is a system as the package is told of it.
type problem struct {
	graph *graph.Graph
	certify.Matrix
	// mismatches are what the user's matrix has beyond the symmetric one. The package knows only their totals, the skew.
	mismatches exactMatrix
}

func at(x []float64, i int, otherwise float64) float64 {
	if x == nil {
		return otherwise
	}
	return x[i]
}

// symmetric returns the graph's matrix, less the deficit, plus the remainder.
func (p *problem) symmetric() (a exactMatrix) {
	n := p.graph.Free()
	for _, e := range graph.EdgesOf(on, p.graph) {
		u, v := int(e.U), int(e.V)
		a = append(a, term{u, u, wide(math.Abs(e.W))})
		if v < n {
			a = append(a, term{v, v, wide(math.Abs(e.W))}, term{u, v, wide(-e.W)}, term{v, u, wide(-e.W)})
		}
	}
	for v := range n {
		a = append(a, term{v, v, sub(wide(at(p.Remainder, v, 0)), wide(at(p.Deficit, v, 0)))})
	}
	return a
}

// given returns the matrix whose solution the bounds are about.
func (p *problem) given() exactMatrix { return append(p.symmetric(), p.mismatches...) }

// projected returns b less its mean on each singular component.
func (p *problem) projected(b []float64) vector {
	sums := widened(make([]float64, p.Null.Count))
	sizes := make([]float64, p.Null.Count)
	for v, value := range b {
		if c := p.Null.Of(v); c >= 0 {
			sums[c] = add(sums[c], wide(value))
			sizes[c]++
		}
	}
	projected := widened(b)
	for v := range b {
		if c := p.Null.Of(v); c >= 0 {
			projected[v] = sub(projected[v], quo(sums[c], wide(sizes[c])))
		}
	}
	return projected
}

// solve returns A⁺b by Gaussian elimination. To add zzᵀ for each null vector z makes A regular, and keeps that solution.
func (p *problem) solve(a exactMatrix, b []float64) vector {
	n := len(b)
	rows := make([]vector, n)
	for u := range rows {
		rows[u] = widened(make([]float64, n))
		for v := range n {
			if p.Null.Of(u) >= 0 && p.Null.Of(u) == p.Null.Of(v) {
				rows[u][v] = wide(p.Weights.Unit())
			}
		}
	}
	for _, t := range a {
		rows[t.row][t.column] = add(rows[t.row][t.column], t.value)
	}
	x := p.projected(b)
	for k, pivotRow := range rows {
		for u, row := range rows {
			if u == k || row[k].Sign() == 0 {
				continue
			}
			share := quo(row[k], pivotRow[k])
			for v := k + 1; v < n; v++ {
				row[v] = sub(row[v], mul(share, pivotRow[v]))
			}
			x[u] = sub(x[u], mul(share, x[k]))
		}
	}
	for v := range x {
		x[v] = quo(x[v], rows[v][v])
	}
	return x
}

// largestEntry returns max|x| in the user's own scale.
func (p *problem) largestEntry(x []float64) (largest float64) {
	for v, value := range x {
		largest = max(largest, math.Abs(value*at(p.Columns, v, 1)))
	}
	return largest
}
