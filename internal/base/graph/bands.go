package graph

import (
	"iter"
	"sort"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// A spooled graph has only its rows' offsets in memory. Code that may be given one takes it a band at a time,
// and since a band is an ordinary graph, the same code serves one in memory, which is its own only band.

// A Band has all the vertices of some graph, and the edges in its rows Lo to Hi-1.
type Band struct {
	*Graph
	Lo, Hi int
}

// Bands yields g's in order.
func Bands(on *host.Host, g *Graph) iter.Seq[Band] {
	return OverBands(on, g, "reading the spool", func(_ *host.Host, b Band) Band { return b })
}

// OverBands yields, in order, what work makes of each of g's bands. Threads take whole bands. A meter shows what is being done.
func OverBands[R any](on *host.Host, g *Graph, what string, work func(on *host.Host, b Band) R) iter.Seq[R] {
	return func(yield func(R) bool) {
		if g.Spool == nil {
			yield(work(on, Band{g, 0, g.N}))
			return
		}
		room := g.Spool.Room
		cuts := cutRows(g.Start, bandEdges(room, g.N))
		inWaves(on, room, g.N, len(cuts)-1, func(on *host.Host, i int) R {
			room.Show(what, i, len(cuts)-1)
			return work(on, readBand(on, g, cuts[i], cuts[i+1]))
		})(yield)
	}
}

// bandEdges returns the size of a band. Each costs a few passes over all the vertices, so it has more edges than those.
func bandEdges(room *spool.Room, n int) int {
	return max(2*n, min(idealBand, room.Budget/bandShare/bandBytes), leastBand)
}

// cutRows cuts rows, given by their offsets, into runs that have at most so many entries, or else a single row.
func cutRows(start []int, most int) []int {
	cuts, rows := []int{0}, len(start)-1
	for lo := 0; lo < rows; {
		lo = max(lo+1, sort.SearchInts(start, start[lo]+most+1)-1)
		cuts = append(cuts, lo)
	}
	return cuts
}

// inWaves yields the results of so many jobs, each the size of a band. It runs as many at once as there are threads and memory for.
func inWaves[R any](on *host.Host, room *spool.Room, n, count int, job func(on *host.Host, i int) R) iter.Seq[R] {
	return func(yield func(R) bool) {
		width := max(1, min(2*on.Threads(), room.Budget/bandShare/bandBytes/bandEdges(room, n)))
		each := on
		if width > 1 {
			each = on.Alone()
		}
		for first := 0; first < count; first += width {
			results := make([]R, min(width, count-first))
			parallel.For(on, len(results), func(i int) { results[i] = job(each, first+i) })
			for _, result := range results {
				if !yield(result) {
					return
				}
			}
		}
	}
}

func readBand(on *host.Host, g *Graph, lo, hi int) Band {
	first, end := g.Start[lo], g.Start[hi]
	b := &Graph{N: g.N, Ground: g.Ground, Start: memory.Raw[int](on, g.N+1)}
	for u, start := range g.Start {
		b.Start[u] = min(max(start, first), end) - first
	}
	b.To = g.Spool.To.Slice(on, on, first, end)
	b.Weight = g.Spool.Weight.Slice(on, on, first, end)
	return Band{b, lo, hi}
}

// Loaded returns g in memory.
func Loaded(on *host.Host, g *Graph) *Graph {
	if g.Spool == nil {
		return g
	}
	return readBand(on, g, 0, g.N).Graph
}

// Settled consumes a spooled graph, and returns it in memory if its room holds it.
func Settled(on *host.Host, g *Graph) *Graph {
	if !g.Spool.Holds(g.N, g.Edges()) {
		return g
	}
	defer g.Spool.Close()
	return Loaded(on, g)
}

// MapBands returns the graph whose rows change makes of each of g's bands. It may add or remove the ground.
func MapBands(on *host.Host, g *Graph, change func(on *host.Host, b Band) *Graph) *Graph {
	if g.Spool == nil {
		return change(on, Band{g, 0, g.N})
	}
	bands := OverBands(on, g, "rewriting the spool", func(on *host.Host, b Band) Band { return Band{change(on, b), b.Lo, b.Hi} })
	return Settled(on, FromBands(on, g.Spool.Room, bands))
}

// EachEdge visits g's edges in order, from their lower ends.
func EachEdge(on *host.Host, g *Graph, visit func(u, v int, w float64)) {
	for b := range Bands(on, g) {
		for u := b.Lo; u < b.Hi; u++ {
			to, weight := b.Row(u)
			for k, v := range to {
				visit(u, int(v), weight[k])
			}
		}
	}
}

// EdgeAt returns the higher end and the weight of edge k. In a spooled graph that takes a whole block.
func EdgeAt(g *Graph, k int) (to int32, weight float64) {
	if g.Spool == nil {
		return g.To[k], g.Weight[k]
	}
	block, i := k/record.BlockValues, k%record.BlockValues
	return g.Spool.To.Block(block, nil)[i], g.Spool.Weight.Block(block, nil)[i]
}

// A BlockReader reads a spooled graph a block at a time, which stays in the cache. It is for one thread.
type BlockReader struct {
	to     []int32
	weight []float64
}

// EachRow visits what a block of g has of each row.
func (r *BlockReader) EachRow(g *Graph, block int, visit func(u int, to []int32, weight []float64)) {
	r.to, r.weight = g.Spool.To.Block(block, r.to), g.Spool.Weight.Block(block, r.weight)
	first, end := g.Spool.To.Span(block)
	for u := sort.SearchInts(g.Start, first+1) - 1; g.Start[u] < end; u++ {
		if lo, hi := max(g.Start[u], first)-first, min(g.Start[u+1], end)-first; lo < hi {
			visit(u, r.to[lo:hi], r.weight[lo:hi])
		}
	}
}
