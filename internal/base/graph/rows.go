package graph

import (
	"math"
	"unsafe"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// Real is a precision in which weights and vectors are kept.
type Real interface{ float32 | float64 }

// An Arc is an edge as seen from one of its ends.
type Arc[T Real] struct {
	To int32
	W  T
}

// Rows is adjacency lists in compressed sparse row (CSR) storage: it lists arcs by the vertex that they leave.
type Rows[T Real] struct {
	Start []int
	Arcs  []Arc[T]
}

// Neighbours gives the rows of an Adjacency of free vertices, however those are held.
type Neighbours[T Real] interface {
	// Len is the number of rows, and so the ground's number. Size is about that of the arcs.
	Len() int
	Size() int
	// Span returns the rows lo to hi-1, counted from zero. It may write them to room.
	Span(on memory.Allocator, lo, hi int, room *Rows[T]) Rows[T]
	// LowerDegree returns how many of v's neighbours are below it. It may stop counting at most.
	LowerDegree(v, most int) int
}

// RowOf returns one vertex's row, perhaps in room.
func RowOf[T Real](on memory.Allocator, rows Neighbours[T], v int, room *Rows[T]) []Arc[T] {
	span := rows.Span(on, v, v+1, room)
	return span.Row(0)
}

// Size implements Neighbours.
func (r *Rows[T]) Size() int { return len(r.Arcs) }

// Span implements Neighbours.
func (r *Rows[T]) Span(_ memory.Allocator, lo, hi int, _ *Rows[T]) Rows[T] {
	return Rows[T]{r.Start[lo : hi+1], r.Arcs}
}

// LowerDegree implements Neighbours.
func (r *Rows[T]) LowerDegree(v, most int) (count int) {
	row := r.Row(v)
	if 0 < most && most <= len(row) && int(row[most-1].To) < v {
		return most
	}
	for count < len(row) && int(row[count].To) < v {
		count++
	}
	return count
}

// Len returns the number of rows.
func (r *Rows[T]) Len() int { return len(r.Start) - 1 }

// Row returns the arcs that leave u.
func (r *Rows[T]) Row(u int) []Arc[T] { return r.Arcs[r.Start[u]:r.Start[u+1]] }

// Degree returns the number of arcs that leave u.
func (r *Rows[T]) Degree(u int) int { return r.Start[u+1] - r.Start[u] }

// Weigh returns the sum and the greatest of the magnitudes of some arcs' weights.
func Weigh[T Real](arcs []Arc[T]) (volume, heaviest T) {
	// Magnitudes have the same order as their bits, and the maximum of whole numbers needs no branch.
	var most uint64
	for _, a := range arcs {
		w, bits := Magnitude(a.W)
		volume += w
		most = max(most, bits)
	}
	if unsafe.Sizeof(volume) == 4 {
		return volume, T(math.Float32frombits(uint32(most)))
	}
	return volume, T(math.Float64frombits(most))
}

// WeighPlain returns the sum of some arcs' weights with their signs, and the greatest weight, or zero if none is positive.
func WeighPlain[T Real](arcs []Arc[T]) (volume, heaviest T) {
	var most int64
	for _, a := range arcs {
		volume += a.W
		if unsafe.Sizeof(volume) == 4 {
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

// Pick returns whichever of two values, one for each precision, has the type V.
func Pick[V, Single, Double any](single Single, double Double) V {
	if picked, ok := any(single).(V); ok {
		return picked
	}
	return any(double).(V)
}

// IsSingle reports whether T is float32.
func IsSingle[T Real]() bool { return unsafe.Sizeof(T(0)) == 4 }

// IsZero returns 1 if x is zero, and otherwise 0. It has no branch, since one could not be predicted.
func IsZero[T Real](x T) int {
	_, bits := Magnitude(x)
	return int((bits - 1) >> 63)
}
