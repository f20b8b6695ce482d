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
// Spans of vertices are filled independently. The edges from earlier spans arrive through an exchange.
func Adjacency[T Real](on *host.Host, g *Graph, n int, scale float64) *Rows[T] {
	const edgesPerSpan = 1 << 14
	spans := NewSpans(n, g.Edges(), edgesPerSpan)
	rows := &Rows[T]{Arcs: memory.Raw[Arc[T]](on, 2*g.Edges()), Start: memory.Raw[int](on, n+1)}
	mail, offsets := NewExchange[T](on, spans, spans.Count()), make([]int, spans.Count())
	parallel.ForWith(on, len(offsets), func(box *Outbox[T], span int) {
		lo, hi := spans.Bounds(span)
		degrees := rows.Start[lo:hi]
		box.Entries = sortOut(on, g, lo, degrees, int32(n), scale, box.Entries)
		for _, degree := range degrees {
			offsets[span] += degree
		}
		mail.Send(span, box)
	})
	parallel.For(on, len(offsets), func(span int) { offsets[span] += mail.Size(span) })
	rows.Start[n] = parallel.Offsets(offsets)
	rows.Arcs = rows.Arcs[:rows.Start[n]]
	parallel.ForWith(on, len(offsets), func(f *spanFiller[T], span int) {
		lo, hi := spans.Bounds(span)
		f.first, f.cursors, f.inbox = lo, memory.Resize(on, f.cursors, hi-lo), mail.Gather(f.inbox, span)
		f.place(rows.Start[lo:hi], offsets[span])
		f.receive(rows.Arcs)
		f.fill(rows.Arcs, g, scale)
	})
	return rows
}

// sortOut sets the degrees that some vertices, from first on, have by their own rows. It returns
// the edges from them to the later vertices below n, from the far end, in the space of entries.
func sortOut[T Real](on *host.Host, g *Graph, first int, degrees []int, n int32, scale float64, entries []Entry[T]) []Entry[T] {
	start := g.Start[first:][:len(degrees)+1]
	for i := range degrees {
		degrees[i] = start[i+1] - start[i]
	}
	to, leaving := g.To[start[0]:start[len(degrees)]], 0
	entries = memory.Resize(on, entries, len(to))
	for k, v := range to {
		if i := int(v) - first; uint(i) < uint(len(degrees)) {
			degrees[i]++
		} else if v < n {
			entries[leaving].V = int32(k)
			leaving++
		}
	}
	entries = entries[:leaving]
	weight, i := g.Weight[start[0]:][:len(to)], 0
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

// place turns what sortOut left in start into the rows' offsets, and sets a cursor at each.
func (f *spanFiller[T]) place(start []int, at int) {
	first, cursors := f.first, f.cursors[:len(start)]
	for _, e := range f.inbox {
		start[int(e.U)-first]++
	}
	for i, degree := range start {
		start[i], cursors[i], at = at, at, at+degree
	}
}

func (f *spanFiller[T]) receive(arcs []Arc[T]) {
	first, cursors := f.first, f.cursors
	for _, e := range f.inbox {
		cursor := &cursors[int(e.U)-first]
		arcs[*cursor] = Arc[T]{e.V, e.W}
		*cursor++
	}
}

// fill lists the span's own edges. A row has all its earlier neighbours by the time of its turn.
func (f *spanFiller[T]) fill(arcs []Arc[T], g *Graph, scale float64) {
	first, cursors := f.first, f.cursors
	to, k := g.To, g.Start[first]
	weight := g.Weight[:len(to)]
	for i, end := range g.Start[first+1:][:len(cursors)] {
		for at := cursors[i]; k < end; k, at = k+1, at+1 {
			v, w := to[k], T(weight[k]*scale)
			arcs[at] = Arc[T]{v, w}
			if j := int(v) - first; uint(j) < uint(len(cursors)) {
				arcs[cursors[j]] = Arc[T]{int32(first + i), w}
				cursors[j]++
			}
		}
	}
}
