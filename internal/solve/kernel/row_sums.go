package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// A rowSummer adds up the rows of a slice. It reuses the Laplacian's vector code for that:
// if a row's own value is 1 and all its neighbours' are 0, then the product is that sum.
type rowSummer[T Real] struct {
	routines                      *rowRoutines[T]
	plain                         bool
	zeros, ones, magnitudes, sums [Lanes]T
}

// start takes a slice whose columns have no indices, or have the index 0. plain is as in a Source.
func (s *rowSummer[T]) start(code []int32, weight []T, plain bool) {
	if s.routines == nil {
		s.routines = &fastest[T]().narrow
		s.ones = [Lanes]T(slices.Repeat([]T{1}, Lanes))
	}
	s.plain = plain
	s.routines.signedLaplacian(code, weight, s.zeros[:], s.magnitudes[:], s.ones[:], nil, nil, 0)
	if plain {
		s.routines.laplacian(code, weight, s.zeros[:], s.sums[:], s.ones[:], nil, nil, 0)
	}
}

// addOverflow adds that of the slice, which starts at row first.
func (s *rowSummer[T]) addOverflow(first int, overflow []overflowRow, arcs []graph.Arc[T]) {
	for _, t := range overflow {
		magnitude, _ := graph.Weigh(arcs[:t.count])
		s.magnitudes[int(t.row)-first] += magnitude
		if s.plain {
			sum, _ := graph.WeighPlain(arcs[:t.count])
			s.sums[int(t.row)-first] += sum
		}
		arcs = arcs[t.count:]
	}
}

// invert sets the first Lanes values of inverse as a Source's Inverse has them.
func (s *rowSummer[T]) invert(inverse []T) {
	inverse = inverse[:Lanes]
	for lane, diagonal := range &s.magnitudes {
		if s.plain { // That leaves the sum of the positive weights.
			diagonal = (diagonal + s.sums[lane]) / 2
		}
		inverse[lane] = 0
		if diagonal > 0 {
			inverse[lane] = 1 / diagonal
		}
	}
}
