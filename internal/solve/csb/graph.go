package csb

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Graph returns the graph that was stored. The weights are exact if they were within float32's range, as for Exact.
func (t *Matrix) Graph(on *host.Host, ground bool) *graph.Graph {
	n := t.N
	if ground {
		n++
	}
	g := graph.Allocate(on, n, ground, t.Edges())
	g.Start[t.N] = t.Edges()
	parallel.ForWith(on, t.BlockRows(), func(next *[]int, blockRow int) {
		lo, hi := t.Rows(blockRow)
		*next = memory.Resize(on, *next, hi-lo)
		t.placeRows(*next, blockRow)
		copy(g.Start[lo:hi], *next)
		for other := blockRow; other <= t.BlockRows(); other++ {
			t.restoreTile(g, *next, blockRow, other)
		}
	})
	return g
}

// placeRows sets start to the graph's offsets for a block row's vertices. A block row's edges take the same places in both.
func (t *Matrix) placeRows(start []int, blockRow int) {
	offsets := t.offsets(blockRow)
	clear(start)
	for _, ends := range t.all.Ends[offsets[0]:offsets[len(offsets)-1]] {
		start[ends[Lower]]++
	}
	parallel.Offsets(start)
	for i := range start {
		start[i] += offsets[0]
	}
}

// restoreTile appends a tile's edges to their rows, at next. It reads them in the order in which they were stored, so the rows end up sorted.
func (t *Matrix) restoreTile(g *graph.Graph, next []int, blockRow, other int) {
	tile := t.Tile(blockRow, other)
	c := newCursor(0, len(tile.Ends), len(next))
	for range tile.Ends {
		k := int(c.take())
		place := &next[tile.Ends[k][Lower]]
		g.To[*place] = int32(t.cuts[other]) + int32(tile.Ends[k][Higher])
		g.Weight[*place] = tile.Exact(k) * t.Unit
		*place++
	}
}
