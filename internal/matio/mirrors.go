package matio

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/matio/coo"
)

// The values of --mirrors.
const (
	mirrorsOnce = "once"
	mirrorsSum  = "sum"
)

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

func (l *Listing) settleMirrors(o *coo.Options) *graph.Graph {
	return l.mergeMirrors(coo.NewHalves(l.env.On, l.problem.Unknowns, l.arcs, 1), o)
}

// mergeMirrors applies --mirrors, or its default, and records it if it matters.
func (l *Listing) mergeMirrors(h *coo.Halves, o *coo.Options) *graph.Graph {
	mirrored := h.Mirrored()
	pairs, choice := h.Lower.Edges()+h.Upper.Edges()-mirrored, o.Mirrors
	if choice == "" {
		meaning := "their two weights add up; --mirrors sum confirms that, and --mirrors once takes the mean instead"
		if choice = mirrorsSum; 2*mirrored > pairs {
			choice, meaning = mirrorsOnce, "each counts once, with the mean of its weights; --mirrors once confirms that, and --mirrors sum adds them up instead"
		}
		if mirrored > 0 && mirrored < pairs {
			l.env.Log.Warn("%s: of %d edges, %d are listed in both directions, and %s", l.name, pairs, mirrored, meaning)
		} else if mirrored > 0 {
			l.warnOfUnequalMirrors(h, meaning)
		}
	}
	if mirrored > 0 {
		l.problem.Reading.Mirrors = choice
	}
	if choice == mirrorsOnce {
		return h.Merge(once)
	}
	return h.Merge(sum)
}

// warnOfUnequalMirrors looks for a pair whose weights differ by more than printing explains, and so may be two edges.
func (l *Listing) warnOfUnequalMirrors(h *coo.Halves, meaning string) {
	const printing = 1e-6
	if slices.Equal(h.Lower.Weight, h.Upper.Weight) {
		return
	}
	if u, v, _, _, found := h.Find(func(_, _ int32, lower, upper float64) bool { return math.Abs(lower-upper) > printing*max(lower, upper) }); found {
		l.env.Log.Warn("%s: the edges are listed in both directions, but %s weighs other than its mirror; %s", l.name, pairName(l.problem, u, v), meaning)
	}
}
