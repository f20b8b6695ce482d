package coo

import (
	"iter"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/spool"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// woven is Halves for arcs that have been sorted in a spool. Both halves are in one graph on twice the vertices,
// where row u has the pair's lower arc at 2v, and its upper one at 2v+1. Each band of that is taken apart as it is needed.
type woven struct {
	on *host.Host
	*graph.Graph
}

func newWoven(on *host.Host, room *spool.Room, n int, arcs graph.Source, sign float64) woven {
	g := graph.FromSource(on, room, 2*n, false, arcs.Mapped(func(list []Entry) []Entry {
		kept := 0
		for _, a := range list {
			list[kept] = Entry{U: min(a.U, a.V), V: 2*max(a.U, a.V) + int32(textio.OneIf(a.U < a.V)), W: sign * a.W}
			kept += textio.OneIf(a.U != a.V)
		}
		return list[:kept]
	}))
	return woven{on, g}
}

func unweave(on *host.Host, g *graph.Graph) *Halves {
	n, uppers := g.N/2, 0
	for _, v := range g.To {
		uppers += int(v & 1)
	}
	halves := [2]*graph.Graph{graph.Allocate(on, n, false, g.Edges()-uppers+1), graph.Allocate(on, n, false, uppers+1)}
	lower, upper := halves[0], halves[1]
	var i, j int
	for u := range n {
		lower.Start[u], upper.Start[u] = i, j
		to, weight := g.Row(u)
		for k, v := range to { // Each arc is written to both, since a branch could not be predicted.
			lower.To[i], lower.Weight[i] = v>>1, weight[k]
			upper.To[j], upper.Weight[j] = v>>1, weight[k]
			i, j = i+1-int(v&1), j+int(v&1)
		}
	}
	for _, half := range halves {
		edges := half.Edges() - 1
		half.Start[n], half.To, half.Weight = edges, half.To[:edges], half.Weight[:edges]
	}
	return &Halves{on, lower, upper}
}

// overHalves yields, in order, what work makes of the halves of each band.
func overHalves[R any](w woven, what string, work func(h *Halves, lo, hi int) R) iter.Seq[R] {
	return graph.OverBands(w.on, w.Graph, what, func(on *host.Host, b graph.Band) R { return work(unweave(on, b.Graph), b.Lo, b.Hi) })
}

func (w woven) Count() (all Counts) {
	for part := range overHalves(w, "counting the mirrors", func(h *Halves, _, _ int) Counts { return h.Count() }) {
		all = Counts{all.Lower + part.Lower, all.Upper + part.Upper, all.Mirrored + part.Mirrored}
	}
	return all
}

func (w woven) OneSided() bool {
	counts := w.Count()
	return counts.Lower == 0 || counts.Upper == 0
}

func (w woven) Find(matches func(lower, upper float64) bool) *Pair {
	for pair := range overHalves(w, "comparing the mirrors", func(h *Halves, _, _ int) *Pair { return h.Find(matches) }) {
		if pair != nil {
			return pair
		}
	}
	return nil
}

func (w woven) Merge(combine func(lower, upper float64) float64) *graph.Graph {
	defer w.Spool.Close()
	bands := overHalves(w, "merging the mirrors", func(h *Halves, lo, hi int) graph.Band {
		return graph.Band{Graph: h.Merge(combine), Lo: lo, Hi: hi}
	})
	return graph.Settled(w.on, graph.FromBands(w.on, w.Spool.Room, bands))
}

func (w woven) Aligned() (upper *graph.Graph, lower []float64) {
	return unweave(w.on, graph.Loaded(w.on, w.Graph)).Aligned()
}
