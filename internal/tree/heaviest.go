package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

// Heaviest returns a spanning forest of greatest weight. Crossed edges count by their magnitude.
func Heaviest(g *graph.Graph) *format.Tree {
	type candidate struct {
		u, v   int32
		weight float64
		edge   int
	}
	candidates := memory.Make[candidate](g.Edges())
	forEachRow(g, func(u int32, lo, hi int) {
		for k := lo; k < hi; k++ {
			candidates[k] = candidate{u, g.To[k], math.Abs(g.Weight[k]), k}
		}
	})
	slices.SortFunc(candidates, func(a, b candidate) int {
		if a.weight != b.weight {
			return cmp.Compare(b.weight, a.weight)
		}
		return a.edge - b.edge
	})
	member, sets := memory.Make[bool](g.Edges()), graph.NewSets(g.N)
	for _, c := range candidates {
		member[c.edge] = sets.Join(c.u, c.v)
	}
	return &format.Tree{Member: member}
}
