package policy

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// Where weights vary widely, many edges are faint beside the others at both their ends. The coarse graph needs those, but
// a smoother does not: together they are a small share of any row. So a cycle smooths on the filtered matrix, which lacks
// them, as smoothed aggregation does (Vaněk, Mandel and Brezina). It stays symmetric and definite, and takes about as many iterations.

// mayRepayFiltering looks only at the floor at each edge's own end. The one at its other end can only keep more edges.
func mayRepayFiltering[T graph.Real](on *host.Host, rows graph.Neighbours[T]) bool {
	return rows.Size() >= leastFiltered && repaysFiltering(on, rows, nil)
}

// filter returns an adjacency's strong edges, or nil if a pass over those would not be much quicker.
func filter[T graph.Real](on *host.Host, rows *graph.Rows[T]) *graph.Rows[T] {
	floors := rows.Floors(on, T(faintShare))
	if !repaysFiltering(on, rows, floors) {
		return nil
	}
	return rows.Strong(on, floors)
}

// repaysFiltering compares the costs of a few slices with and without their faint edges. floors may be nil.
func repaysFiltering[T graph.Real](on *host.Host, rows graph.Neighbours[T], floors []T) bool {
	const samples = 61
	var whole, strong float64
	var all, kept []int32
	var room graph.Rows[T]
	count := min(samples, 1+rows.Len()/(16*kernel.Lanes))
	for sample := range count {
		all, kept = all[:0], kept[:0]
		first := (2*sample + 1) * rows.Len() / (2 * count)
		for u := first; u < min(first+kernel.Lanes, rows.Len()); u++ {
			row := graph.RowOf(on, rows, u, &room)
			floor := graph.Floor(row, rows.Len(), T(faintShare))
			for _, a := range row {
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
