package matio

import (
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
		meaning := "their two weights add up; --mirrors once takes the mean instead"
		if choice = mirrorsSum; 2*mirrored > pairs {
			choice, meaning = mirrorsOnce, "each counts once, with the mean of its weights; --mirrors sum adds them up instead"
		}
		if mirrored > 0 && mirrored < pairs {
			l.env.Log.Warn("%s: of %d edges, %d are listed in both directions, and %s", l.name, pairs, mirrored, meaning)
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
