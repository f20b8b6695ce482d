package resistance

import (
	"context"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// A factor is an exact elimination of a graph's vertices, in which the ground counts as a vertex like any other.
type factor struct {
	// Its Order is not to be used: Position is the inverse of that.
	format.Elimination
	Position []int32
	// complete is the same factor by supernodes, if every vertex is eliminated. Otherwise Core is the
	// Schur complement on the last positions. Their columns list its edges, and have no pivots.
	complete *cholesky.Factor
	Core     *graph.Graph
}

// Eliminated returns the first position of the core.
func (f *factor) Eliminated() int32 {
	if f.Core == nil {
		return int32(len(f.Pivot))
	}
	return int32(len(f.Pivot) - f.Core.N)
}

// completeFactor eliminates every vertex, or returns nil if that would pass a limit.
func completeFactor(on *host.Host, g *graph.Graph, limit cholesky.Limit) *factor {
	f := factorMatrix(on, cholesky.Matrix{Graph: graph.WithPlainGround(g)}, limit)
	if f == nil {
		return nil
	}
	return &factor{Elimination: *f.Elimination(on), Position: graph.Inverse(on, f.Order)[:g.N], complete: f}
}

// factorMatrix returns nil if the factor would pass a limit, or the matrix is indefinite.
func factorMatrix(on *host.Host, m cholesky.Matrix, limit cholesky.Limit) *cholesky.Factor {
	plan, err := cholesky.Analyse(context.Background(), on, ordering.PatternOf(on, m.Graph), limit)
	if err != nil {
		return nil
	}
	f, _ := plan.Factor(context.Background(), on, m)
	return f
}

// partialFactor eliminates in stages of rising degree, for as long as that makes no fill to speak of.
func partialFactor(on *host.Host, g *graph.Graph) *factor {
	var stages []*format.Elimination
	core := graph.WithPlainGround(g)
	for degree := firstLeanDegree; degree <= mostLeanDegree; degree *= 2 {
		stage, rest := elim.Eliminate(on, core, elim.Options{MaxDegree: degree})
		if rest.N == 0 || float64(rest.Edges()) > leanGrowth*float64(g.Edges()) {
			break
		}
		stages = append(stages, stage)
		core = rest
	}
	return joinStages(on, stages, core, g.N)
}

// joinStages numbers the positions of all the stages, and then the core's, as one elimination's.
func joinStages(on *host.Host, stages []*format.Elimination, core *graph.Graph, n int) *factor {
	stages = append(stages, &format.Elimination{
		Order: graph.Identity(on, core.N), Pivot: make([]float64, core.N), Start: core.Start, To: core.To, Share: core.Weight,
	})
	entries := 0
	for _, stage := range stages {
		entries += len(stage.To)
	}
	f := &factor{Core: core, Elimination: format.Elimination{
		Pivot: memory.Make[float64](on, n), Start: memory.Make[int](on, n+1),
		To: memory.Make[int32](on, entries), Share: memory.Make[float64](on, entries),
	}}
	f.Start[n] = entries
	for s := len(stages) - 1; s >= 0; s-- {
		stage, later := stages[s], f.Position
		first, eliminated := n-len(stage.Order), len(stage.Pivot)
		overall := func(position int32) int32 {
			if int(position) < eliminated {
				return int32(first) + position
			}
			return later[int(position)-eliminated]
		}
		entries -= len(stage.To)
		copy(f.Pivot[first:], stage.Pivot)
		copy(f.Share[entries:], stage.Share)
		for k := range eliminated {
			f.Start[first+k] = entries + stage.Start[k]
		}
		for k, position := range stage.To {
			f.To[entries+k] = overall(position)
		}
		f.Position = memory.Make[int32](on, len(stage.Order))
		for position, v := range stage.Order {
			f.Position[v] = overall(int32(position))
		}
	}
	return f
}

// Column returns the later neighbours of position k, and their shares of its pivot.
func (f *factor) Column(k int32) (to []int32, share []float64) {
	return f.To[f.Start[k]:f.Start[k+1]], f.Share[f.Start[k]:f.Start[k+1]]
}

// Rounding estimates the relative error of the factor's numbers, none of which comes from a subtraction.
func (f *factor) Rounding() float64 { return sumRounding(len(f.To)) }

func sumRounding(terms int) float64 { return dd.Roundoff * (16 + math.Sqrt(float64(terms))) }
