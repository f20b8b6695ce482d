package graph

import (
	"math"
	"unsafe"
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
