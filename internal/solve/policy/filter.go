package policy

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// Where weights vary widely, many edges are faint beside the others at both their ends. The coarse graph needs those, but
// a smoother does not: together they are a small share of any row. So a cycle smooths on the filtered matrix, which lacks
// them, as smoothed aggregation does (Vaněk, Mandel and Brezina). It stays symmetric and definite, and takes about as many iterations.

// filter returns an adjacency's strong edges, or the adjacency itself if a pass over those would not be much quicker.
func filter[T graph.Real](on *host.Host, rows *graph.Rows[T]) *graph.Rows[T] {
	// The floor at an edge's other end can only keep more edges, so the floors are needed only if those at its own end would do.
	if len(rows.Arcs) < leastFiltered || !repaysFiltering(rows, nil) {
		return rows
	}
	floors := rows.Floors(on, T(faintShare))
	if !repaysFiltering(rows, floors) {
		return rows
	}
	return rows.Strong(on, floors)
}

// repaysFiltering compares the costs of a few slices with and without their faint edges. floors may be nil.
func repaysFiltering[T graph.Real](rows *graph.Rows[T], floors []T) bool {
	const samples = 61
	var whole, strong float64
	var all, kept []int32
	count := min(samples, 1+rows.Len()/(16*kernel.Lanes))
	for sample := range count {
		all, kept = all[:0], kept[:0]
		first := (2*sample + 1) * rows.Len() / (2 * count)
		for u := first; u < min(first+kernel.Lanes, rows.Len()); u++ {
			floor := rows.Floor(u, T(faintShare))
			for _, a := range rows.Row(u) {
				if int(a.To) == rows.Len() {
					break
				}
				all = append(all, a.To-int32(u))
				if w, _ := graph.Magnitude(a.W); w >= floor || floors != nil && w >= floors[a.To] {
					kept = append(kept, a.To-int32(u))
				}
			}
		}
		whole += kernel.SliceCost(all)
		strong += kernel.SliceCost(kept)
	}
	return strong < filteredCost*whole
}
