package clusters

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// kMeans puts the rows of orthonormal columns in as many clusters as there are columns, and overwrites the rows.
// It works on their directions (Ng, Jordan and Weiss), and starts from the pivots of a QR factorization (Damle, Minden and Ying).
func kMeans(on *host.Host, rows [][]float64) []int32 {
	pivots := pivotRows(on, rows)
	parallel.Range(on, len(rows), func(lo, hi int) {
		for _, row := range rows[lo:hi] {
			normalize(row)
		}
	})
	centres := make([][]float64, len(pivots))
	for c, v := range pivots {
		centres[c] = slices.Clone(rows[v])
	}
	cluster := slices.Repeat([]int32{-1}, len(rows))
	for range mostRounds {
		if assign(on, cluster, rows, centres) == 0 {
			break
		}
		moveCentres(on, centres, cluster, rows)
	}
	return cluster
}

// normalize scales x to length 1, unless it is zero.
func normalize(x []float64) (nonZero bool) {
	length := floats.Norm(x, 2)
	if !(length > 0) {
		return false
	}
	for i := range x {
		x[i] /= length
	}
	return true
}

// pivotRows picks, each time, the row that is farthest from the span of those before.
func pivotRows(on *host.Host, rows [][]float64) (pivots []int) {
	// distances has the square of each row's, from that span.
	distances := memory.Make[float64](on, len(rows))
	for v, row := range rows {
		distances[v] = kernel.Dot(row, row)
	}
	var basis [][]float64
	for range rows[0] {
		pivot := floats.MaxIdx(distances)
		direction := slices.Clone(rows[pivot])
		tall.Orthogonalize(on, [][]float64{direction}, basis)
		normalize(direction)
		pivots = append(pivots, pivot)
		basis = append(basis, direction)
		parallel.Range(on, len(rows), func(lo, hi int) {
			for v := lo; v < hi; v++ {
				along := kernel.Dot(rows[v], direction)
				distances[v] -= along * along
			}
		})
	}
	return pivots
}

// assign gives each row the centre that is nearest in direction, and returns how many have moved.
func assign(on *host.Host, cluster []int32, rows, centres [][]float64) int {
	return parallel.Sum(on, len(rows), func(lo, hi int) (moved int) {
		for v := lo; v < hi; v++ {
			nearest := nearestCentre(rows[v], centres)
			if cluster[v] != nearest {
				cluster[v] = nearest
				moved++
			}
		}
		return moved
	})
}

func nearestCentre(row []float64, centres [][]float64) (nearest int32) {
	greatest := math.Inf(-1)
	for c, centre := range centres {
		cosine := kernel.Dot(row, centre)
		if cosine > greatest {
			nearest = int32(c)
			greatest = cosine
		}
	}
	return nearest
}

// moveCentres turns each centre to the mean direction of its rows. One without rows stays.
func moveCentres(on *host.Host, centres [][]float64, cluster []int32, rows [][]float64) {
	sums := tall.New(on, len(centres), len(centres))
	for v, row := range rows {
		floats.Add(sums[cluster[v]], row)
	}
	for c, sum := range sums {
		if normalize(sum) {
			centres[c] = sum
		}
	}
}
