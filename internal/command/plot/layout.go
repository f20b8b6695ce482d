package plot

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/eigen"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// Places holds an x and a y for each free vertex.
type Places [2][]float64

// Layout places each component of g by its two lowest eigenvectors, relaxes any that is not too large,
// and packs them side by side. Weights and the ground are ignored, since they would crush the picture.
func Layout(on *host.Host, g *graph.Graph, seed uint64) (Places, error) {
	component, sizes := analysis.Components(on, g)
	members, number := make([][]int32, len(sizes)), make([]int32, len(component))
	for v, c := range component {
		number[v], members[c] = int32(len(members[c])), append(members[c], int32(v))
	}
	slices.SortStableFunc(members, func(a, b []int32) int { return len(b) - len(a) })
	parts, errs := make([]Places, len(members)), make([]error, len(members))
	place := func(c int) { parts[c], errs[c] = layOutComponent(on, skeleton(g, members[c], number), seed) }
	// The largest component gets every thread to itself.
	if len(members) > 0 {
		place(0)
		parallel.For(on, len(members)-1, func(c int) { place(c + 1) })
	}
	for _, err := range errs {
		if err != nil {
			return Places{}, err
		}
	}
	return pack(parts, members, len(component)), nil
}

// skeleton returns one component with unit weights.
func skeleton(g *graph.Graph, members, number []int32) *graph.Graph {
	h := &graph.Graph{N: len(members), Start: make([]int, 1, len(members)+1)}
	for _, u := range members {
		for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
			if int(v) < g.Free() {
				h.To, h.Weight = append(h.To, number[v]), append(h.Weight, 1)
			}
		}
		h.Start = append(h.Start, len(h.To))
	}
	return h
}

func layOutComponent(on *host.Host, g *graph.Graph, seed uint64) (Places, error) {
	const mostInRing, mostRelaxed = 5, 40_000
	places := Places{make([]float64, g.N), make([]float64, g.N)}
	if g.N <= mostInRing {
		for v := range g.N {
			places[1][v], places[0][v] = math.Sincos(2 * math.Pi * float64(v) / float64(g.N))
		}
	} else {
		c := &format.Chain{Problem: &format.Problem{Unknowns: g.N, Singular: 1}, Levels: []format.Level{{Graph: g}}}
		spectrum, err := eigen.Lowest(on, c, eigen.Options{Count: 2, Normalized: true, Eps: 1e-3, MaxIter: 24, Seed: seed})
		if err != nil {
			return places, err
		}
		places = Places{evenOut(on, spectrum.Potential(on, 0)), evenOut(on, spectrum.Potential(on, 1))}
	}
	if g.N <= mostRelaxed {
		relax(on, g, places)
	}
	return places, nil
}

// evenOut moves coordinates part of the way to their ranks, which opens up the crowds
// that eigenvectors make, and keeps their order.
func evenOut(on *host.Host, x []float64) []float64 {
	const pull = 0.6
	lo, hi := slices.Min(x), slices.Max(x)
	for v, rank := range analysis.Ranks(on, x) {
		x[v] = (1-pull)*(x[v]-lo)/(hi-lo) + pull*float64(rank)/float64(len(x)-1)
	}
	return x
}

// pack gives each component, largest first, a square with an area to match, on shelves.
func pack(parts []Places, members [][]int32, n int) Places {
	const gap = 0.6
	places, area := Places{make([]float64, n), make([]float64, n)}, 0.0
	for _, vertices := range members {
		area += float64(len(vertices)) + gap*(gap+2*math.Sqrt(float64(len(vertices))))
	}
	var left, top, shelf float64
	for c, vertices := range members {
		side := math.Sqrt(float64(len(vertices)))
		if left+side > 1.2*math.Sqrt(area) {
			left, top, shelf = 0, top-shelf, 0
		}
		box := parts[c].bounds()
		zoom := (side - 0.5) / box.longest()
		for i, v := range vertices {
			places[0][v] = left + side/2 + zoom*(parts[c][0][i]-box.centre[0])
			places[1][v] = top - side/2 + zoom*(parts[c][1][i]-box.centre[1])
		}
		left, shelf = left+side+gap, max(shelf, side+gap)
	}
	return places
}

// A box is kept in halves, which cannot overflow.
type box struct{ centre, half [2]float64 }

func (p Places) bounds() (b box) {
	for axis, x := range p {
		if len(x) > 0 {
			lo, hi := slices.Min(x)/2, slices.Max(x)/2
			b.centre[axis], b.half[axis] = lo+hi, hi-lo
		}
	}
	return b
}

// longest returns the longer side, or 1 for a point.
func (b box) longest() float64 {
	if half := max(b.half[0], b.half[1]); half > 0 {
		return min(2*half, math.MaxFloat64)
	}
	return 1
}

// Carry returns values on the free vertices of c's first graph as values on those of
// the given level. A group gets its members' mean, or the class of one of them.
func Carry(c *format.Chain, level int, values []float64, classes bool) []float64 {
	return carry(c, level, values, classes, 0)
}

// carry adds the shift to the value of a vertex's minus copy.
func carry(c *format.Chain, level int, values []float64, classes bool, shift float64) []float64 {
	for i := range level {
		next := make([]float64, c.Levels[i+1].Graph.Free())
		switch kind := steps.Of(c.Levels[i].Step); {
		case kind.Kept != nil:
			gather(next, values, kind.Kept)
		case kind.Aggregate != nil:
			size := make([]float64, len(next))
			for v, group := range kind.Aggregate {
				if int(group) < len(next) {
					size[group]++
					next[group] = merge(next[group], values[v], size[group], classes)
				}
			}
		case kind.Doubles:
			for v, value := range values {
				next[v], next[len(values)+v] = value, value+shift
			}
		default:
			next = values
		}
		values = next
	}
	return values
}

func gather(picked, values []float64, order []int32) {
	for i, v := range order {
		picked[i] = values[v]
	}
}

// Carried is Carry for places. The two sheets of a double cover stand side by side.
func (p Places) Carried(c *format.Chain, level int) Places {
	return Places{carry(c, level, p[0], false, 1.1*p.bounds().longest()), Carry(c, level, p[1], false)}
}
