package precond

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// wholeFactor eliminates all of a small level. If its deficit leaves no factor, its graph's will do: the outer iteration finds out why.
func wholeFactor(on *host.Host, l *policy.Level) *format.Elimination {
	if l.Deficit != nil && l.Graph.N <= policy.DirectSize {
		if f := denseFactor(l.DifferenceForm(on)); f != nil {
			return f
		}
	}
	f, _ := elim.Eliminate(on, l.Graph, elim.Options{MaxDegree: elim.AnyDegree})
	return f
}

// denseFactor is the LDLᵀ factor of a small matrix in difference form, or nil if that is not semidefinite. Each pivot
// is the sum of its row's weights, as in the GTH algorithm, so a singular component ends with one of exactly zero.
func denseFactor(form *graph.Graph) *format.Elimination {
	n := form.Free()
	weights := make([][]float64, n)
	for u := range weights {
		weights[u] = make([]float64, n+1)
		to, weight := form.Row(u)
		for k, v := range to {
			weights[u][v] = weight[k]
		}
	}
	f := &format.Elimination{Start: []int{0}}
	for u, row := range weights {
		pivot, size := 0.0, 0.0
		for _, w := range row[u+1:] {
			pivot, size = pivot+w, size+math.Abs(w)
		}
		if !(pivot >= 1e-12*size) {
			return nil
		}
		for v := u + 1; v < n; v++ {
			if row[v] == 0 {
				continue
			}
			share, rest := row[v]/pivot, weights[v][v+1:]
			for k, w := range row[v+1:] {
				rest[k] += share * w
			}
			f.To, f.Share = append(f.To, int32(v)), append(f.Share, share)
		}
		f.Order, f.Pivot, f.Start = append(f.Order, int32(u)), append(f.Pivot, pivot), append(f.Start, len(f.To))
	}
	return f
}
