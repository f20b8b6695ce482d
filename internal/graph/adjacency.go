package graph

import (
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Real is a precision in which weights and vectors are kept.
type Real interface{ float32 | float64 }

// An Arc is an edge as seen from one of its ends.
type Arc[T Real] struct {
	To int32
	W  T
}

// Rows lists arcs by the vertex that they leave.
type Rows[T Real] struct {
	Start []int
	Arcs  []Arc[T]
}

// Len returns the number of rows.
func (r *Rows[T]) Len() int { return len(r.Start) - 1 }

// Row returns the arcs that leave u.
func (r *Rows[T]) Row(u int) []Arc[T] { return r.Arcs[r.Start[u]:r.Start[u+1]] }

// Degree returns the number of arcs that leave u.
func (r *Rows[T]) Degree(u int) int { return r.Start[u+1] - r.Start[u] }

// Weigh returns the sum and the greatest of the magnitudes of some arcs' weights.
func Weigh[T Real](arcs []Arc[T]) (volume, heaviest T) {
	// Magnitudes order as their bits do, and whole numbers compare without a branch.
	var most uint64
	for _, a := range arcs {
		w, bits := Magnitude(a.W)
		volume, most = volume+w, max(most, bits)
	}
	if unsafe.Sizeof(volume) == 4 {
		return volume, T(math.Float32frombits(uint32(most)))
	}
	return volume, T(math.Float64frombits(most))
}

// Magnitude returns |x| and its bits, without a change of precision.
func Magnitude[T Real](x T) (T, uint64) {
	if unsafe.Sizeof(x) == 4 {
		bits := math.Float32bits(float32(x)) << 1 >> 1
		return T(math.Float32frombits(bits)), uint64(bits)
	}
	bits := math.Float64bits(float64(x)) << 1 >> 1
	return T(math.Float64frombits(bits)), bits
}

// Adjacency lists, for each of the first n vertices of g, all its neighbours in
// ascending order, with the weights times scale. n is g.N, or g.Free() to leave out
// the ground's own row.
func Adjacency[T Real](g *Graph, n int, scale float64) *Rows[T] {
	return transpose[T](g.Start[:n+1], g.To, g.Weight, n, scale, true)
}

// Transpose returns the n columns of a matrix given by rows, times scale, each in
// ascending order. Entries in later columns are left out.
func Transpose[T Real](start []int, to []int32, weight []float64, n int, scale float64) *Rows[T] {
	return transpose[T](start, to, weight, n, scale, false)
}

// A transposition fills spans of columns independently. Entries in a span's own rows are
// read in place, and the others arrive through an exchange, column first.
type transposition[T Real] struct {
	start  []int
	to     []int32
	weight []float64
	scale  float64
	// symmetric appends row u to column u.
	symmetric bool

	n       int
	foreign *Exchange[T]
}

// A spanFiller is one thread's state while it fills the columns from first.
type spanFiller[T Real] struct {
	first, filed int
	cursor       []int
	foreign      []Entry[T]
}

func transpose[T Real](start []int, to []int32, weight []float64, n int, scale float64, symmetric bool) *Rows[T] {
	const entriesPerSpan = 1 << 14
	spans := NewSpans(max(n, len(start)-1), len(to), entriesPerSpan)
	t := &transposition[T]{start, to, weight, scale, symmetric, n, NewExchange[T](spans, spans.Count())}
	offsets := make([]int, spans.Count())
	parallel.ForWith(len(offsets), func(box *Outbox[T], span int) { offsets[span] = t.sendForeign(box, span) })
	parallel.For(len(offsets), func(span int) { offsets[span] += t.foreign.Size(span) })
	rows := &Rows[T]{Start: memory.Raw[int](n + 1), Arcs: memory.Raw[Arc[T]](parallel.Offsets(offsets))}
	rows.Start[n] = len(rows.Arcs)
	spans.N = n
	parallel.ForWith(spans.Count(), func(f *spanFiller[T], span int) {
		lo, hi := spans.Bounds(span)
		f.first, f.filed, f.cursor, f.foreign = lo, 0, memory.Resize(f.cursor, hi-lo), t.foreign.Gather(f.foreign, span)
		t.place(rows, f, span, offsets[span])
		t.fill(rows.Arcs, f, span)
	})
	return rows
}

// ownRows returns the rows that have the same numbers as a span's columns.
func (t *transposition[T]) ownRows(span int) (lo, hi int) {
	lo, hi = t.foreign.Bounds(span)
	return min(lo, len(t.start)-1), min(hi, len(t.start)-1)
}

// sendForeign returns the number of arcs that a span gets from its own rows.
func (t *transposition[T]) sendForeign(box *Outbox[T], span int) (own int) {
	shift, n, start, to, weight, scale := t.foreign.Shift&31, int32(t.n), t.start, t.to, t.weight, t.scale
	lo, hi := t.ownRows(span)
	entries := memory.Resize(box.Entries, start[hi]-start[lo])[:0]
	for u := lo; u < hi; u++ {
		for k := start[u]; k < start[u+1]; k++ {
			if v := to[k]; v >= n {
				continue
			} else if int(v>>shift) == span {
				own++
			} else {
				entries = append(entries, Entry[T]{v, int32(u), T(weight[k] * scale)})
			}
		}
	}
	box.Entries = entries
	t.foreign.Send(span, box)
	if t.symmetric {
		own += start[hi] - start[lo]
	}
	return own
}

// place sets the offsets of a span's columns, and a cursor at each.
func (t *transposition[T]) place(rows *Rows[T], f *spanFiller[T], span, at int) {
	first, cursor := f.first, f.cursor
	clear(cursor)
	for _, e := range f.foreign {
		cursor[int(e.U)-first]++
	}
	lo, hi := t.ownRows(span)
	for _, v := range t.to[t.start[lo]:t.start[hi]] {
		if i := int(v) - first; uint(i) < uint(len(cursor)) {
			cursor[i]++
		}
	}
	for i, count := range cursor {
		rows.Start[first+i], cursor[i] = at, at
		if at += count; t.symmetric {
			at += t.start[first+i+1] - t.start[first+i]
		}
	}
}

func (t *transposition[T]) fill(arcs []Arc[T], f *spanFiller[T], span int) {
	first, cursor, start, scale, symmetric := f.first, f.cursor, t.start, t.scale, t.symmetric
	lo, hi := t.ownRows(span)
	f.receive(arcs, lo)
	for u := lo; u < hi; u++ {
		to := t.to[start[u]:start[u+1]]
		weight := t.weight[start[u]:][:len(to)]
		var upper []Arc[T]
		if symmetric {
			upper = arcs[cursor[u-first]:][:len(to)]
		}
		for k, v := range to {
			w := T(weight[k] * scale)
			if i := int(v) - first; uint(i) < uint(len(cursor)) {
				arcs[cursor[i]] = Arc[T]{int32(u), w}
				cursor[i]++
			}
			if k < len(upper) {
				upper[k] = Arc[T]{v, w}
			}
		}
	}
	f.receive(arcs, len(start))
}

// receive files the foreign entries whose row is below limit.
func (f *spanFiller[T]) receive(arcs []Arc[T], limit int) {
	first, cursor, foreign, k := f.first, f.cursor, f.foreign, f.filed
	for ; k < len(foreign) && int(foreign[k].V) < limit; k++ {
		e := foreign[k]
		i := int(e.U) - first
		arcs[cursor[i]] = Arc[T]{e.V, e.W}
		cursor[i]++
	}
	f.filed = k
}
