package matio

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// The values of --mirrors, and how a general matrix's two triangles count.
const (
	MirrorsOnce = "once"
	MirrorsSum  = "sum"
	MirrorsMean = "mean"
)

const sumMeaning = "their two weights add up; --mirrors sum confirms that, and --mirrors once takes the mean instead"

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
	return l.mergeMirrors(l.arcs.Halves(l.env.On, l.problem.Unknowns, 1), o)
}

// mergeMirrors applies --mirrors, or its default, and records it if it matters.
func (l *Listing) mergeMirrors(h coo.Mirrors, o *coo.Options) *graph.Graph {
	counts := h.Count()
	choice := ChooseMirrors(l.env.Log, l.name, o.Mirrors, counts.Lower+counts.Upper-counts.Mirrored, counts.Mirrored, func() string {
		if p := h.Find(AreUnequal); p != nil {
			return pairName(l.problem, p.U, p.V)
		}
		return ""
	})
	if counts.Mirrored > 0 {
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
	meaning := sumMeaning
	if choice = MirrorsSum; 2*mirrored > pairs {
		choice, meaning = MirrorsOnce, "each counts once, with the mean of its weights; --mirrors once confirms that, and --mirrors sum adds them up instead"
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
func MergeMirrors(h coo.Mirrors, choice string) *graph.Graph {
	switch choice {
	case MirrorsOnce:
		return h.Merge(once)
	case MirrorsMean:
		return h.Merge(mean)
	}
	return h.Merge(sum)
}

// AreUnequal reports whether mirrored weights differ by more than printing explains, and so may be two edges.
func AreUnequal(lower, upper float64) bool { return math.Abs(lower-upper) > 1e-6*max(lower, upper) }

// mergeSample is mergeMirrors for a sample of the arcs, which has lost most mirrors. That is no matter if they add up, or if every arc has one.
func (l *Listing) mergeSample(arcs coo.Arcs) (*graph.Graph, error) {
	const clearMinority = 0.48
	edges := arcs.Source()
	switch census := arcs.Census; {
	case census == nil:
	case census.IsSymmetric():
		edges = edges.Mapped(halved)
	case census.Mirrored() > clearMinority:
		return nil, fmt.Errorf("%s: about %.0f%% of the edges are listed in both directions, and one pass cannot pair those up; "+
			"--mirrors sum adds their weights, and --mirrors once takes the mean, by sorting on the disk", l.name, 100*census.Mirrored())
	case census.Mirrored() > 0:
		l.env.Log.Warn("%s: about %.2g%% of the edges are listed in both directions, and %s", l.name, 100*census.Mirrored(), sumMeaning)
	}
	return graph.Settled(l.env.On, graph.FromSource(l.env.On, arcs.Room, l.problem.Unknowns, false, edges)), nil
}

func halved(edges []graph.Edge) []graph.Edge {
	for k := range edges {
		edges[k].W /= 2
	}
	return edges
}
