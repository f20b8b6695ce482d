package graph

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// FromEdges returns the graph on n vertices with the edges of all the lists. If ground is set, the last vertex is the ground.
// Loops and zero weights are dropped, and parallel edges add up in the order given. Where a negative edge cancels
// a positive one, a graph with a ground keeps its diagonal by joining both ends to the ground.
func FromEdges(on *host.Host, n int, ground bool, lists ...[]Edge) *Graph {
	total := 0
	for _, list := range lists {
		total += len(list)
	}
	var pieces [][]Edge
	for _, list := range lists {
		pieces = slices.AppendSeq(pieces, slices.Chunk(list, max(leastPiece, total/mostPieces)))
	}
	return Build(on, n, ground, total, len(pieces), func(edges []Edge, piece int) []Edge {
		return append(edges, pieces[piece]...)
	})
}

// Rewritten is FromEdges on the edges that emit appends for spans of g's vertices.
// It gives emit room for one more edge than the span has.
func Rewritten(on *host.Host, g *Graph, n int, ground bool, emit func(edges []Edge, lo, hi int) []Edge) *Graph {
	cuts := Balanced(g.Start)
	return Build(on, n, ground, g.Edges()/2, len(cuts)-1, func(edges []Edge, i int) []Edge {
		lo, hi := cuts[i], cuts[i+1]
		edges = memory.Resize(on, edges, g.Start[hi]-g.Start[lo]+1)
		return emit(edges[:0], lo, hi)
	})
}

// Build is FromEdges on the edges that emit appends for each piece. expected is a guess at the number of edges in all.
// An exchange takes each edge to the span of its lower end, and one thread then sorts and merges each span's edges.
func Build(on *host.Host, n int, ground bool, expected, pieces int, emit func(edges []Edge, piece int) []Edge) *Graph {
	x := NewExchange[float64](on, NewSpans(n, expected, buildSpanEdges), pieces)
	parallel.ForWith(on, pieces, func(box *Outbox[float64], piece int) {
		box.Entries = emit(box.Entries, piece)
		for k, e := range box.Entries {
			box.Entries[k].U, box.Entries[k].V = min(e.U, e.V), max(e.U, e.V)
		}
		x.Send(piece, box)
	})
	kept := make([]int, x.Count())
	cancelled := make([][]Edge, x.Count())
	parallel.ForWith(on, len(kept), func(m *merger, span int) {
		lo, hi := x.Bounds(span)
		m.edges = x.Gather(m.edges, span)
		kept[span], cancelled[span] = m.merge(on, m.edges, lo, hi)
		// The merged edges wait in the exchange's space until the graph's size is known.
		left := m.edges[:kept[span]]
		for piece := 0; len(left) > 0; piece++ {
			left = left[copy(x.received(piece, span), left):]
		}
	})
	offsets := slices.Clone(kept)
	g := Allocate(on, n, ground, parallel.Offsets(offsets))
	parallel.For(on, len(kept), func(span int) { fillRows(g, x, span, offsets[span], kept[span]) })
	if ground {
		return groundCancelled(on, g, cancelled)
	}
	return g
}

// A merger is one thread's scratch space for sorting spans.
type merger struct {
	places                  []int
	edges, spare, cancelled []Edge
}

// merge sorts the edges, whose lower ends are in [lo, hi), and adds up parallel ones in
// place. It returns how many remain, and the weight that cancelled between each pair.
func (m *merger) merge(on *host.Host, edges []Edge, lo, hi int) (kept int, _ []Edge) {
	cancelled := m.cancelled[:0]
	sorted := m.sort(on, edges, lo, hi)
	for i := 0; i < len(sorted); {
		e, lost := sorted[i], 0.0
		for i++; i < len(sorted) && (sorted[i].U^e.U)|(sorted[i].V^e.V) == 0; i++ {
			w := sorted[i].W
			cancels := (w < 0) != (e.W < 0) && e.U != e.V
			if cancels {
				lost += min(math.Abs(w), math.Abs(e.W))
			}
			e.W += w
		}
		if lost != 0 {
			cancelled = append(cancelled, Edge{e.U, e.V, lost})
		}
		if e.W != 0 && e.U != e.V {
			edges[kept] = e
			kept++
		}
	}
	m.cancelled = cancelled
	return kept, slices.Clone(cancelled)
}

// sort is a stable radix sort, by the digits of V and then by U. Sorting each row by itself would mispredict a branch for most edges.
// It returns either edges or m.spare.
func (m *merger) sort(on *host.Host, edges []Edge, lo, hi int) []Edge {
	if isSorted(edges) {
		return edges
	}
	m.spare = memory.Resize(on, m.spare, len(edges))
	spare := m.spare
	least, most := edges[0].V, edges[0].V
	for _, e := range edges {
		least, most = min(least, e.V), max(most, e.V)
	}
	width := bits.Len32(uint32(most - least))
	digits := parallel.Blocks(width, min(mostDigitBits, bits.Len(uint(len(edges)))+1))
	for k := range digits {
		size := parallel.Blocks(width, digits)
		m.places = memory.Resize(on, m.places, 1<<size)
		distribute(spare, edges, m.places, digit{32 + uint(k*size), uint64(least) << 32, 1<<size - 1})
		edges, spare = spare, edges
	}
	m.places = memory.Resize(on, m.places, hi-lo)
	distribute(spare, edges, m.places, digit{0, uint64(lo), math.MaxUint32})
	return spare
}

func isSorted(edges []Edge) bool {
	before := uint64(0)
	for _, e := range edges {
		ends := uint64(e.U)<<32 | uint64(e.V)
		if ends < before {
			return false
		}
		before = ends
	}
	return true
}

// A digit picks some bits of an edge's ends, which are taken as one number with V above U, less a base.
type digit struct {
	shift      uint
	base, mask uint64
}

func (d digit) of(e Edge) uint64 {
	return (uint64(uint32(e.V))<<32 | uint64(uint32(e.U)) - d.base) >> (d.shift & 63) & d.mask
}

// distribute is a counting sort, by a key that is below the length of places.
func distribute(to, from []Edge, places []int, key digit) {
	clear(places)
	for _, e := range from {
		places[key.of(e)]++
	}
	parallel.Offsets(places)
	for _, e := range from {
		place := &places[key.of(e)]
		to[*place] = e
		*place++
	}
}

// fillRows writes the first count edges of a span, which are sorted, into g from edge at.
func fillRows(g *Graph, x *Exchange[float64], span, at, count int) {
	lo, hi := x.Bounds(span)
	start := g.Start[lo:hi]
	to, weight := g.To[at:][:count], g.Weight[at:][:count]
	clear(start)
	for piece := 0; len(to) > 0; piece++ {
		edges := x.received(piece, span)
		edges = edges[:min(len(edges), len(to))]
		for k, e := range edges {
			start[int(e.U)-lo]++
			to[k], weight[k] = e.V, e.W
		}
		to, weight = to[len(edges):], weight[len(edges):]
	}
	for u, count := range start {
		start[u] = at
		at += count
	}
}

// groundCancelled adds the edges to the ground that stand for the cancelled pairs of a positive and a negative edge.
// Such a pair has the energy w(x-y)² + w(x+y)² = 2w·x² + 2w·y².
func groundCancelled(on *host.Host, g *Graph, cancelled [][]Edge) *Graph {
	if !slices.ContainsFunc(cancelled, func(list []Edge) bool { return len(list) > 0 }) {
		return g
	}
	excess := memory.Make[float64](on, g.N)
	for _, list := range cancelled {
		for _, e := range list {
			excess[e.U] += 2 * e.W
			excess[e.V] += 2 * e.W
		}
	}
	return WithGround(on, g, excess)
}
