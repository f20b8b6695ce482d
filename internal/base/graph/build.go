package graph

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// FromEdges returns the graph on n vertices, the last a ground if so stated, with
// the edges of all the lists. Loops and zero weights are
// dropped, and parallel edges add up in the order given. Where a negative edge cancels
// a plain one, a graph with a ground keeps the diagonal by joining both ends to it.
func FromEdges(on *host.Host, n int, ground bool, lists ...[]Edge) *Graph {
	total := 0
	for _, list := range lists {
		total += len(list)
	}
	var pieces [][]Edge
	for _, list := range lists {
		pieces = slices.AppendSeq(pieces, slices.Chunk(list, max(1<<14, total/1024)))
	}
	return Build(on, n, ground, total, len(pieces), func(edges []Edge, piece int) []Edge { return append(edges, pieces[piece]...) })
}

// Rewritten is FromEdges on the edges that emit appends for spans of g's vertices.
// It gives emit room for one more edge than the span has.
func Rewritten(on *host.Host, g *Graph, n int, ground bool, emit func(edges []Edge, lo, hi int) []Edge) *Graph {
	cuts := Balanced(g.Start)
	return Build(on, n, ground, g.Edges()/2, len(cuts)-1, func(edges []Edge, i int) []Edge {
		return emit(memory.Resize(on, edges, g.Start[cuts[i+1]]-g.Start[cuts[i]]+1)[:0], cuts[i], cuts[i+1])
	})
}

// Build is FromEdges on the edges that emit appends for each piece, of which there are about expected in all.
func Build(on *host.Host, n int, ground bool, expected, pieces int, emit func(edges []Edge, piece int) []Edge) *Graph {
	const edgesPerSpan = 1 << 13
	x := NewExchange[float64](on, NewSpans(n, expected, edgesPerSpan), pieces)
	parallel.ForWith(on, pieces, func(box *Outbox[float64], piece int) {
		box.Entries = emit(box.Entries, piece)
		for k, e := range box.Entries {
			box.Entries[k].U, box.Entries[k].V = min(e.U, e.V), max(e.U, e.V)
		}
		x.Send(piece, box)
	})
	kept, cancelled := make([]int, x.Count()), make([][]Edge, x.Count())
	parallel.ForWith(on, len(kept), func(m *merger, span int) {
		lo, hi := x.Bounds(span)
		m.edges = x.Gather(m.edges, span)
		kept[span], cancelled[span] = m.merge(on, m.edges, lo, hi)
		// The merged edges wait in the exchange's space until the graph's size is known.
		for piece, left := 0, m.edges[:kept[span]]; len(left) > 0; piece++ {
			left = left[copy(x.received(piece, span), left):]
		}
	})
	offsets := slices.Clone(kept)
	g := allocate(on, n, ground, parallel.Offsets(offsets))
	parallel.For(on, len(kept), func(span int) { fillRows(g, x, span, offsets[span], kept[span]) })
	if ground {
		return groundCancelled(on, g, slices.Concat(cancelled...))
	}
	return g
}

// A merger is one thread's scratch space for sorting spans.
type merger struct {
	end           []int
	edges, sorted []Edge
}

// merge sorts the edges, whose lower ends are in [lo, hi), and adds up parallel ones in
// place. It returns how many remain, and the weight that cancelled between each pair.
func (m *merger) merge(on *host.Host, edges []Edge, lo, hi int) (kept int, cancelled []Edge) {
	m.groupByRow(on, edges, lo, hi)
	begin := 0
	for _, end := range m.end {
		row := m.sorted[begin:end]
		begin = end
		sortRow(row, edges[kept:])
		for i := 0; i < len(row); {
			e := row[i]
			for i++; i < len(row) && row[i].V == e.V; i++ {
				if w := row[i].W; (w < 0) != (e.W < 0) && e.U != e.V {
					cancelled = append(cancelled, Edge{e.U, e.V, min(math.Abs(w), math.Abs(e.W))})
				}
				e.W += row[i].W
			}
			if e.W != 0 && e.U != e.V {
				edges[kept] = e
				kept++
			}
		}
	}
	return kept, cancelled
}

func (m *merger) groupByRow(on *host.Host, edges []Edge, lo, hi int) {
	m.end, m.sorted = memory.Resize(on, m.end, hi-lo), memory.Resize(on, m.sorted, len(edges))
	at, sorted := m.end, m.sorted
	clear(at)
	for _, e := range edges {
		at[int(e.U)-lo]++
	}
	parallel.Offsets(at)
	for _, e := range edges {
		sorted[at[int(e.U)-lo]] = e
		at[int(e.U)-lo]++
	}
}

// sortRow sorts by V, stably, in spare space of the same length. Long rows are
// often nearly in order, which merging exploits.
func sortRow(row, spare []Edge) {
	const short = 24
	if len(row) <= short {
		insertionSort(row)
		return
	}
	half := len(row) / 2
	sortRow(row[:half], spare)
	sortRow(row[half:], spare)
	if row[half-1].V <= row[half].V {
		return
	}
	left, right := append(spare[:0], row[:half]...), row[half:]
	for k := 0; len(left) > 0; k++ {
		if len(right) > 0 && right[0].V < left[0].V {
			row[k], right = right[0], right[1:]
		} else {
			row[k], left = left[0], left[1:]
		}
	}
}

func insertionSort(row []Edge) {
	for i := 1; i < len(row); i++ {
		e, j := row[i], i
		for ; j > 0 && row[j-1].V > e.V; j-- {
			row[j] = row[j-1]
		}
		row[j] = e
	}
}

// fillRows writes the first count edges of a span, which are sorted, into g from edge at.
func fillRows(g *Graph, x *Exchange[float64], span, at, count int) {
	lo, hi := x.Bounds(span)
	start, to, weight := g.Start[lo:hi], g.To[at:][:count], g.Weight[at:][:count]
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
		start[u], at = at, at+count
	}
}

// groundCancelled uses w(x-y)² + w(x+y)² = 2w·x² + 2w·y².
func groundCancelled(on *host.Host, g *Graph, cancelled []Edge) *Graph {
	if len(cancelled) == 0 {
		return g
	}
	excess := memory.Make[float64](on, g.N)
	for _, e := range cancelled {
		excess[e.U] += 2 * e.W
		excess[e.V] += 2 * e.W
	}
	return WithGround(on, g, excess)
}
