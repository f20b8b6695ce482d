// Package kernel holds the solver's inner loops: sparse products and vector
// operations, in float32 and float64, on all threads. Each routine is written in
// Go, and again in assembly for the processors that have AVX2, AVX-512 or NEON.
package kernel

import "github.com/sddkit/sddkit/internal/base/graph"

// Real is a precision in which the kernels work.
type Real = graph.Real

// Lanes is the number of rows in a slice of a matrix.
const Lanes = 16

// routines is one implementation of the inner loops. The vectors that line up with y have a multiple
// of Lanes rows. Nothing is checked. A vector gets the same bits from narrow and from wide.
type routines[T Real] struct {
	// narrow takes one vector, and wide a block of Width.
	narrow, wide rowRoutines[T]
	// axpby sets y = a·u + c·v. The factors repeat along the values, and a zero drops even a NaN.
	axpby func(y, u, v []T, a, c [Width]T)
	// accumulate adds a·u to y, with the same kind of factors.
	accumulate func(y []float64, u []T, a [Width]float64)
}

// rowRoutines are those that must know where a row's values are. A scale has one value for each row.
type rowRoutines[T Real] struct {
	// signedLaplacian has t = Σ|w|·(own ∓ x) over each row, with + where w < 0. It sets y = t if b is
	// empty, else y = b - t if scale is empty, else y = own + omega·scale·(b - t).
	// laplacian is the same for weights that are not negative.
	laplacian, signedLaplacian func(code []int32, weight, x, y, own, b, scale []T, omega T)
	// spmv sets y = b + Σ w·x over each row. An empty b is zero.
	spmv func(code []int32, weight, x, y, b []T)
	// multiply sets y = a·scale·u.
	multiply func(y, u, scale []T, a T)
	// dot adds up each lane's products apart. It then adds the upper half of the lanes to the lower, until one is left.
	dot func(u, v []T) (sums [Width]T)
}

// tileRoutines are a Sweeper's, for one vector or for a block. A tile must have some edges.
type tileRoutines struct {
	// spread adds each edge's weight, times x at its other end, to y at the end on the given side.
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
	"go", portable[float32](), portable[float64](),
	tileRoutines{spreadNarrowGo, divideGo[no]}, tileRoutines{spreadWideGo, divideGo[yes]},
	listCurrentsGo, subtractCurrentsGo,
}

func fastest[T Real]() *routines[T] {
	if single, ok := any(&available[0].single).(*routines[T]); ok {
		return single
	}
	return any(&available[0].double).(*routines[T])
}
