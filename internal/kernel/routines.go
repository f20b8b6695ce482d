// Package kernel holds the solver's inner loops: sparse products and vector
// operations, in float32 and float64, on all threads. Each routine is written in
// Go here, and again in assembly for the processors that have AVX2 or AVX-512.
package kernel

import (
	"github.com/sddkit/sddkit/internal/graph"
)

// Real is a precision in which the kernels work.
type Real = graph.Real

// Lanes is the number of rows that a sparse routine works on at once.
const Lanes = 16

// routines is one implementation of the inner loops. The lengths of y and of
// the vectors that line up with it are multiples of Lanes. Nothing is checked.
type routines[T Real] struct {
	// flow has t = Σ|w|·(own ∓ x) over each row, with + where w < 0. It sets y = t if b is
	// empty, else y = b - t if scale is empty, else y = own + omega·scale·(b - t).
	flow func(code []int32, weight, x, y, own, b, scale []T, omega T)
	// gather sets y = b + Σ w·x over each row. An empty b is zero.
	gather func(code []int32, weight, x, y, b []T)
	// combine sets y = a·u + c·v.
	combine func(y, u, v []T, a, c T)
	// multiply sets y = a·u·v.
	multiply func(y, u, v []T, a T)
	// accumulate adds a·u to y.
	accumulate func(y []float64, u []T, a float64)
	dot        func(u, v []T) float64
}

// An instructionSet is the routines for one kind of processor.
type instructionSet struct {
	name   string
	single routines[float32]
	double routines[float64]
}

var portable = instructionSet{"go", goRoutines[float32](), goRoutines[float64]()}

// available lists what this processor can run, the fastest first.
var available = append(assembly(), portable)

func routinesOf[T Real](set *instructionSet) *routines[T] {
	if single, ok := any(&set.single).(*routines[T]); ok {
		return single
	}
	return any(&set.double).(*routines[T]) //nolint:forcetypeassert // T has no third type.
}

func goRoutines[T Real]() routines[T] {
	return routines[T]{flowGo[T], gatherGo[T], combineGo[T], multiplyGo[T], accumulateGo[T], dotGo[T]}
}

// A sliceReader decodes the layout that Matrix describes.
type sliceReader[T Real] struct {
	code   []int32
	weight []T
	x      []T

	repeated, fetched [Lanes]T
}

// next calls visit with the weights and the values of x for each column of the next slice.
func (r *sliceReader[T]) next(visit func(w, x *[Lanes]T)) {
	kind, uniform, varying, grounded := low(r.code[0]), high(r.code[0]), low(r.code[1]), high(r.code[1])
	base := r.x[r.code[2]:]
	r.code = r.code[headerLen:]
	for column := range uniform + varying + grounded {
		w, x := &r.repeated, &r.fetched
		if column < uniform {
			for lane := range w {
				w[lane] = r.weight[0]
			}
			r.weight = r.weight[1:]
		} else {
			w, r.weight = (*[Lanes]T)(r.weight), r.weight[Lanes:]
		}
		switch {
		case column == uniform+varying:
			clear(x[:])
		case kind == bandedSlice:
			x, r.code = (*[Lanes]T)(base[r.code[0]:]), r.code[1:]
		case kind == nearSlice:
			for k, pair := range r.code[:Lanes/2] {
				x[2*k], x[2*k+1] = base[low(pair)], base[high(pair)]
			}
			r.code = r.code[Lanes/2:]
		default:
			for lane, i := range r.code[:Lanes] {
				x[lane] = base[i]
			}
			r.code = r.code[Lanes:]
		}
		visit(w, x)
	}
}

// flowOf is the current that leaves a vertex at own along an edge to one at other.
func flowOf[T Real](w, own, other T) T {
	if w < 0 {
		return -w * (own + other)
	}
	return w * (own - other)
}

func flowGo[T Real](code []int32, weight, x, y, own, b, scale []T, omega T) {
	reader := sliceReader[T]{code: code, weight: weight, x: x}
	for row := 0; row < len(y); row += Lanes {
		var t [Lanes]T
		self := (*[Lanes]T)(own[row:])
		reader.next(func(w, x *[Lanes]T) {
			for lane := range t {
				t[lane] += flowOf(w[lane], self[lane], x[lane])
			}
		})
		for lane, sum := range t {
			switch i := row + lane; {
			case len(b) == 0:
				y[i] = sum
			case len(scale) == 0:
				y[i] = b[i] - sum
			default:
				y[i] = own[i] + omega*(scale[i]*(b[i]-sum))
			}
		}
	}
}

func gatherGo[T Real](code []int32, weight, x, y, b []T) {
	reader := sliceReader[T]{code: code, weight: weight, x: x}
	for row := 0; row < len(y); row += Lanes {
		var t [Lanes]T
		if len(b) > 0 {
			copy(t[:], b[row:])
		}
		reader.next(func(w, x *[Lanes]T) {
			for lane := range t {
				t[lane] += w[lane] * x[lane]
			}
		})
		copy(y[row:], t[:])
	}
}

func combineGo[T Real](y, u, v []T, a, c T) {
	u, v = u[:len(y)], v[:len(y)]
	for i := range y {
		y[i] = a*u[i] + c*v[i]
	}
}

func multiplyGo[T Real](y, u, v []T, a T) {
	u, v = u[:len(y)], v[:len(y)]
	for i := range y {
		y[i] = a * u[i] * v[i]
	}
}

func accumulateGo[T Real](y []float64, u []T, a float64) {
	u = u[:len(y)]
	for i := range y {
		y[i] += a * float64(u[i])
	}
}

func dotGo[T Real](u, v []T) (sum float64) {
	v = v[:len(u)]
	for i := range u {
		sum += float64(u[i]) * float64(v[i])
	}
	return sum
}
