package tree

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Routing sums up the flows f that carry some sources through a forest, whose edges have the resistances R.
type Routing struct {
	// Energy is ΣR·f², and Drops is ΣR·|f|.
	Energy, Drops float64
	// The flows carry other sources, which differ from the given ones by at most Left and Slack roundoffs in all.
	Left, Slack float64
}

func (r Routing) plus(s Routing) Routing {
	return Routing{r.Energy + s.Energy, r.Drops + s.Drops, r.Left + s.Left, r.Slack + s.Slack}
}

// A Router is one caller's workspace for routing through basins.
type Router struct {
	*Basins
	// totals has each basin's sources, and then the flow in the pass that leaves it.
	totals []float64
	sums   parallel.Scratch[[]float64]
}

// Route sends a source at each vertex to the roots. The flows in the passes need not be right, since what they get wrong is left at the outlets.
func (r *Router) Route(on *host.Host, sources []float64) (all Routing) {
	add := func(parts []Routing) {
		for _, part := range parts {
			all = all.plus(part)
		}
	}
	r.totals = memory.Resize(on, r.totals, len(r.outlets)+1)
	if len(r.passes.Order) > 0 {
		parallel.ForUsing(on, &r.sums, r.spans.Count(), func(sums *[]float64, span int) { r.addUp(on, sums, sources, span) })
	}
	for _, runs := range r.passes.Stages {
		parts := make([]Routing, len(runs)-1)
		parallel.For(on, len(parts), func(i int) { parts[i] = r.cross(runs[i], runs[i+1]) })
		add(parts)
	}
	parts := make([]Routing, r.spans.Count())
	parallel.ForUsing(on, &r.sums, len(parts), func(sums *[]float64, span int) { parts[span] = r.descend(on, sums, sources, span) })
	add(parts)
	return all
}

// addUp sets the totals of a span's basins. Each has two sums, so that consecutive vertices need not wait for each other.
func (r *Router) addUp(on *host.Host, room *[]float64, sources []float64, span int) {
	lo, hi := r.spans.Bounds(span)
	first, totals := r.first[span], r.totals[r.first[span]:r.first[span+1]]
	*room = memory.Resize(on, *room, 2*len(totals)+2)
	sums := *room
	clear(sums)
	for i, basin := range r.basin[lo:hi] {
		own := int(basin) - first
		beyond := own - len(totals) // The ground's basin has the last sums.
		sums[2*(own-beyond&^(beyond>>63))+i&1] += sources[lo+i]
	}
	for i := range totals {
		totals[i] = sums[2*i] + sums[2*i+1]
	}
}

// cross takes the totals through the passes lo to hi-1.
func (r *Router) cross(lo, hi int) (routing Routing) {
	parent, resistance := r.passes.Parent[lo:hi], r.passes.Weight[lo:hi]
	for k, below := range r.passes.Order[lo:hi] {
		flow := r.totals[below]
		r.totals[parent[k]] += flow
		drop := math.Abs(flow) * resistance[k]
		routing.Energy += math.Abs(flow) * drop
		routing.Drops += drop
	}
	return routing
}

// descend takes a span's sources, and the flows in its passes, down to its outlets.
func (r *Router) descend(on *host.Host, room *[]float64, sources []float64, span int) Routing {
	lo, hi := r.spans.Bounds(span)
	*room = memory.Resize(on, *room, hi-lo+1)
	sums, drains := *room, r.drains[lo:hi]
	sums[copy(sums, sources[lo:hi])] = 0
	var energy, drops, left, slack float64
	for _, end := range r.ends[span] {
		sum := &sums[int(end.U)-lo]
		*sum += float64(end.W) * r.totals[end.V]
		slack += math.Abs(*sum)
	}
	for i := len(drains) - 1; i >= 0; i-- {
		flow := sums[i]
		sum := sums[drains[i]>>32] + flow
		sums[drains[i]>>32] = sum
		slack += math.Abs(sum)
		drop := math.Abs(flow) * float64(math.Float32frombits(uint32(drains[i])))
		energy += math.Abs(flow) * drop
		drops += drop
	}
	for _, outlet := range r.outlets[r.first[span]:r.first[span+1]] {
		left += math.Abs(sums[int(outlet)-lo])
	}
	return Routing{energy, drops, left, slack}
}
