package graph

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Transposed returns the first n columns of r, each in ascending order.
func (r *Rows[T]) Transposed(on *host.Host, n int) *Rows[T] {
	cuts := Balanced(r.Start)
	reaches := make([][2]int32, len(cuts)-1) // The least and the greatest column of each span of rows.
	covered := parallel.Total(on, len(reaches), func(span int) int {
		least, most := int32(math.MaxInt32), int32(-1)
		for _, a := range r.Arcs[r.Start[cuts[span]]:r.Start[cuts[span+1]]] {
			if int(a.To) < n {
				least, most = min(least, a.To), max(most, a.To)
			}
		}
		reaches[span] = [2]int32{least, most}
		return max(0, int(most)-int(least))
	})
	if n > cachedColumns && covered > mostOverlap*n {
		return r.transposedByExchange(on, n, cuts)
	}
	return r.transposedByScans(on, n, cuts, reaches)
}

// transposedByExchange sends the entries through an exchange. It suits a matrix in which each span of rows reaches most columns.
func (r *Rows[T]) transposedByExchange(on *host.Host, n int, cuts []int) *Rows[T] {
	exchange := NewExchange[T](on, NewSpans(n, len(r.Arcs), transposeSpanArcs), len(cuts)-1)
	parallel.ForWith(on, len(cuts)-1, func(box *Outbox[T], span int) {
		box.Entries = r.reversed(on, box.Entries, n, cuts[span], cuts[span+1])
		exchange.Send(span, box)
	})
	offsets := make([]int, exchange.Count())
	parallel.For(on, len(offsets), func(span int) { offsets[span] = exchange.Size(span) })
	columns := &Rows[T]{Start: memory.Raw[int](on, n+1), Arcs: memory.Raw[Arc[T]](on, parallel.Offsets(offsets))}
	columns.Start[n] = len(columns.Arcs)
	parallel.ForWith(on, len(offsets), func(f *spanFiller[T], span int) {
		lo, hi := exchange.Bounds(span)
		clear(columns.Start[lo:hi])
		f.first = lo
		f.cursors = memory.Resize(on, f.cursors, hi-lo)
		f.inbox = exchange.Gather(f.inbox, span)
		f.place(columns.Start[lo:hi], offsets[span])
		f.receive(columns.Arcs)
	})
	return columns
}

// reversed lists the arcs of the rows lo to hi-1 that are in the first n columns, with the column as U. It reuses the memory of entries.
func (r *Rows[T]) reversed(on *host.Host, entries []Entry[T], n, lo, hi int) []Entry[T] {
	entries = memory.Resize(on, entries, r.Start[hi]-r.Start[lo])[:0]
	for u := lo; u < hi; u++ {
		for _, a := range r.Row(u) {
			if int(a.To) < n {
				entries = append(entries, Entry[T]{a.To, int32(u), a.W})
			}
		}
	}
	return entries
}

// transposedByScans gives each thread a range of the columns, for which it looks through the spans of rows that reach it.
func (r *Rows[T]) transposedByScans(on *host.Host, n int, cuts []int, reaches [][2]int32) *Rows[T] {
	parts := min(on.Threads(), 1+len(r.Arcs)/parallel.Grain)
	// A column's count, and then its cursor, is kept where its end belongs.
	columns := &Rows[T]{Start: memory.Raw[int](on, n+1)}
	offsets := make([]int, parts)
	columns.Start[0] = 0
	partOf := func(part int) (first int, ends []int, spans [][2]int) {
		first, last := n*part/parts, n*(part+1)/parts
		for span, reach := range reaches {
			if int(reach[0]) < last && int(reach[1]) >= first {
				spans = append(spans, [2]int{cuts[span], cuts[span+1]})
			}
		}
		return first, columns.Start[first+1 : last+1], spans
	}
	parallel.For(on, parts, func(part int) {
		first, counts, spans := partOf(part)
		clear(counts)
		for _, span := range spans {
			countColumns(counts, first, r.Arcs[r.Start[span[0]]:r.Start[span[1]]])
		}
		offsets[part] = parallel.Offsets(counts)
	})
	columns.Arcs = memory.Raw[Arc[T]](on, parallel.Offsets(offsets))
	parallel.For(on, parts, func(part int) {
		first, cursors, spans := partOf(part)
		for i := range cursors {
			cursors[i] += offsets[part]
		}
		for _, span := range spans {
			r.fillColumns(columns.Arcs, cursors, first, span[0], span[1])
		}
	})
	return columns
}

// countColumns counts the arcs in each of the columns from first on.
func countColumns[T Real](counts []int, first int, arcs []Arc[T]) {
	for _, a := range arcs {
		i := int(a.To) - first
		if uint(i) < uint(len(counts)) {
			counts[i]++
		}
	}
}

// fillColumns writes the arcs of the rows lo to hi-1 that are in the columns from first on, each at its column's cursor.
func (r *Rows[T]) fillColumns(filled []Arc[T], cursors []int, first, lo, hi int) {
	arcs := r.Arcs
	k := r.Start[lo]
	for u, end := range r.Start[lo+1 : hi+1] {
		for ; k < end; k++ {
			i := int(arcs[k].To) - first
			if uint(i) < uint(len(cursors)) {
				filled[cursors[i]] = Arc[T]{int32(lo + u), arcs[k].W}
				cursors[i]++
			}
		}
	}
}
