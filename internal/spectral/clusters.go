package spectral

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// embedding returns a row for each vertex, with its entries in the null vectors and in s's.
func (s *Spectrum) embedding() [][]float64 {
	op := s.op
	nullity, width := op.problem.Singular, op.problem.Singular+len(s.Pairs)
	rows := slices.Collect(slices.Chunk(memory.Make[float64](op.on, op.size()*width), width))
	parallel.Range(op.on, len(rows), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if nullity > 0 && op.component(v) >= 0 {
				rows[v][op.component(v)] = op.null[v]
			}
			for j, pair := range s.Pairs {
				rows[v][nullity+j] = pair.Vector[v]
			}
		}
	})
	return rows
}

// clusterRows consumes the rows of orthonormal columns, and puts them in as many clusters as there are columns.
// It is k-means on their directions (Ng, Jordan and Weiss), from the pivots of a QR factorization (Damle, Minden and Ying).
func clusterRows(on *host.Host, rows [][]float64) []int32 {
	const mostRounds = 100
	pivots := pivotRows(on, rows)
	parallel.Range(on, len(rows), func(lo, hi int) {
		for _, row := range rows[lo:hi] {
			toUnit(row)
		}
	})
	cluster := slices.Repeat([]int32{-1}, len(rows))
	centres := newColumns(on, len(pivots), len(pivots))
	for c, v := range pivots {
		copy(centres[c], rows[v])
	}
	for round := 0; round < mostRounds && assign(on, cluster, rows, centres) > 0; round++ {
		sums := newColumns(on, len(centres), len(centres))
		for v, row := range rows {
			floats.Add(sums[cluster[v]], row)
		}
		for c, sum := range sums {
			if toUnit(sum) {
				centres[c] = sum
			}
		}
	}
	return cluster
}

func toUnit(x []float64) (nonZero bool) {
	length := floats.Norm(x, 2)
	for i := 0; length > 0 && i < len(x); i++ {
		x[i] /= length
	}
	return length > 0
}

// pivotRows picks, each time, the row that is farthest from the span of those before.
func pivotRows(on *host.Host, rows [][]float64) (pivots []int) {
	left, direction := memory.Make[float64](on, len(rows)), make([]float64, len(rows[0]))
	for v, row := range rows {
		left[v] = kernel.Dot(row, row)
	}
	var basis [][]float64
	for range direction {
		pivots = append(pivots, floats.MaxIdx(left))
		copy(direction, rows[pivots[len(basis)]])
		orthogonalize(on, [][]float64{direction}, basis)
		toUnit(direction)
		basis = append(basis, slices.Clone(direction))
		parallel.Range(on, len(rows), func(lo, hi int) {
			for v := lo; v < hi; v++ {
				along := kernel.Dot(rows[v], direction)
				left[v] -= along * along
			}
		})
	}
	return pivots
}

// assign gives each row the centre that is nearest in direction, and returns how many have moved.
func assign(on *host.Host, cluster []int32, rows, centres [][]float64) int {
	return parallel.Sum(on, len(rows), func(lo, hi int) (moved int) {
		for v := lo; v < hi; v++ {
			nearest, greatest := int32(0), math.Inf(-1)
			for c, centre := range centres {
				if cosine := kernel.Dot(rows[v], centre); cosine > greatest {
					nearest, greatest = int32(c), cosine
				}
			}
			if cluster[v] != nearest {
				cluster[v] = nearest
				moved++
			}
		}
		return moved
	})
}

// clusterComponents gives the count-1 largest components a cluster each, and all the others the last.
func clusterComponents(on *host.Host, p *Part, count int) []int32 {
	component, sizes := Components(on, p.Chain.Levels[0].Graph)
	order, rank := make([]int, len(sizes)), make([]int32, len(sizes))
	for c := range order {
		order[c] = c
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(sizes[b], sizes[a]) })
	for i, c := range order {
		rank[c] = int32(min(i, count-1))
	}
	for v, c := range component {
		component[v] = rank[c]
	}
	return component
}
