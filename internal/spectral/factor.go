package spectral

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A factor is the exact elimination of a graph's vertices, in which the ground counts as a vertex like any other.
type factor struct {
	on *host.Host
	// Elimination has no Order: position is its inverse.
	format.Elimination
	position []int32
	// core is nil, or the Schur complement on the last positions. Their columns list its edges, and have no pivots.
	core *graph.Graph
}

// eliminated returns the first position of the core.
func (f *factor) eliminated() int32 {
	if f.core == nil {
		return int32(len(f.Pivot))
	}
	return int32(len(f.Pivot) - f.core.N)
}

// factorize eliminates every vertex, or returns nil. Networks that are nearly planar or nearly trees get through.
func factorize(on *host.Host, g *graph.Graph, budget float64) *factor {
	if stages, core := eliminateWithin(on, g, budget); core == nil {
		return joinStages(on, stages, g.N)
	}
	return nil
}

// factorizeToCore is factorize, but in place of nil it eliminates what makes no fill to speak of.
func factorizeToCore(on *host.Host, g *graph.Graph, budget float64) *factor {
	stages, core := eliminateWithin(on, g, budget)
	return joinWithCore(on, stages, core, g.N)
}

// joinWithCore is joinStages for stages that leave a core, unless that is nil.
func joinWithCore(on *host.Host, stages []*format.Elimination, core *graph.Graph, n int) *factor {
	if core != nil {
		rows := &format.Elimination{Order: make([]int32, core.N), Pivot: make([]float64, core.N), Start: core.Start, To: core.To, Share: core.Weight}
		for v := range rows.Order {
			rows.Order[v] = int32(v)
		}
		stages = append(stages, rows)
	}
	f := joinStages(on, stages, n)
	f.core = core
	return f
}

// eliminateWithin works in stages of rising degree, and stops as soon as the updates to come look like
// passing the budget. Then it returns only the stages before the edges grew in number, and what they left.
func eliminateWithin(on *host.Host, g *graph.Graph, budget float64) (stages []*format.Elimination, core *graph.Graph) {
	rest, lean := &graph.Graph{N: g.N, Start: g.Start, To: g.To, Weight: g.Weight}, 0
	for degree := 4; rest.N > 0; degree *= 2 {
		if !isFilling(rest, g) {
			core, lean = rest, len(stages)
		}
		if workLeft(rest, isFilling(rest, g)) > budget {
			return stages[:lean], core
		} else if fitsTable(rest) {
			return append(stages, eliminateInTable(on, rest)), nil
		}
		var stage *format.Elimination
		stage, rest = elim.Eliminate(on, rest, elim.Options{MaxDegree: degree})
		budget -= updatesOf(stage)
		stages = append(stages, stage)
	}
	return stages, nil
}

func isFilling(rest, g *graph.Graph) bool { return rest.Edges() > g.Edges()+g.Edges()/10 }

// updatesOf counts the updates of fill edges that a stage took.
func updatesOf(stage *format.Elimination) (updates float64) {
	for k := range stage.Pivot {
		neighbours := float64(stage.Start[k+1] - stage.Start[k])
		updates += neighbours * neighbours / 2
	}
	return updates
}

// listWork guesses how many updates it takes to eliminate g. Each vertex goes at the mean
// degree or more, and at far more if the edges have been growing in number.
func listWork(g *graph.Graph, filling bool) float64 {
	n, growth := float64(g.N), 3.0
	if filling {
		growth = 30
	}
	degree := 2 * float64(g.Edges()) / n
	return min(n*n*n/6, growth*n*degree*degree/2)
}

// workLeft is listWork, or its equal in time where a table will do.
func workLeft(g *graph.Graph, filling bool) float64 {
	if fitsTable(g) {
		return listWork(g, filling) / tableSpeed
	}
	return listWork(g, filling)
}

// joinStages numbers all the stages' positions as one elimination's.
func joinStages(on *host.Host, stages []*format.Elimination, n int) *factor {
	entries := 0
	for _, stage := range stages {
		entries += len(stage.To)
	}
	f := &factor{on: on, Elimination: format.Elimination{
		Pivot: memory.Make[float64](on, n), Start: memory.Make[int](on, n+1),
		To: memory.Make[int32](on, entries), Share: memory.Make[float64](on, entries),
	}}
	f.Start[n] = entries
	for s := len(stages) - 1; s >= 0; s-- {
		stage, later := stages[s], f.position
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
		f.position = memory.Make[int32](on, len(stage.Order))
		for position, v := range stage.Order {
			f.position[v] = overall(int32(position))
		}
	}
	return f
}

func (f *factor) column(k int32) (to []int32, share []float64) {
	return f.To[f.Start[k]:f.Start[k+1]], f.Share[f.Start[k]:f.Start[k+1]]
}

// rounding estimates the relative error of the factor's numbers, none of which comes from a subtraction.
func (f *factor) rounding() float64 { return 0x1p-53 * (16 + math.Sqrt(float64(len(f.To)))) }

// A trail is where a unit current goes from one vertex, as each vertex in turn passes what it
// holds to its neighbours. Trails are points in a space whose squared distances are resistances.
type trail []footprint

type footprint struct {
	position int32
	// height is the current there, over the square root of the pivot.
	height float64
}

// A tracker is one thread's scratch space for following trails.
type tracker struct {
	current []float64
	reached []uint64
	trails  [2]trail
}

// follow appends v's trail to t.
func (s *tracker) follow(t trail, f *factor, v int32) trail {
	if s.current == nil {
		s.current, s.reached = memory.Make[float64](f.on, len(f.Pivot)), make([]uint64, len(f.Pivot)/64+1)
	}
	current, reached, start := s.current, s.reached, f.position[v]
	current[start], reached[start/64] = 1, 1<<(start%64)
	for word := int(start / 64); word < len(reached); word++ {
		for reached[word] != 0 {
			k := int32(word*64 + bits.TrailingZeros64(reached[word]))
			reached[word] &= reached[word] - 1
			held := current[k]
			current[k] = 0
			to, share := f.column(k)
			for i, next := range to {
				current[next] += held * share[i]
				reached[next>>6] |= 1 << (next & 63)
			}
			if len(to) > 0 {
				t = append(t, footprint{k, held / math.Sqrt(f.Pivot[k])})
			}
		}
	}
	return t
}

// apart returns the squared distance between two trails, and its relative error if
// their heights have the given one.
func apart(a, b trail, rounding float64) (distance, bound float64) {
	sensitivity := 0.0
	for len(a) > 0 || len(b) > 0 {
		var x, y float64
		switch {
		case len(b) == 0 || len(a) > 0 && a[0].position < b[0].position:
			x, a = a[0].height, a[1:]
		case len(a) == 0 || b[0].position < a[0].position:
			y, b = b[0].height, b[1:]
		default:
			x, y, a, b = a[0].height, b[0].height, a[1:], b[1:]
		}
		distance += (x - y) * (x - y)
		sensitivity += (2*math.Abs(x-y) + rounding*(x+y)) * (x + y)
	}
	return distance, rounding * sensitivity / distance
}

// between sets the pairs' resistances, and returns their relative errors.
func (f *factor) between(pairs []*graph.Edge, ends *ends) (bounds []float64) {
	const pairsPerBlock = 64
	bounds = make([]float64, len(pairs))
	known := f.trailsOf(ends.vertices)
	parallel.ForWith(f.on, parallel.Blocks(len(pairs), pairsPerBlock), func(s *tracker, block int) {
		lo, hi := parallel.Span(len(pairs), pairsPerBlock, block)
		for k := lo; k < hi; k++ {
			var both [2]trail
			for side, v := range [2]int32{pairs[k].U, pairs[k].V} {
				if i := ends.index(v); i < len(known) {
					both[side] = known[i]
				} else {
					s.trails[side] = s.follow(s.trails[side][:0], f, v)
					both[side] = s.trails[side]
				}
			}
			pairs[k].W, bounds[k] = apart(both[0], both[1], f.rounding())
		}
	})
	return bounds
}

// trailsOf returns the trails of as many leading vertices as fit in a modest amount of memory.
func (f *factor) trailsOf(vertices []int32) (trails []trail) {
	const mostFootprints, batch = 1 << 24, 256
	for footprints := 0; footprints < mostFootprints && len(trails) < len(vertices); {
		next := vertices[len(trails):min(len(vertices), len(trails)+batch)]
		found := make([]trail, len(next))
		parallel.ForWith(f.on, len(next), func(s *tracker, i int) { found[i] = s.follow(nil, f, next[i]) })
		for _, t := range found {
			footprints += len(t)
		}
		trails = append(trails, found...)
	}
	return trails
}
