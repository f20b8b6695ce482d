package matio

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The values of --mirrors, and how a general matrix's two triangles count.
const (
	mirrorsOnce = "once"
	MirrorsSum  = "sum"
	MirrorsMean = "mean"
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
	choice := ChooseMirrors(l.env.Log, l.name, o.Mirrors, h.Lower.Edges()+h.Upper.Edges()-mirrored, mirrored, func() string {
		if u, v, found := unequalMirror(h); found {
			return pairName(l.problem, u, v)
		}
		return ""
	})
	if mirrored > 0 {
		l.problem.Reading.Mirrors = choice
	}
	return MergeMirrors(h, choice)
}

// ChooseMirrors returns the value of --mirrors, or else its default for so many pairs, and warns
// where that is a guess. unequal names a pair whose weights AreUnequal, or returns "".
func ChooseMirrors(log textio.Log, name, choice string, pairs, mirrored int, unequal func() string) string {
	if choice != "" {
		return choice
	}
	meaning := "their two weights add up; --mirrors sum confirms that, and --mirrors once takes the mean instead"
	if choice = MirrorsSum; 2*mirrored > pairs {
		choice, meaning = mirrorsOnce, "each counts once, with the mean of its weights; --mirrors once confirms that, and --mirrors sum adds them up instead"
	}
	if mirrored > 0 && mirrored < pairs {
		log.Warn("%s: of %d edges, %d are listed in both directions, and %s", name, pairs, mirrored, meaning)
	} else if mirrored > 0 {
		if edge := unequal(); edge != "" {
			log.Warn("%s: the edges are listed in both directions, but %s weighs other than its mirror; %s", name, edge, meaning)
		}
	}
	return choice
}

// MergeMirrors consumes h, and counts its mirrored edges as a value of --mirrors says.
func MergeMirrors(h *coo.Halves, choice string) *graph.Graph {
	switch choice {
	case mirrorsOnce:
		return h.Merge(once)
	case MirrorsMean:
		return h.Merge(mean)
	}
	return h.Merge(sum)
}

// AreUnequal reports whether mirrored weights differ by more than printing explains, and so may be two edges.
func AreUnequal(lower, upper float64) bool { return math.Abs(lower-upper) > 1e-6*max(lower, upper) }

func unequalMirror(h *coo.Halves) (u, v int32, found bool) {
	if slices.Equal(h.Lower.Weight, h.Upper.Weight) {
		return 0, 0, false
	}
	u, v, _, _, found = h.Find(func(_, _ int32, lower, upper float64) bool { return AreUnequal(lower, upper) })
	return u, v, found
}
