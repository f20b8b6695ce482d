package graph

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Adjacency lists, for each of the first n vertices of g, all its neighbours in
// ascending order, with the weights times scale. n is g.N, or g.Free() to leave out
// the ground's own row.
//
// Each span of vertices is filled by one thread. g lists an edge only under its lower end, so the edges from earlier spans
// arrive through an exchange.
func Adjacency[T Real](on *host.Host, g *Graph, n int, scale float64) *Rows[T] {
	return adjacency[T](on, g, n, nil, scale)
}

// AdjacencyWithGround is the Adjacency of the free vertices of WithGround(g, excess), without that copy of g.
func AdjacencyWithGround[T Real](on *host.Host, g *Graph, excess []float64, scale float64) *Rows[T] {
	return adjacency[T](on, g, g.Free(), excess, scale)
}

func adjacency[T Real](on *host.Host, g *Graph, n int, excess []float64, scale float64) *Rows[T] {
	spans := NewSpans(n, g.Edges(), adjacencySpanEdges)
	rows := &Rows[T]{Arcs: memory.Raw[Arc[T]](on, 2*g.Edges()+len(excess)), Start: memory.Raw[int](on, n+1)}
	exchange := NewExchange[T](on, spans, spans.Count())
	offsets := make([]int, spans.Count())
	parallel.ForWith(on, len(offsets), func(box *Outbox[T], span int) {
		lo, hi := spans.Bounds(span)
		degrees := rows.Start[lo:hi]
		box.Entries = countAndCollect(on, g, lo, degrees, int32(n), scale, box.Entries)
		for u := lo; excess != nil && u < hi; u++ {
			if excess[u] != 0 && ToGround(g, u) == 0 {
				rows.Start[u]++
			}
		}
		for _, degree := range degrees {
			offsets[span] += degree
		}
		exchange.Send(span, box)
	})
	parallel.For(on, len(offsets), func(span int) { offsets[span] += exchange.Size(span) })
	rows.Start[n] = parallel.Offsets(offsets)
	rows.Arcs = rows.Arcs[:rows.Start[n]]
	parallel.ForWith(on, len(offsets), func(f *spanFiller[T], span int) {
		lo, hi := spans.Bounds(span)
		f.first = lo
		f.cursors = memory.Resize(on, f.cursors, hi-lo)
		f.inbox = exchange.Gather(f.inbox, span)
		f.place(rows.Start[lo:hi], offsets[span])
		f.receive(rows.Arcs)
		f.fill(rows.Arcs, g, scale)
		if excess != nil {
			f.addExcess(rows.Arcs, g, excess[lo:hi], scale)
		}
	})
	return rows
}

// countAndCollect looks at the rows of a span, which starts at vertex first. It sets degrees to the counts of those rows' edges
// at the span's vertices. It returns the edges that lead to later vertices below n, with that far end as U, in the memory of entries.
func countAndCollect[T Real](on *host.Host, g *Graph, first int, degrees []int, n int32, scale float64, entries []Entry[T]) []Entry[T] {
	start := g.Start[first:][:len(degrees)+1]
	for i := range degrees {
		degrees[i] = start[i+1] - start[i]
	}
	to := g.To[start[0]:start[len(degrees)]]
	leaving := 0
	entries = memory.Resize(on, entries, len(to))
	for k, v := range to {
		i := int(v) - first
		if uint(i) < uint(len(degrees)) {
			degrees[i]++
		} else if v < n {
			entries[leaving].V = int32(k) // For now, only the edge's index.
			leaving++
		}
	}
	entries = entries[:leaving]
	weight := g.Weight[start[0]:][:len(to)]
	i := 0
	for e := range entries {
		k := int(entries[e].V)
		for start[i+1]-start[0] <= k {
			i++
		}
		entries[e] = Entry[T]{to[k], int32(first + i), T(weight[k] * scale)}
	}
	return entries
}

// A spanFiller is one thread's state while it fills the rows from first.
type spanFiller[T Real] struct {
	first   int
	cursors []int
	inbox   []Entry[T]
}

// place adds the inbox's entries to the degrees in start, and turns those into the rows' offsets, from at on.
// It sets each row's cursor to its offset.
func (f *spanFiller[T]) place(start []int, at int) {
	first := f.first
	cursors := f.cursors[:len(start)]
	for _, e := range f.inbox {
		start[int(e.U)-first]++
	}
	for i, degree := range start {
		start[i] = at
		cursors[i] = at
		at += degree
	}
}

// receive writes the inbox's entries to their rows.
func (f *spanFiller[T]) receive(arcs []Arc[T]) {
	first := f.first
	cursors := f.cursors
	for _, e := range f.inbox {
		cursor := &cursors[int(e.U)-first]
		arcs[*cursor] = Arc[T]{e.V, e.W}
		*cursor++
	}
}

// fill writes the edges of the span's own rows, at both ends if both are in the span.
// A row already has all its lower neighbours when its turn comes, so it ends up sorted.
func (f *spanFiller[T]) fill(arcs []Arc[T], g *Graph, scale float64) {
	first := f.first
	cursors := f.cursors
	to := g.To
	k := g.Start[first]
	weight := g.Weight[:len(to)]
	for i, end := range g.Start[first+1:][:len(cursors)] {
		for at := cursors[i]; k < end; k, at = k+1, at+1 {
			v := to[k]
			w := T(weight[k] * scale)
			arcs[at] = Arc[T]{v, w}
			j := int(v) - first
			if uint(j) < uint(len(cursors)) {
				arcs[cursors[j]] = Arc[T]{int32(first + i), w}
				cursors[j]++
			}
		}
	}
}

// addExcess follows fill, which leaves each cursor at the edges of the vertex's own row. It sets the arc to the ground that ends those.
func (f *spanFiller[T]) addExcess(arcs []Arc[T], g *Graph, excess []float64, scale float64) {
	for i, more := range excess {
		if u := f.first + i; more != 0 {
			arcs[f.cursors[i]+len(FreeRow(g, u))] = Arc[T]{int32(g.Free()), T((ToGround(g, u) + more) * scale)}
		}
	}
}
