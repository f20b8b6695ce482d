package spectral

import (
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// acrossEdges returns the resistance across each edge of the graph that f factors. It is
// Takahashi's selected inversion, said in resistances so that little cancels: a vertex k
// with the pivot d and the shares p on its neighbours has, to any later vertex u,
//
//	R(k,u) = 1/d + Σᵢ pᵢ R(i,u) − ½ Σᵢ Σⱼ pᵢ pⱼ R(i,j).
//
// Those neighbours were joined to each other, so the factor has a place for every R needed.
func (f *factor) acrossEdges(g *graph.Graph) []float64 {
	resistance := memory.Make[float64](f.on, len(f.To))
	// slot is one more than the index of a position in the current column, or zero.
	slot := memory.Make[int32](f.on, len(f.Pivot))
	for k := int32(len(f.Pivot)) - 1; k >= 0; k-- {
		f.invertColumn(k, resistance, slot)
	}
	values := memory.Make[float64](f.on, g.Edges())
	parallel.Range(f.on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for e := g.Start[u]; e < g.Start[u+1]; e++ {
				a, b := f.position[u], f.position[g.To[e]]
				to, _ := f.column(min(a, b))
				values[e] = resistance[f.Start[min(a, b)]+slices.Index(to, max(a, b))]
			}
		}
	})
	return values
}

// invertColumn fills in column k's resistances from those of the later columns.
func (f *factor) invertColumn(k int32, resistance []float64, slot []int32) {
	to, share := f.column(k)
	mean := resistance[f.Start[k]:f.Start[k+1]]
	for i, u := range to {
		slot[u] = int32(i) + 1
	}
	for i, u := range to {
		known, sum := resistance[f.Start[u]:f.Start[u+1]], 0.0
		for e, v := range f.To[f.Start[u]:f.Start[u+1]] {
			if j := slot[v] - 1; j >= 0 {
				sum += share[j] * known[e]
				mean[j] += share[i] * known[e]
			}
		}
		mean[i] += sum
	}
	spread := 0.0
	for i, u := range to {
		slot[u] = 0
		spread += share[i] * mean[i] / 2
	}
	for i := range mean {
		mean[i] += 1/f.Pivot[k] - spread
	}
}
