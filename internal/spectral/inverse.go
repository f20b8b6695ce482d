package spectral

import (
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A selectedInverse has the resistance for each entry of a factor. It is Takahashi's selected inversion, said in
// resistances so that little cancels: a vertex k with the pivot d and the shares p on its neighbours has, to any later vertex u,
//
//	R(k,u) = 1/d + Σᵢ pᵢ R(i,u) − ½ Σᵢ Σⱼ pᵢ pⱼ R(i,j).
//
// Those neighbours were joined to each other, so the factor has a place for every R needed. The rule holds
// for any quadratic form in place of the core's pseudoinverse, and for u any mixture of the core's vertices.
type selectedInverse struct {
	*factor
	resistance []float64
	// own is the part of each eliminated vertex's resistances that does not depend on u.
	own []float64
}

// invert starts from the resistances across the core's edges, if there is a core.
func (f *factor) invert(core []float64) *selectedInverse { return f.invertFrom(0, core) }

// invertFrom is invert for the columns from first on.
func (f *factor) invertFrom(first int32, core []float64) *selectedInverse {
	s := &selectedInverse{f, memory.Make[float64](f.on, len(f.To)), memory.Make[float64](f.on, len(f.Pivot))}
	copy(s.resistance[f.Start[f.eliminated()]:], core)
	// slot is one more than the index of a position in the current column, or zero.
	slot := memory.Make[int32](f.on, len(f.Pivot))
	for k := f.eliminated() - 1; k >= first; k-- {
		s.invertColumn(k, slot)
	}
	return s
}

// find returns the entry that joins two positions, the lower first, if there is one.
func (f *factor) find(a, b int32) (entry int, found bool) {
	to, _ := f.column(a)
	if a >= f.eliminated() {
		entry, found = slices.BinarySearch(to, b)
		return f.Start[a] + entry, found
	}
	entry = slices.Index(to, b)
	return f.Start[a] + entry, entry >= 0
}

// across returns the resistance between the ends of an edge.
func (s *selectedInverse) across(u, v int32) float64 {
	a, b := s.position[u], s.position[v]
	entry, _ := s.find(min(a, b), max(a, b))
	return s.resistance[entry]
}

// acrossEdges returns the resistance across each edge of the graph that was factored.
func (s *selectedInverse) acrossEdges(g *graph.Graph) []float64 {
	values := memory.Make[float64](s.on, g.Edges())
	parallel.Range(s.on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for e := g.Start[u]; e < g.Start[u+1]; e++ {
				values[e] = s.across(int32(u), g.To[e])
			}
		}
	})
	return values
}

// invertColumn fills in column k's resistances from those of the later columns.
func (s *selectedInverse) invertColumn(k int32, slot []int32) {
	to, share := s.column(k)
	if len(to) == 0 {
		return
	}
	mean := s.resistance[s.Start[k]:s.Start[k+1]]
	for i, u := range to {
		slot[u] = int32(i) + 1
	}
	for i, u := range to {
		sum := 0.0
		if u >= s.eliminated() {
			// A hub's row is far longer than this column.
			for j, v := range to {
				if v > u {
					if entry, found := s.find(u, v); found {
						sum += share[j] * s.resistance[entry]
						mean[j] += share[i] * s.resistance[entry]
					}
				}
			}
		} else {
			known := s.resistance[s.Start[u]:s.Start[u+1]]
			for e, v := range s.To[s.Start[u]:s.Start[u+1]] {
				if j := slot[v] - 1; j >= 0 {
					sum += share[j] * known[e]
					mean[j] += share[i] * known[e]
				}
			}
		}
		mean[i] += sum
	}
	spread := 0.0
	for i, u := range to {
		slot[u] = 0
		spread += share[i] * mean[i] / 2
	}
	s.own[k] = 1/s.Pivot[k] - spread
	for i := range mean {
		mean[i] += s.own[k]
	}
}

// backSubstitute adds to each eliminated position the mean of its neighbours', from the last to the first.
func (f *factor) backSubstitute(x []float64) {
	for k := f.eliminated() - 1; k >= 0; k-- {
		to, share := f.column(k)
		sum := x[k]
		for i, u := range to {
			sum += share[i] * x[u]
		}
		x[k] = sum
	}
}

// passOn hands each eliminated position's current on to its neighbours, and leaves
// there the potential that the current makes while they are grounded.
func (f *factor) passOn(b []float64) {
	for k := range f.eliminated() {
		to, share := f.column(k)
		for i, u := range to {
			b[u] += share[i] * b[k]
		}
		if len(to) == 0 {
			b[k] = 0
		} else {
			b[k] /= f.Pivot[k]
		}
	}
}
