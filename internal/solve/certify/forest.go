package certify

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A Forest spans a graph, with weights no larger than the graph's. Its methods consume a sum at each vertex, but for the roots.
type Forest interface {
	// Route sends the sums to the roots, and returns the flows in this rank's edges.
	Route(on *host.Host, sums []dd.Sum) Flows
	// Fold goes from the leaves to the roots, and adds to each parent's sum what passes through the edge from a child.
	Fold(sums []dd.Sum, passes func(below dd.Sum, weight float64) dd.Sum)
}

// A forest is a system's, with what it proves.
type forest struct {
	// It is either basins, for plain sums, or else a Forest.
	Forest
	basins *tree.Basins
	// copies is 2 if it spans the double cover, and otherwise 1.
	copies   int
	provable bool
	stiffness
	// scaledReach is the largest √R times its vertex's factor in Columns.
	scaledReach float64
	span        Span
}

// newForest takes basins, which are quicker to find and to route through, unless the system needs more digits or a closer look at its deficit.
func (s *System) newForest(on *host.Host, earlier Span) *forest {
	if s.Weights.FitSingle() && !s.Weights.Signed && !s.IsShared() && !s.IsSpooled() {
		basins, resistances := tree.NewBasins(on, s.Graph(on), s.Weights)
		f := &forest{basins: basins, copies: 1}
		if s.assess(on, f, resistances); f.provable && f.deficit+f.skew < slightDoubt && s.areSingular(basins.Roots) {
			return f
		}
	}
	f := &forest{copies: 1}
	if s.Weights.Signed {
		f.copies = 2
	}
	s.assess(on, f, s.plant(on, f, earlier, s.Weights.Unit()))
	return f
}

// areSingular reports whether some roots are one for each singular component. A stream may have left a component out.
func (s *System) areSingular(roots []int32) bool {
	return len(roots) == s.Null.Count && !slices.ContainsFunc(roots, func(v int32) bool { return s.Null.Of(int(v)) < 0 })
}

// assess works out what a forest proves, given each vertex's resistance to its root, times the unit.
func (s *System) assess(on *host.Host, f *forest, resistances []float64) {
	unit := s.Weights.Unit()
	f.reach = math.Sqrt(s.Largest(on, resistances)) / s.Root()

	second := (f.copies - 1) * s.N
	for v, factor := range s.Columns {
		f.scaledReach = max(f.scaledReach, math.Abs(factor)*math.Sqrt(max(resistances[v], resistances[second+v]))/s.Root())
	}
	f.scaledReach = s.Ranks.Max(f.scaledReach)

	if s.Deficit != nil || s.Remainder != nil {
		f.deficit = margin / unit * s.total(on, func(lo, hi int) (sum float64) {
			for v := lo; v < hi; v++ {
				lacking := -s.beyondGraph(v)
				sum += (lacking + math.Abs(lacking)) / 4 * (resistances[v] + resistances[second+v]) // Its sign could not be predicted.
			}
			return sum
		})
	}
	if !(f.deficit < mostDeficit) && f.Forest != nil && s.holdsDeficit(on, f) {
		f.deficit, f.onlyInEnergy = mostDeficit, true
	}
	if s.Skew != nil {
		drop := 2 * max(1, s.Largest(on, s.Columns))
		// weigh returns ΣR^power over the vertices, each times its skew.
		weigh := func(power func(float64) float64) float64 {
			return margin * s.total(on, func(lo, hi int) (sum float64) {
				for v := lo; v < hi; v++ {
					if s.Skew[v] != 0 {
						sum += s.Skew[v] * power((resistances[v]+resistances[second+v])/2/unit)
					}
				}
				return sum
			})
		}
		f.skewEnergy = drop * weigh(math.Sqrt)
		f.skew = f.reach * f.skewEnergy
		if !f.onlyInEnergy {
			f.skew = min(f.skew, drop*float64(f.copies)*weigh(func(r float64) float64 { return r }))
		}
	}
	f.provable = f.deficit <= mostDeficit && f.deficit+f.skew < mostDoubt
}

// beyondGraph returns what a diagonal entry has beyond the graph's.
func (s *System) beyondGraph(v int) float64 { return at(s.Remainder, v) - at(s.Deficit, v) }

// holdsDeficit reports whether A ⪰ S/2, for the graph's own matrix S. Unlike Σd·R, it lets a surplus make up for a deficit.
//
// S ⪰ (T + G)/2, where G has all the edges to the ground. So it is enough that (T + G)/4 + A - S be definite,
// which elimination from the leaves decides.
func (s *System) holdsDeficit(on *host.Host, f *forest) bool {
	const share, rounding = 0.25, 1e-12
	sums := memory.Make[dd.Sum](on, f.copies*s.N+1)
	for v, ground := range graph.GroundWeights(on, s.Graph(on)) {
		for c := range f.copies {
			sums[c*s.N+v] = dd.Sum{Hi: share * ground}.Plus(at(s.Remainder, v)).Plus(-at(s.Deficit, v))
		}
	}
	definite := true
	f.Fold(sums, func(below dd.Sum, weight float64) dd.Sum {
		least, edge := below.Value()-2*dd.Roundoff*below.Slack, share*weight
		if !(least > -edge/2) {
			definite = false
			return dd.Sum{}
		}
		inSeries := least / (1 + least/edge)
		return dd.Sum{Hi: inSeries - rounding*math.Abs(inSeries)}
	})
	isNegative := func(root dd.Sum) bool { return !(root.Value() >= 2*dd.Roundoff*root.Slack) }
	definite = definite && !slices.ContainsFunc(sums[:f.copies*s.N], isNegative)
	return s.Ranks.Max(oneIf(!definite)) == 0
}

func oneIf(condition bool) float64 {
	if condition {
		return 1
	}
	return 0
}

// plant chooses f's edges, and returns each vertex's resistance to its root, times unit.
func (s *System) plant(on *host.Host, f *forest, earlier Span, unit float64) (resistances []float64) {
	var own rooted
	switch {
	case s.border != nil:
		f.Forest, resistances = s.border.Plant(unit)
		return resistances
	case s.Weights.Signed:
		own.Rooted = coverForest(on, s.Graph(on))
	default:
		own.Rooted, f.span = earlier.over(on, s.Graph(on))
	}
	f.Forest = own
	return own.resistances(on, f.copies*s.N+1, unit)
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

// rooted is a Forest on one machine.
type rooted struct{ *tree.Rooted }

// resistances returns that from each of n vertices to its root, times unit.
func (f rooted) resistances(on *host.Host, n int, unit float64) []float64 {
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

func (f rooted) Route(on *host.Host, sums []dd.Sum) (all Flows) {
	for _, runs := range f.Stages {
		parts := make([]Flows, len(runs)-1)
		parallel.For(on, len(parts), func(i int) { parts[i] = f.routeAlong(sums, runs[i], runs[i+1]) })
		for _, part := range parts {
			all = all.Plus(part)
		}
	}
	return all
}

// routeAlong is Route on the edges lo to hi-1.
func (f rooted) routeAlong(sums []dd.Sum, lo, hi int) (flows Flows) {
	parent, weight := f.Parent[lo:hi], f.Weight[lo:hi]
	order := f.Order[lo:hi]
	for k, v := range order {
		if k%warmedEdges == 0 {
			warm(sums, order[k:min(len(order), k+warmedEdges)], parent[k:])
		}
		below := sums[v]
		sums[parent[k]] = sums[parent[k]].Add(below)
		sums[v] = dd.Sum{}
		flows = flows.Carrying(below, weight[k])
	}
	return flows
}

// warm stands in for a prefetch, which Go lacks. It reads the sums at some edges' ends in a loop with little else in it,
// so that their misses of the cache overlap. Its result only keeps the reads from being optimised away.
//
//go:noinline
func warm(sums []dd.Sum, children, parents []int32) (union uint64) {
	for k, v := range children {
		union |= math.Float64bits(sums[v].Hi) | math.Float64bits(sums[v].Slack) | math.Float64bits(sums[parents[k]].Lo)
	}
	return union
}

func (f rooted) Fold(sums []dd.Sum, passes func(below dd.Sum, weight float64) dd.Sum) {
	for k, v := range f.Order {
		sums[f.Parent[k]] = sums[f.Parent[k]].Add(passes(sums[v], f.Weight[k]))
		sums[v] = dd.Sum{}
	}
}
