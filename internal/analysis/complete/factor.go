// Package complete eliminates a graph exactly, in stages of rising degree, for as long as that stays within a budget.
package complete

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// A Factor is the exact elimination of a graph's vertices, in which the ground counts as a vertex like any other.
type Factor struct {
	// Elimination has no Order: Position is its inverse.
	format.Elimination
	Position []int32
	// Core is nil, or the Schur complement on the last positions. Their columns list its edges, and have no pivots.
	Core *graph.Graph
}

// Eliminated returns the first position of the core.
func (f *Factor) Eliminated() int32 {
	if f.Core == nil {
		return int32(len(f.Pivot))
	}
	return int32(len(f.Pivot) - f.Core.N)
}

// Factorize eliminates every vertex, or returns nil. Networks that are nearly planar or nearly trees get through.
func Factorize(on *host.Host, g *graph.Graph, budget float64) *Factor {
	if stages, core := eliminateWithin(on, g, budget); core == nil {
		return JoinStages(on, stages, g.N)
	}
	return nil
}

// FactorizeToCore is Factorize, but in place of nil it eliminates what makes no fill to speak of.
func FactorizeToCore(on *host.Host, g *graph.Graph, budget float64) *Factor {
	stages, core := eliminateWithin(on, g, budget)
	return JoinWithCore(on, stages, core, g.N)
}

// JoinWithCore is JoinStages for stages that leave a core, unless that is nil.
func JoinWithCore(on *host.Host, stages []*format.Elimination, core *graph.Graph, n int) *Factor {
	if core != nil {
		rows := &format.Elimination{Order: make([]int32, core.N), Pivot: make([]float64, core.N), Start: core.Start, To: core.To, Share: core.Weight}
		for v := range rows.Order {
			rows.Order[v] = int32(v)
		}
		stages = append(stages, rows)
	}
	f := JoinStages(on, stages, n)
	f.Core = core
	return f
}

// eliminateWithin works in stages of rising degree, and stops as soon as the updates to come look like
// passing the budget. Then it returns only the stages before the edges grew in number, and what they left.
func eliminateWithin(on *host.Host, g *graph.Graph, budget float64) (stages []*format.Elimination, core *graph.Graph) {
	rest, lean := &graph.Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight}, 0
	for degree := 4; rest.N > 0; degree *= 2 {
		if !IsFilling(rest, g) {
			core, lean = rest, len(stages)
		}
		if workLeft(rest, IsFilling(rest, g)) > budget {
			return stages[:lean], core
		} else if fitsTable(rest) {
			return append(stages, eliminateInTable(on, rest)), nil
		}
		var stage *format.Elimination
		stage, rest = elim.Eliminate(on, rest, elim.Options{MaxDegree: degree})
		budget -= UpdatesOf(stage)
		stages = append(stages, stage)
	}
	return stages, nil
}

// IsFilling reports whether what is left of g has more edges than g, by a tenth.
func IsFilling(rest, g *graph.Graph) bool { return rest.Edges() > g.Edges()+g.Edges()/10 }

// UpdatesOf counts the updates of fill edges that a stage took.
func UpdatesOf(stage *format.Elimination) (updates float64) {
	for k := range stage.Pivot {
		neighbours := float64(stage.Start[k+1] - stage.Start[k])
		updates += neighbours * neighbours / 2
	}
	return updates
}

// ListWork guesses how many updates it takes to eliminate g. Each vertex goes at the mean
// degree or more, and at far more if the edges have been growing in number.
func ListWork(g *graph.Graph, filling bool) float64 {
	n, growth := float64(g.N), 3.0
	if filling {
		growth = 30
	}
	degree := 2 * float64(g.Edges()) / n
	return min(n*n*n/6, growth*n*degree*degree/2)
}

// workLeft is ListWork, or its equal in time where a table will do.
func workLeft(g *graph.Graph, filling bool) float64 {
	if fitsTable(g) {
		return ListWork(g, filling) / tableSpeed
	}
	return ListWork(g, filling)
}

// JoinStages numbers all the stages' positions as one elimination's.
func JoinStages(on *host.Host, stages []*format.Elimination, n int) *Factor {
	entries := 0
	for _, stage := range stages {
		entries += len(stage.To)
	}
	f := &Factor{Elimination: format.Elimination{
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
func (f *Factor) Column(k int32) (to []int32, share []float64) {
	return f.To[f.Start[k]:f.Start[k+1]], f.Share[f.Start[k]:f.Start[k+1]]
}

// Rounding estimates the relative error of the factor's numbers, none of which comes from a subtraction.
func (f *Factor) Rounding() float64 { return 0x1p-53 * (16 + math.Sqrt(float64(len(f.To)))) }
