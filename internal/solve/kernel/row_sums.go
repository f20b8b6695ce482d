package kernel

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A rowSummer adds up magnitudes as the currents that edges to the ground take from a potential of one.
type rowSummer[T Real] struct {
	laplacian         func(code []int32, weight, x, y, own, b, scale []T, omega T)
	header            [headerLen]int32
	zeros, ones, sums [Lanes]T
}

// invert fills in a Source's Inverse for the slice that starts at row first.
func (s *rowSummer[T]) invert(inverse []T, first int, columns [][Lanes]T, overflow []overflowRow, arcs []graph.Arc[T]) {
	if s.laplacian == nil {
		s.laplacian, s.ones = fastest[T]().narrow.signedLaplacian, [Lanes]T(slices.Repeat([]T{1}, Lanes))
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
		if inverse[lane] = 0; sum > 0 {
			inverse[lane] = 1 / sum
		}
	}
}
