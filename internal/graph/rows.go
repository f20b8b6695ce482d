package graph

import (
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/host"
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

// WeighPlain returns the sum of some arcs' weights, and the greatest or zero.
func WeighPlain[T Real](arcs []Arc[T]) (volume, heaviest T) {
	var most int64
	for _, a := range arcs {
		if volume += a.W; unsafe.Sizeof(volume) == 4 {
			most = max(most, int64(int32(math.Float32bits(float32(a.W)))))
		} else {
			most = max(most, int64(math.Float64bits(float64(a.W))))
		}
	}
	if unsafe.Sizeof(volume) == 4 {
		return volume, T(math.Float32frombits(uint32(most)))
	}
	return volume, T(math.Float64frombits(uint64(most)))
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

// Transposed returns the first n columns of r, each in ascending order. Each thread
// takes a range of them, and looks through the spans of rows that reach it.
func (r *Rows[T]) Transposed(on *host.Host, n int) *Rows[T] {
	cuts, parts := Balanced(r.Start), min(on.Threads(), 1+len(r.Arcs)/parallel.Grain)
	reaches := make([][2]int32, len(cuts)-1)
	parallel.For(on, len(reaches), func(span int) {
		least, most := int32(math.MaxInt32), int32(-1)
		for _, a := range r.Arcs[r.Start[cuts[span]]:r.Start[cuts[span+1]]] {
			least, most = min(least, a.To), max(most, a.To)
		}
		reaches[span] = [2]int32{least, most}
	})
	// A column's count, and then its cursor, is kept where its end belongs.
	columns, offsets := &Rows[T]{Start: memory.Raw[int](on, n+1)}, make([]int, parts)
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

func countColumns[T Real](counts []int, first int, arcs []Arc[T]) {
	for _, a := range arcs {
		if i := int(a.To) - first; uint(i) < uint(len(counts)) {
			counts[i]++
		}
	}
}

func (r *Rows[T]) fillColumns(filled []Arc[T], cursors []int, first, lo, hi int) {
	arcs, k := r.Arcs, r.Start[lo]
	for u, end := range r.Start[lo+1 : hi+1] {
		for ; k < end; k++ {
			if i := int(arcs[k].To) - first; uint(i) < uint(len(cursors)) {
				filled[cursors[i]] = Arc[T]{int32(lo + u), arcs[k].W}
				cursors[i]++
			}
		}
	}
}
