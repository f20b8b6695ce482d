package tree

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// This file makes the upper tier of Basins.

// A pass leaves a basin at the vertex exit, and enters its parent at entry.
type pass struct{ exit, entry int32 }

// A passFinder is one thread's scratch space for listing the edges between basins.
type passFinder struct {
	links  []link
	passes []pass
	// recent has, by a hash of two basins, the heaviest link between them so far.
	recent [1 << recentBits]link
}

// join chooses the passes, and adds to each vertex's depth a bound on the resistance from its outlet to the root.
func (d *drainer) join(on *host.Host) {
	basins, cuts := len(d.outlets)+1, graph.Balanced(d.g.Start[:d.spans.N+1])
	f := &boruvka{on: on, grounded: true, up: memory.Make[uint64](on, basins), links: make([][]link, len(cuts)-1)}
	candidates := make([][]pass, len(f.links))
	var arena memory.Arena
	if isOneBasin := len(d.outlets) == 0 || len(d.outlets) == 1 && !d.g.Ground; !isOneBasin {
		parallel.ForWith(on, len(f.links), func(finder *passFinder, span int) {
			finder.list(on, d.g, d.basin, cuts[span], cuts[span+1])
			finder.thin(d.g.Weight[d.g.Start[cuts[span]]:], d.g.To[d.g.Start[cuts[span]]:], d.basin)
			f.links[span], candidates[span] = memory.Clone(on, &arena, finder.links), memory.Clone(on, &arena, finder.passes)
		})
	}
	f.taken = memory.Raw[uint64](on, basins)
	f.merge(graph.Identity(on, basins))
	d.passes = f.finish()

	chosen := memory.Raw[pass](on, len(d.passes.Order))
	parallel.Range(on, len(chosen), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			below := d.passes.Order[k]
			p := candidates[f.taken[below]>>32][uint32(f.taken[below])]
			if d.basin[p.exit] != below {
				p.exit, p.entry = p.entry, p.exit
			}
			chosen[k] = p
			d.passes.Weight[k] = d.unit / d.passes.Weight[k]
		}
	})
	for basin, outlet := range d.outlets {
		if f.up[basin] == 0 {
			d.Roots = append(d.Roots, outlet)
		}
	}
	d.listEnds(on, chosen)
	d.deepen(on, chosen)
}

// list finds the edges of the rows lo to hi-1 that join two basins. For now, each pass has the edge's place among those rows' as its entry.
func (f *passFinder) list(on *host.Host, g *graph.Graph, basin []int32, lo, hi int) {
	first := g.Start[lo]
	to := g.To[first:g.Start[hi]]
	f.passes = memory.Resize(on, f.passes, len(to)+1)
	// Each row's first edge gets its number, and a running maximum carries that on. A loop over each row would be mispredicted.
	passes := f.passes
	clear(passes)
	for i, start := range g.Start[lo:hi] {
		passes[start-first].exit = int32(lo + i)
	}
	u, kept := int32(0), 0
	for k, v := range to {
		u = max(u, passes[k].exit)
		passes[kept] = pass{u, int32(k)}
		kept += differ(basin[u], basin[v])
	}
	f.passes, f.links = passes[:kept], memory.Resize(on, f.links, kept)
}

// thin completes the passes and makes their links, given the edges of those rows. It drops most that are no better than an earlier one between the same basins.
func (f *passFinder) thin(weight []float64, to, basin []int32) {
	clear(f.recent[:])
	passes, links, kept := f.passes, f.links[:len(f.passes)], 0
	for _, p := range passes {
		l := link{basin[p.exit], basin[to[p.entry]], upperHalf(weight[p.entry]), uint32(kept)}
		old := &f.recent[(uint32(l.u)*0x9e3779b1+uint32(l.v)*0x85ebca6b)>>(32-recentBits)]
		isNew := differ(old.u, l.u) | differ(old.v, l.v)
		isHeavier := int((old.weight>>fineBits - l.weight>>fineBits) >> 31)
		passes[kept], links[kept] = pass{p.exit, to[p.entry]}, l
		old.u, old.v, old.weight = l.u, l.v, max(l.weight, old.weight&uint32(isNew-1))
		kept += isNew | isHeavier
	}
	f.passes, f.links = passes[:kept], links[:kept]
}

// listEnds sends the ends of the passes to their spans.
func (d *drainer) listEnds(on *host.Host, chosen []pass) {
	exchange := graph.NewExchange[float32](on, d.spans, parallel.Blocks(len(chosen), parallel.Grain))
	parallel.ForWith(on, parallel.Blocks(len(chosen), parallel.Grain), func(box *graph.Outbox[float32], block int) {
		lo, hi := parallel.Span(len(chosen), parallel.Grain, block)
		for k, p := range chosen[lo:hi] {
			below := d.passes.Order[lo+k]
			box.Entries = append(box.Entries, graph.Entry[float32]{U: p.exit, V: below, W: -1})
			if int(p.entry) < d.spans.N {
				box.Entries = append(box.Entries, graph.Entry[float32]{U: p.entry, V: below, W: 1})
			}
		}
		exchange.Send(block, box)
	})
	d.ends = make([][]graph.Entry[float32], d.spans.Count())
	parallel.For(on, len(d.ends), func(span int) { d.ends[span] = exchange.Gather(nil, span) })
}

// deepen takes the way from an outlet to the root as if it went by the outlet of each basin that it crosses.
func (d *drainer) deepen(on *host.Host, chosen []pass) {
	passes, depths := d.passes, d.depths
	toRoot := memory.Make[float64](on, len(d.outlets)+1)
	for _, runs := range slices.Backward(passes.Stages) {
		parallel.For(on, len(runs)-1, func(i int) {
			for k := runs[i+1] - 1; k >= runs[i]; k-- {
				toRoot[passes.Order[k]] = depths[chosen[k].exit] + passes.Weight[k] + depths[chosen[k].entry] + toRoot[passes.Parent[k]]
			}
		})
	}
	parallel.Range(on, d.spans.N, func(lo, hi int) {
		for v, basin := range d.basin[lo:hi] {
			depths[lo+v] += toRoot[basin]
		}
	})
}
