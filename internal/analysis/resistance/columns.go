package resistance

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// For a factor LDLᵀ, the resistance between u and v is the squared distance between columns u and v of D^-½·L⁻¹.
// Such a column is sparse: it has entries only on its vertex's reach, which is the path to the root of the elimination tree.

// An inverseColumn is one of those columns, in ascending order of position.
type inverseColumn []inverseEntry

type inverseEntry struct {
	position int32
	value    float64
}

// A forwardSolver is one thread's scratch space for sparse forward substitution.
type forwardSolver struct {
	// current is all zeros between calls.
	current []float64
	// reach has a bit for each position that is still to be visited.
	reach []uint64
	// spare holds the columns of a pair's ends that are not cached.
	spare [2]inverseColumn
}

// appendColumn appends vertex v's column. A unit current starts at v, and each vertex in turn passes what it holds to its later neighbours.
func (s *forwardSolver) appendColumn(column inverseColumn, f *factor, v int32) inverseColumn {
	if s.current == nil {
		s.current = make([]float64, len(f.Pivot))
		s.reach = make([]uint64, len(f.Pivot)/64+1)
	}
	current, reach := s.current, s.reach
	start := f.Position[v]
	current[start] = 1
	reach[start/64] = 1 << (start % 64)
	for word := int(start / 64); word < len(reach); word++ {
		for reach[word] != 0 {
			// Take the lowest bit.
			k := int32(word*64 + bits.TrailingZeros64(reach[word]))
			reach[word] &= reach[word] - 1
			held := current[k]
			current[k] = 0
			to, share := f.Column(k)
			for i, next := range to {
				current[next] += held * share[i]
				reach[next>>6] |= 1 << (next & 63)
			}
			if len(to) > 0 {
				column = append(column, inverseEntry{k, held / math.Sqrt(f.Pivot[k])})
			}
		}
	}
	return column
}

// columnDistance returns the squared distance between two columns, and its relative error if
// their entries have the given one.
func columnDistance(a, b inverseColumn, rounding float64) (distance, bound float64) {
	sensitivity := 0.0
	for len(a) > 0 || len(b) > 0 {
		inA := len(b) == 0 || len(a) > 0 && a[0].position <= b[0].position
		inB := len(a) == 0 || len(b) > 0 && b[0].position <= a[0].position
		var x, y float64
		if inA {
			x = a[0].value
			a = a[1:]
		}
		if inB {
			y = b[0].value
			b = b[1:]
		}
		distance += (x - y) * (x - y)
		sensitivity += (2*math.Abs(x-y) + rounding*(x+y)) * (x + y)
	}
	return distance, rounding * sensitivity / distance
}

// pairsByColumns sets the pairs' resistances, and returns their relative errors.
func pairsByColumns(on *host.Host, f *factor, pairs []*graph.Edge, ends *ends) (bounds []float64) {
	bounds = make([]float64, len(pairs))
	cached := leadingColumns(on, f, ends.vertices)
	parallel.ForWith(on, parallel.Blocks(len(pairs), pairsPerBlock), func(s *forwardSolver, block int) {
		columnOf := func(v int32, side int) inverseColumn {
			if i := ends.index(v); i < len(cached) {
				return cached[i]
			}
			s.spare[side] = s.appendColumn(s.spare[side][:0], f, v)
			return s.spare[side]
		}
		lo, hi := parallel.Span(len(pairs), pairsPerBlock, block)
		for k := lo; k < hi; k++ {
			pair := pairs[k]
			pair.W, bounds[k] = columnDistance(columnOf(pair.U, 0), columnOf(pair.V, 1), f.Rounding())
		}
	})
	return bounds
}

// leadingColumns returns the columns of as many of the first vertices as fit in a modest amount of memory.
func leadingColumns(on *host.Host, f *factor, vertices []int32) (columns []inverseColumn) {
	entries := 0
	for batch := range slices.Chunk(vertices, columnsPerBatch) {
		if entries >= mostCachedEntries {
			break
		}
		found := make([]inverseColumn, len(batch))
		parallel.ForWith(on, len(batch), func(s *forwardSolver, i int) { found[i] = s.appendColumn(nil, f, batch[i]) })
		for _, column := range found {
			entries += len(column)
		}
		columns = append(columns, found...)
	}
	return columns
}
