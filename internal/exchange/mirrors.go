package exchange

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// The values of --mirrors.
const (
	mirrorsOnce = "once"
	mirrorsSum  = "sum"
)

// halves holds the arcs that run to a lower vertex and those that run to a higher one.
type halves struct {
	on           *host.Host
	lower, upper *graph.Graph
}

// newHalves consumes the lists, drops their loops, and multiplies their weights by sign.
func newHalves(on *host.Host, n int, lists [][]arc, sign float64) *halves {
	lower, upper := make([][]arc, len(lists)), make([][]arc, len(lists))
	parallel.ForWith(on, len(lists), func(aside *[]arc, i int) {
		list := lists[i]
		*aside = memory.Resize(on, *aside, len(list))
		below, above, ups := 0, 0, *aside
		for _, a := range list {
			a.W *= sign
			list[below], ups[above] = a, a
			below, above = below+oneIf(a.U > a.V), above+oneIf(a.U < a.V)
		}
		lower[i], upper[i] = list[:below], append(list[below:below], ups[:above]...)
	})
	return &halves{on, graph.FromEdges(on, n, false, lower...), graph.FromEdges(on, n, false, upper...)}
}

func (h *halves) oneSided() bool { return h.lower.Edges() == 0 || h.upper.Edges() == 0 }

// walk visits in order the pairs u < v that either half has, for u from lo to hi-1, until visit returns false.
func (h *halves) walk(lo, hi int, visit func(u, v int32, lower, upper float64) bool) {
	for u := lo; u < hi; u++ {
		lowerTo, lowerWeight := h.lower.Row(u)
		upperTo, upperWeight := h.upper.Row(u)
		for i, j := 0, 0; i < len(lowerTo) || j < len(upperTo); {
			v, lower, upper := int32(math.MaxInt32), 0.0, 0.0
			if i < len(lowerTo) && (j == len(upperTo) || lowerTo[i] <= upperTo[j]) {
				v, lower = lowerTo[i], lowerWeight[i]
				i++
			}
			if j < len(upperTo) && upperTo[j] <= v {
				v, upper = upperTo[j], upperWeight[j]
				j++
			}
			if !visit(int32(u), v, lower, upper) {
				return
			}
		}
	}
}

// find returns the first pair that matches.
func (h *halves) find(matches func(u, v int32, lower, upper float64) bool) (u, v int32, lower, upper float64, found bool) {
	type match struct {
		u, v         int32
		lower, upper float64
	}
	for _, m := range parallel.Map(h.on, h.lower.N, func(lo, hi int) (first *match) {
		h.walk(lo, hi, func(u, v int32, lower, upper float64) bool {
			if matches(u, v, lower, upper) {
				first = &match{u, v, lower, upper}
			}
			return first == nil
		})
		return first
	}) {
		if m != nil {
			return m.u, m.v, m.lower, m.upper, true
		}
	}
	return 0, 0, 0, 0, false
}

func (h *halves) samePairs() bool {
	return slices.Equal(h.lower.To, h.upper.To) && slices.Equal(h.lower.Start, h.upper.Start)
}

// pairsBySpan counts the pairs in each of parallel.Range's spans.
func (h *halves) pairsBySpan() []int {
	return parallel.Map(h.on, h.lower.N, func(lo, hi int) (pairs int) {
		h.walk(lo, hi, func(_, _ int32, _, _ float64) bool { pairs++; return true })
		return pairs
	})
}

// mirrored counts the pairs that both halves have.
func (h *halves) mirrored() int {
	if h.oneSided() {
		return 0
	} else if h.samePairs() {
		return h.lower.Edges()
	}
	return h.lower.Edges() + h.upper.Edges() - parallel.Offsets(h.pairsBySpan())
}

func sum(lower, upper float64) float64 { return lower + upper }

func mean(lower, upper float64) float64 {
	if lower == upper {
		return lower
	}
	return lower/2 + upper/2
}

// once is the mean of an edge that is listed both ways, and the weight of any other.
func once(lower, upper float64) float64 {
	if lower == 0 || upper == 0 {
		return lower + upper
	}
	return mean(lower, upper)
}

// merge consumes h, and returns the graph with the combined weight of each pair.
func (h *halves) merge(combine func(lower, upper float64) float64) *graph.Graph {
	g := h.lower
	if h.upper.Edges() > g.Edges() {
		g = h.upper
	}
	switch {
	case h.oneSided():
		parallel.Range(h.on, g.Edges(), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				g.Weight[k] = combine(g.Weight[k], 0)
			}
		})
	case h.samePairs():
		parallel.Range(h.on, g.Edges(), func(lo, hi int) {
			for k := lo; k < hi; k++ {
				g.Weight[k] = combine(g.Weight[k], h.upper.Weight[k])
			}
		})
	default:
		g = h.union(combine)
	}
	if graph.Survey(h.on, g).Least == 0 {
		return graph.Reweighted(h.on, g, g.Weight)
	}
	return g
}

func (h *halves) union(combine func(lower, upper float64) float64) *graph.Graph {
	n, offsets := h.lower.N, h.pairsBySpan()
	edges := parallel.Offsets(offsets)
	g := &graph.Graph{N: n, Start: memory.Make[int](h.on, n+1), To: memory.Make[int32](h.on, edges), Weight: memory.Make[float64](h.on, edges)}
	g.Start[n] = edges
	parallel.Range(h.on, n, func(lo, hi int) {
		at := offsets[lo/parallel.Grain]
		store := func(_, v int32, lower, upper float64) bool {
			g.To[at], g.Weight[at] = v, combine(lower, upper)
			at++
			return true
		}
		for u := lo; u < hi; u++ {
			g.Start[u] = at
			h.walk(u, u+1, store)
		}
	})
	return g
}

func (l *Listing) settleMirrors(o *Options) *graph.Graph {
	return l.mergeMirrors(newHalves(o.On, l.problem.Unknowns, l.arcs, 1), o)
}

// mergeMirrors applies --mirrors, or its default, and records it if it matters.
func (l *Listing) mergeMirrors(h *halves, o *Options) *graph.Graph {
	mirrored := h.mirrored()
	pairs, choice := h.lower.Edges()+h.upper.Edges()-mirrored, o.Mirrors
	if choice == "" {
		meaning := "their two weights add up; --mirrors once takes the mean instead"
		if choice = mirrorsSum; 2*mirrored > pairs {
			choice, meaning = mirrorsOnce, "each counts once, with the mean of its weights; --mirrors sum adds them up instead"
		}
		if mirrored > 0 && mirrored < pairs {
			o.Log.Warn("%s: of %d edges, %d are listed in both directions, and %s", l.name, pairs, mirrored, meaning)
		}
	}
	if mirrored > 0 {
		l.problem.Reading.Mirrors = choice
	}
	if choice == mirrorsOnce {
		return h.merge(once)
	}
	return h.merge(sum)
}
