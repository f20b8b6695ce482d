package cholesky

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A pivot is the energy zᵀAz of z = L⁻ᵀe, where e is its own unit vector. Rounding changes it by about as much as it would
// change that energy, which grows with z. So a small pivot is judged beside z's size. If rounding
// explains it, it is zero and z is a null vector. Otherwise its sign is the truth.

// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
var ErrIndefinite = errors.New("the matrix is not positive definite")

// An IndefiniteError is ErrIndefinite, with the vertex at which elimination failed.
type IndefiniteError struct{ Vertex int32 }

func (e *IndefiniteError) Error() string {
	return fmt.Sprintf("%v: its factor fails at vertex %d", ErrIndefinite, e.Vertex+1)
}

func (e *IndefiniteError) Unwrap() error { return ErrIndefinite }

// judgeSmallPivots looks at the first of those that are smallest beside their diagonal entries.
// It sets to zero those that rounding explains, and keeps their null vectors.
func (f *Factor) judgeSmallPivots(on *host.Host, p *pivoting, ordered *graph.Graph) error {
	var small []int32
	for k, pivot := range p.found {
		if math.IsNaN(pivot) || p.start[k] < 0 {
			return &IndefiniteError{f.Order[k]}
		}
		if pivot <= smallPivot*p.start[k] {
			small = append(small, int32(k))
		}
	}
	smallness := func(k int32) float64 { return max(-clearlyNegative, p.found[k]/p.start[k]) }
	slices.SortStableFunc(small, func(j, k int32) int { return cmp.Compare(smallness(j), smallness(k)) })
	small = small[:min(len(small), mostJudged)]
	slices.Sort(small)
	var nullVectors [][]float64
	w := &Workspace{Factor: f, on: on}
	for _, k := range small {
		z := w.Vectors(1)
		clear(z)
		z[k] = 1
		w.backward()
		size := p.sizeOf(z)
		if p.found[k] > lostPivot*size {
			continue
		}
		if p.found[k] < -surePivot*size || !p.isNullVector(ordered, z) {
			return &IndefiniteError{f.Order[k]}
		}
		f.Pivots[k] = 0
		nullVectors = append(nullVectors, slices.Clone(z))
	}
	if nullVectors != nil {
		f.addNullVectors(on, nullVectors, p, ordered)
	}
	return nil
}

// sizeOf returns zᵀDz, for the matrix's diagonal D.
func (p *pivoting) sizeOf(z []float64) (size float64) {
	for k, value := range z {
		size += p.start[k] * value * value
	}
	return size
}

// isNullVector takes a z without energy. If A is semidefinite, then Az is about zero too.
func (p *pivoting) isNullVector(g *graph.Graph, z []float64) bool {
	size := p.sizeOf(z)
	for k, entry := range p.product(g, z) {
		if entry*entry > surePivot*size*p.start[k] {
			return false
		}
	}
	return true
}

// product returns Az, to its last digits however much cancels.
func (p *pivoting) product(g *graph.Graph, z []float64) []float64 {
	sums := make([]dd.Sum, len(z))
	product := make([]float64, len(z))
	for u, own := range z {
		sums[u] = sums[u].PlusProduct(p.start[u], own)
		for i, v := range graph.FreeRow(g, u) {
			weight := g.Weight[g.Start[u]+i] * p.scale
			sums[u] = sums[u].PlusProduct(-weight, z[v])
			sums[v] = sums[v].PlusProduct(-weight, own)
		}
		product[u] = sums[u].Value()
	}
	return product
}
