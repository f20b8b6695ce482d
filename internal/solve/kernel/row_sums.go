package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A rowSummer adds up the rows of a slice. It reuses the Laplacian's vector code for that:
// if every column is taken for edges to the ground, then the product with a vector of ones is those sums.
type rowSummer[T Real] struct {
	routines                      *rowRoutines[T]
	header                        [headerLen]int32
	zeros, ones, magnitudes, sums [Lanes]T
}

// invert fills in a Source's Inverse for the slice that starts at row first.
func (s *rowSummer[T]) invert(inverse []T, first int, columns [][Lanes]T, overflow []overflowRow, arcs []graph.Arc[T], plain bool) {
	if s.routines == nil {
		s.routines = &fastest[T]().narrow
		s.ones = [Lanes]T(slices.Repeat([]T{1}, Lanes))
	}
	s.header[1] = pack(0, len(columns))
	s.routines.slices.signed(s.header[:], memory.View[T](columns), s.zeros[:], s.magnitudes[:], s.ones[:], nil, nil, 0)
	if plain {
		s.routines.slices.plain(s.header[:], memory.View[T](columns), s.zeros[:], s.sums[:], s.ones[:], nil, nil, 0)
	}
	for _, t := range overflow {
		magnitude, _ := graph.Weigh(arcs[:t.count])
		s.magnitudes[int(t.row)-first] += magnitude
		if plain {
			sum, _ := graph.WeighPlain(arcs[:t.count])
			s.sums[int(t.row)-first] += sum
		}
		arcs = arcs[t.count:]
	}
	invertSums(inverse[first:], s.magnitudes[:], s.sums[:], plain)
}

// invertSums fills in the start of a Source's Inverse, given the sums of some rows' magnitudes, and if it is plain of their weights.
func invertSums[T Real](inverse, magnitudes, sums []T, plain bool) {
	inverse = inverse[:len(magnitudes)]
	for i, diagonal := range magnitudes {
		if plain { // That leaves the sum of the positive weights.
			diagonal = (diagonal + sums[i]) / 2
		}
		inverse[i] = 0
		if diagonal > 0 {
			inverse[i] = 1 / diagonal
		}
	}
}
