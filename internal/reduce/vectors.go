package reduce

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// RangeTolerance is the share of a singular component's ‖b‖₁ that may lie outside the range.
const RangeTolerance = 1e-6

// ToFree adds up b, a vector over the unknowns, at each free vertex of the first graph, and
// changes signs. It works in place if p has no boundary.
func ToFree(on *host.Host, p *format.Problem, b []float64) []float64 {
	if p.Boundary != nil {
		b = addAtVertices(p.Boundary, memory.Make[float64](on, freeVertices(p)), b)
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
	spread := memory.Make[float64](on, p.Unknowns)
	for u, v := range p.Boundary.Vertex {
		if v != held {
			spread[u] = x[v]
		}
	}
	return spread
}

// Restrict returns the values that x, a vector over the unknowns, has at the free vertices. It consumes x.
func Restrict(on *host.Host, p *format.Problem, x []float64) []float64 {
	if p.Boundary != nil {
		values := memory.Make[float64](on, freeVertices(p))
		for u, v := range p.Boundary.Vertex {
			if v != held {
				values[v] = x[u]
			}
		}
		x = values
	}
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
