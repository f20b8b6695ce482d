package certify

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/tree"
)

// A forest spans a graph, with weights no larger than the graph's.
type forest struct {
	*tree.Rooted
	// copies is 2 if it spans the double cover, and otherwise 1.
	copies int
	// reach and deficit are as in Evidence.
	reach, deficit float64
	// remainder is the system's, or nil if that is too large for a proof.
	remainder []float64
}

func (s *System) newForest(on *host.Host, span *Span) *forest {
	f, unit := &forest{copies: 1}, s.Weights.Unit()
	if s.Weights.Signed {
		f.copies = 2
	}
	resistances := s.plant(on, f, span, unit)
	f.reach, f.deficit = math.Sqrt(s.Most(largest(on, resistances)))/s.Root(), s.total(f.weigh(on, s.Deficit, resistances))/unit
	// An excess would do the proof no harm, but the preconditioner knows nothing of it.
	if both := f.deficit + s.total(f.weigh(on, s.remainder, resistances))/unit; both < MostDeficit {
		f.deficit, f.remainder = both, s.remainder
	}
	return f
}

// plant chooses f's edges, unless a Spread keeps them, and returns its resistances.
func (s *System) plant(on *host.Host, f *forest, span *Span, unit float64) []float64 {
	switch {
	case s.spanning != nil:
		return s.spanning.Plant(unit)
	case f.copies == 2:
		f.Rooted = coverForest(on, s.Graph(on))
	default:
		f.Rooted = span.over(on, s.Graph(on))
	}
	return f.resistances(on, f.copies*s.N+1, unit)
}

// coverForest spans g's double cover, in which the second copy of v is g.Free()+v.
func coverForest(on *host.Host, g *graph.Graph) *tree.Rooted {
	forest, free := tree.Quick(on, graph.WovenCover(on, g)), int32(g.Free())
	for _, vertices := range [][]int32{forest.Order, forest.Parent} {
		parallel.Range(on, len(vertices), func(lo, hi int) {
			for i, v := range vertices[lo:hi] {
				if v < 2*free {
					vertices[lo+i] = v/2 + v%2*free
				}
			}
		})
	}
	return forest
}

// resistances returns that from each of n vertices to its root, times unit.
func (f *forest) resistances(on *host.Host, n int, unit float64) []float64 {
	resistances := memory.Make[float64](on, n)
	for _, runs := range slices.Backward(f.Stages) {
		parallel.For(on, len(runs)-1, func(i int) {
			for k := runs[i+1] - 1; k >= runs[i]; k-- {
				resistances[f.Order[k]] = resistances[f.Parent[k]] + unit/f.Weight[k]
			}
		})
	}
	return resistances
}

// weigh returns Σ|d|·R, for a diagonal d that may be nil.
func (f *forest) weigh(on *host.Host, diagonal, resistances []float64) float64 {
	second := (f.copies - 1) * len(diagonal)
	return margin * parallel.Sum(on, len(diagonal), func(lo, hi int) (sum float64) {
		for v := lo; v < hi; v++ {
			if d := diagonal[v]; d != 0 {
				sum += math.Abs(d) * (resistances[v] + resistances[second+v]) / 2
			}
		}
		return sum
	})
}

// largest returns max|x|, which is NaN if any entry is.
func largest(on *host.Host, x []float64) float64 {
	most := uint64(0)
	for _, part := range parallel.Map(on, len(x), func(lo, hi int) (most uint64) {
		for _, v := range x[lo:hi] {
			most = max(most, math.Float64bits(v)&math.MaxInt64)
		}
		return most
	}) {
		most = max(most, part)
	}
	return math.Float64frombits(most)
}
