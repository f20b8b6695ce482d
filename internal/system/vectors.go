package system

import (
	"iter"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// ToFree adds up b, a vector over the unknowns, at each free vertex of the first graph, and
// changes signs. It works in place if p has no boundary.
func ToFree(on *host.Host, p *format.Problem, b []float64) []float64 {
	if p.Boundary != nil {
		b = addAtVertices(p.Boundary, zeros(on, freeVertices(p)), b)
	}
	flip(on, b, p.Flipped)
	return b
}

// FromFree is the transpose of ToFree: held unknowns get zero. It consumes x.
func FromFree(on *host.Host, p *format.Problem, x []float64) []float64 {
	flip(on, x, p.Flipped)
	if p.Boundary == nil {
		return x
	}
	spread := zeros(on, p.Unknowns)
	for u, v := range p.Boundary.Vertex {
		if v != Held {
			spread[u] = x[v]
		}
	}
	return spread
}

// AtVertices returns the value that a vector over the unknowns has at each free vertex's first unknown.
// That is the vector itself if p has no boundary, or if the vector is nil.
func AtVertices(p *format.Problem, x []float64) []float64 {
	if p.Boundary == nil || x == nil {
		return x
	}
	values := make([]float64, 0, freeVertices(p))
	for u, v := range p.Boundary.Vertex {
		if int(v) == len(values) {
			values = append(values, x[u])
		}
	}
	return values
}

// Factors returns those of p's scaling at each free vertex, where the user's matrix is Rows·A·Columns⁻¹. Either may be nil for ones.
func Factors(p *format.Problem) (rows, columns []float64) {
	if p.Scaling == nil {
		return nil, nil
	}
	return AtVertices(p, p.Scaling.Rows), AtVertices(p, p.Scaling.Columns)
}

// SignedColumns is Factors' columns with the signs that were flipped, where the problem has a skew, which is in the user's own signs.
func SignedColumns(on *host.Host, p *format.Problem) []float64 {
	_, columns := Factors(p)
	if p.Skew == nil || p.Flipped == nil {
		return columns
	}
	signed := append([]float64{}, columns...)
	if columns == nil {
		signed = slices.Repeat([]float64{1}, len(p.Flipped))
	}
	flip(on, signed, p.Flipped)
	return signed
}

// Restrict returns the values that x, a vector over the unknowns, has at the free vertices. It consumes x.
func Restrict(on *host.Host, p *format.Problem, x []float64) []float64 {
	x = AtVertices(p, x)
	flip(on, x, p.Flipped)
	return x
}

func flip(on *host.Host, x []float64, flipped []bool) {
	parallel.Range(on, len(flipped), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if flipped[v] {
				x[v] = -x[v]
			}
		}
	})
}

// DirichletRows yields each unknown whose row had nothing but its diagonal entry, with that entry. Any negation of the whole matrix is left out.
func DirichletRows(p *format.Problem) iter.Seq2[int32, float64] {
	return func(yield func(int32, float64) bool) {
		if p.Scaling == nil {
			return
		}
		for _, u := range p.Scaling.Known {
			if !yield(u, p.Scaling.Rows[u]) {
				return
			}
		}
	}
}
