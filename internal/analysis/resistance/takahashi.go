package resistance

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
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
	on         *host.Host
	resistance []float64
	// own is the part of each eliminated vertex's resistances that does not depend on u.
	own []float64
}

// invert finds the resistances of a factor. A partial one has short columns, which it takes one by one. It starts from those across the core's edges.
func invert(on *host.Host, f *factor, core []float64) *selectedInverse {
	s := &selectedInverse{factor: f, on: on}
	if f.complete != nil {
		found, _ := f.complete.Resistances(context.Background(), on) // Only the context could end it.
		s.resistance = found.Values
		s.own = found.Common
		return s
	}
	s.resistance = memory.Make[float64](on, len(f.To))
	s.own = memory.Make[float64](on, len(f.Pivot))
	copy(s.resistance[f.Start[f.Eliminated()]:], core)
	slot := memory.Make[int32](on, len(f.Pivot))
	for k := f.Eliminated() - 1; k >= 0; k-- {
		s.invertColumn(k, slot)
	}
	return s
}

// invertColumn fills in column k's resistances from those of the later columns. slot is all zeros before and
// after. Meanwhile it is one more than each position's index in the column.
func (s *selectedInverse) invertColumn(k int32, slot []int32) {
	to, share := s.Column(k)
	if len(to) == 0 {
		return
	}
	for i, u := range to {
		slot[u] = int32(i) + 1
	}
	// mean[i] becomes Σⱼ pⱼ R(j,i). Each R is stored once, in the earlier neighbour's column, and counts for both.
	mean := s.resistance[s.Start[k]:s.Start[k+1]]
	for i, u := range to {
		if u >= s.Eliminated() {
			s.addBySearch(mean, to, share, i)
		} else {
			s.addByScan(mean, u, share, i, slot)
		}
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

// addByScan adds to the means the resistances between neighbour i, at position u, and the later ones. It scans u's column.
func (s *selectedInverse) addByScan(mean []float64, u int32, share []float64, i int, slot []int32) {
	known := s.resistance[s.Start[u]:s.Start[u+1]]
	sum := 0.0
	for e, v := range s.To[s.Start[u]:s.Start[u+1]] {
		j := slot[v] - 1
		if j >= 0 {
			sum += share[j] * known[e]
			mean[j] += share[i] * known[e]
		}
	}
	mean[i] += sum
}

// addBySearch is addByScan for a neighbour in the core. That may be a hub, whose column is too long to scan.
func (s *selectedInverse) addBySearch(mean []float64, to []int32, share []float64, i int) {
	sum := 0.0
	for j, v := range to {
		if v <= to[i] {
			continue
		}
		if entry, found := s.find(to[i], v); found {
			sum += share[j] * s.resistance[entry]
			mean[j] += share[i] * s.resistance[entry]
		}
	}
	mean[i] += sum
}

// find returns the entry that joins two positions, the lower first, if there is one.
func (s *selectedInverse) find(a, b int32) (entry int, found bool) {
	to, _ := s.Column(a)
	if isSorted := a >= s.Eliminated() || s.complete != nil; isSorted {
		entry, found = slices.BinarySearch(to, b)
		return s.Start[a] + entry, found
	}
	entry = slices.Index(to, b)
	return s.Start[a] + entry, entry >= 0
}

// across returns the resistance between the ends of an edge.
func (s *selectedInverse) across(u, v int32) float64 {
	a, b := s.Position[u], s.Position[v]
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
