// Package kernel holds the solver's inner loops: sparse products and vector
// operations, in float32 and float64, on all threads. Each routine is written in
// Go, and again in assembly for the processors that have AVX2, AVX-512 or NEON.
package kernel

import "github.com/sddkit/sddkit/internal/base/graph"

// Real is a precision in which the kernels work.
type Real = graph.Real

// Lanes is the number of rows in a slice of a matrix.
const Lanes = 16

// routines is one implementation of the inner loops. They check no bounds. y, and each vector that is indexed like it,
// must have a multiple of Lanes rows. A vector's results have the same bits whether it is alone or in a block.
type routines[T Real] struct {
	// narrow takes one vector, and wide a block of Width.
	narrow, wide rowRoutines[T]
	// axpby sets y = a·u + c·v, where value i takes the factors at i%Width. A factor of zero drops its term, even a NaN.
	axpby func(y, u, v []T, a, c [Width]T)
	// accumulate adds a·u to y, with the same kind of factors.
	accumulate func(y []float64, u []T, a [Width]float64)
}

// products are those with the Laplacian of one kind of block. signed computes t = Σ|w|·(own ∓ x) over each row, with + where w < 0. It then sets
//
//	y = t                          if b is empty,
//	y = b - t                      if only scale is empty,
//	y = own + omega·scale·(b - t)  otherwise.
//
// plain is the same for weights that are not negative.
type products[T Real] struct {
	plain, signed func(code []int32, weight, x, y, own, b, scale []T, omega T)
}

// rowRoutines are the routines that differ between one vector and a block. A scale has one value for each row.
type rowRoutines[T Real] struct {
	// A stencil has a multiple of stencilRows rows.
	slices, stencil products[T]
	// spmv sets y = b + Σ w·x over each row. An empty b is zero.
	spmv func(code []int32, weight, x, y, b []T)
	// multiply sets y = a·scale·u.
	multiply func(y, u, scale []T, a T)
	// dot keeps a separate sum for each lane. It then adds the upper half of the lanes to the lower, until one is left.
	dot func(u, v []T) (sums [Width]T)
}

// tileRoutines are the inner loops of a Sweeper, for one vector or for a block. A tile must not be empty.
type tileRoutines struct {
	// spread adds each edge's weight, times x at its other end, to y at the end on the given side.
	// It takes the edges strictly in turn, so y may be x.
	spread func(y, x []float32, ends [][2]uint16, weight []float32, side int)
	// divide sets y = b + u/divisor, with one divisor for each row. An empty b is zero.
	divide func(y, b, u, divisor []float32)
}

// An instructionSet is the routines for one kind of processor.
type instructionSet struct {
	name   string
	single routines[float32]
	double routines[float64]

	narrowTiles, wideTiles         tileRoutines
	listCurrents, subtractCurrents currentRoutine
}

// available lists what this processor can run, the fastest first.
var available = append(assembly(), goSet)

var goSet = instructionSet{
	name:             "go",
	single:           portable[float32](),
	double:           portable[float64](),
	narrowTiles:      tileRoutines{spreadNarrowGo, divideGo[no]},
	wideTiles:        tileRoutines{spreadWideGo, divideGo[yes]},
	listCurrents:     listCurrentsGo,
	subtractCurrents: subtractCurrentsGo,
}

// fastest returns this processor's best routines in precision T.
func fastest[T Real]() *routines[T] {
	if single, ok := any(&available[0].single).(*routines[T]); ok {
		return single
	}
	return any(&available[0].double).(*routines[T])
}
