package graph

import (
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
// read in place; the others are first sorted by span, which keeps all writes in cache.
type transposition[T Real] struct {
	start  []int
	to     []int32
	weight []float64
	scale  float64
	// symmetric appends row u to column u.
	symmetric bool

	n            int
	shift        uint
	foreign      []entry[T]
	foreignStart []int
}

type entry[T Real] struct {
	row, column int32
	w           T
}

func transpose[T Real](start []int, to []int32, weight []float64, n int, scale float64, symmetric bool) *Rows[T] {
	t := &transposition[T]{start: start, to: to, weight: weight, scale: scale, symmetric: symmetric, n: n}
	t.shift = bucketShift(max(n, len(start)), len(to)/4) & 31
	offsets := t.sortForeign()
	rows := &Rows[T]{Start: memory.Raw[int](n + 1), Arcs: memory.Raw[Arc[T]](parallel.Offsets(offsets))}
	rows.Start[n] = len(rows.Arcs)
	parallel.ForWith(parallel.Blocks(n, 1<<t.shift), func(cursor *[]int, span int) {
		lo, hi := parallel.Span(n, 1<<t.shift, span)
		*cursor = memory.Resize(*cursor, hi-lo)
		t.place(rows, *cursor, span, offsets[span])
		t.fill(rows, *cursor, span)
	})
	return rows
}

// ownRows returns the rows that have the same numbers as a span's columns.
func (t *transposition[T]) ownRows(span int) (lo, hi int) {
	rows := len(t.start) - 1
	return min(rows, span<<t.shift), min(rows, (span+1)<<t.shift)
}

// sortForeign returns the number of arcs that each span will have.
func (t *transposition[T]) sortForeign() (sizes []int) {
	shift, n := t.shift&31, int32(t.n)
	spans := parallel.Blocks(max(t.n, len(t.start)-1), 1<<shift)
	cursors, sizes := make([]int, spans*spans), make([]int, spans)
	parallel.For(spans, func(span int) {
		lo, hi := t.ownRows(span)
		counts, own := cursors[span*spans:][:spans], 0
		for _, v := range t.to[t.start[lo]:t.start[hi]] {
			if v >= n {
				continue
			} else if int(v>>shift) == span {
				own++
			} else {
				counts[v>>shift]++
			}
		}
		if sizes[span] = own; t.symmetric {
			sizes[span] += t.start[hi] - t.start[lo]
		}
	})
	t.foreignStart = parallel.Interleave(cursors, spans)
	t.foreign = memory.Raw[entry[T]](t.foreignStart[spans])
	parallel.For(spans, func(span int) {
		sizes[span] += t.foreignStart[span+1] - t.foreignStart[span]
		t.sendForeign(span, cursors[span*spans:][:spans])
	})
	return sizes
}

func (t *transposition[T]) sendForeign(span int, at []int) {
	shift, n, start, to, foreign := t.shift&31, int32(t.n), t.start, t.to, t.foreign
	lo, hi := t.ownRows(span)
	for u := lo; u < hi; u++ {
		for k := start[u]; k < start[u+1]; k++ {
			if v := to[k]; int(v>>shift) != span && v < n {
				foreign[at[v>>shift]] = entry[T]{int32(u), v, T(t.weight[k] * t.scale)}
				at[v>>shift]++
			}
		}
	}
}

// place sets the offsets of a span's columns, and a cursor at each.
func (t *transposition[T]) place(rows *Rows[T], cursor []int, span, at int) {
	first := span << t.shift
	clear(cursor)
	for _, e := range t.foreign[t.foreignStart[span]:t.foreignStart[span+1]] {
		cursor[int(e.column)-first]++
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

func (t *transposition[T]) fill(rows *Rows[T], cursor []int, span int) {
	first, arcs, start, to, weight := span<<t.shift, rows.Arcs, t.start, t.to, t.weight
	foreign := t.foreign[t.foreignStart[span]:t.foreignStart[span+1]]
	lo, hi := t.ownRows(span)
	foreign = receive(arcs, cursor, first, foreign, lo)
	for u := lo; u < hi; u++ {
		for k := start[u]; k < start[u+1]; k++ {
			w := T(weight[k] * t.scale)
			if i := int(to[k]) - first; uint(i) < uint(len(cursor)) {
				arcs[cursor[i]] = Arc[T]{int32(u), w}
				cursor[i]++
			}
			if t.symmetric {
				arcs[cursor[u-first]+k-start[u]] = Arc[T]{to[k], w}
			}
		}
	}
	receive(arcs, cursor, first, foreign, len(start))
}

// receive files the leading entries whose row is below limit, and returns the others.
func receive[T Real](arcs []Arc[T], cursor []int, first int, entries []entry[T], limit int) []entry[T] {
	for k, e := range entries {
		if int(e.row) >= limit {
			return entries[k:]
		}
		i := int(e.column) - first
		arcs[cursor[i]] = Arc[T]{e.row, e.w}
		cursor[i]++
	}
	return nil
}
