package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A rowSummer adds up the magnitudes in each row of a slice. It reuses the Laplacian's vector code for that:
// if every column is taken for edges to the ground, then the product with a vector of ones is those sums.
type rowSummer[T Real] struct {
	laplacian         func(code []int32, weight, x, y, own, b, scale []T, omega T)
	header            [headerLen]int32
	zeros, ones, sums [Lanes]T
}

// invert fills in a Source's Inverse for the slice that starts at row first.
func (s *rowSummer[T]) invert(inverse []T, first int, columns [][Lanes]T, overflow []overflowRow, arcs []graph.Arc[T]) {
	if s.laplacian == nil {
		s.laplacian = fastest[T]().narrow.signedLaplacian
		s.ones = [Lanes]T(slices.Repeat([]T{1}, Lanes))
	}
	s.header[1] = pack(0, len(columns))
	s.laplacian(s.header[:], memory.View[T](columns), s.zeros[:], s.sums[:], s.ones[:], nil, nil, 0)
	for _, t := range overflow {
		sum, _ := graph.Weigh(arcs[:t.count])
		s.sums[int(t.row)-first] += sum
		arcs = arcs[t.count:]
	}
	inverse = inverse[first:][:Lanes]
	for lane, sum := range &s.sums {
		inverse[lane] = 0
		if sum > 0 {
			inverse[lane] = 1 / sum
		}
	}
}
