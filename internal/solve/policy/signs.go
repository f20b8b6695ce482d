package policy

import (
	"math"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// signs implements Signs for a level on one machine.
type signs[T graph.Real] struct {
	on *host.Host
	*Level
	unit float64
	seed uint64
	// degrees is set once LowDegreeShare has counted them.
	degrees graph.Counts
	// order is set by HasBetterOrder.
	order []int32
	// system has the level's deficit, whether or not the level has been given it.
	system  *System
	options *Options
	// restriction and hardRows are set by IsMostlyEasy, and factor by HasCheapFactor.
	restriction *format.Contraction
	hardRows    int
	factor      *cholesky.Factor
}

func (s *signs[T]) Size() (vertices, edges int) { return s.Graph.N, s.Graph.Edges() }

func (s *signs[T]) HasDeficit() bool { return s.Deficit != nil }

func (s *signs[T]) IsScattered() bool { return graph.IsScattered(s.Graph) }

func (s *signs[T]) FarShare() float64 { return graph.FarShare(s.Graph) }

func (s *signs[T]) HasBetterOrder() bool {
	s.order = graph.BreadthFirstWithin(s.on, adjacencyOf[T](s.on, s.Level, s.unit), int(widestFront*float64(s.Graph.N)))
	return s.order != nil
}

func (s *signs[T]) LowDegreeShare() float64 {
	if !mayHaveLowDegrees(s.Graph) {
		return 0
	}
	s.degrees = graph.Degrees(s.on, s.Graph)
	low := parallel.Sum(s.on, len(s.degrees), func(lo, hi int) int { return CountLowDegrees(s.degrees[lo:hi]) })
	return float64(low) / float64(len(s.degrees))
}

// mayHaveLowDegrees looks at a few runs of vertices, and counts only the edges in their own rows. That rules a mesh out.
func mayHaveLowDegrees(g *graph.Graph) bool {
	const runs, length = 61, 64
	if g.Free() < runs*length {
		return true
	}
	low := 0
	for run := range runs {
		var degrees [length]uint8
		first := run * (g.Free() - length) / (runs - 1)
		for i := range degrees {
			row := graph.FreeRow(g, first+i)
			degrees[i] += uint8(min(3, len(row)))
			for _, v := range row {
				if int(v)-first >= length {
					break
				}
				degrees[int(v)-first]++
			}
		}
		low += CountLowDegrees(degrees[:])
	}
	return 8*low > runs*length
}

// CountLowDegrees returns how many are at most 2.
func CountLowDegrees(degrees graph.Counts) (count int) {
	for _, degree := range degrees {
		count += int(uint64(int(degree)-3) >> 63) // The sign bit, since a branch could not be predicted.
	}
	return count
}

func (s *signs[T]) IsGroundedBy(share float64) bool {
	return IsGroundedBy(s.on, neighboursOf[T](s.on, s.Level, s.unit), share)
}

// IsGroundedBy is the sign of that name for some rows, which end with any edge to the ground.
func IsGroundedBy[T graph.Real](on *host.Host, rows graph.Neighbours[T], share float64) bool {
	const size = 256
	isGrounded := func(row []graph.Arc[T]) bool {
		volume, _ := graph.Weigh(row)
		last := row[len(row)-1]
		return int(last.To) == rows.Len() && last.W >= T(share)*volume
	}
	var isRefuted atomic.Bool
	parallel.ForWith(on, parallel.Blocks(rows.Len(), parallel.Grain), func(room *graph.Rows[T], block int) {
		lo, hi := parallel.Span(rows.Len(), parallel.Grain, block)
		for ; lo < hi && !isRefuted.Load(); lo += size {
			span := rows.Span(on, lo, min(hi, lo+size), room)
			for i := range span.Len() {
				if span.Degree(i) > 0 && !isGrounded(span.Row(i)) {
					isRefuted.Store(true)
				}
			}
		}
	})
	return !isRefuted.Load()
}

// IsExpanding needs the rows of the balls' vertices. Where a yes would mean that the adjacency is
// never needed, it first seeks them by a few scans of the edges, each of which costs about a thirtieth as much.
func (s *signs[T]) IsExpanding(want Expansion) bool {
	const mostScans = 8
	balls := sampleBalls[T](s.Graph, want, s.seed)
	for scans := 0; want == likely && scans < mostScans && isOpen(balls); scans++ {
		rows := graph.SomeRows[T](s.on, s.Graph, allWanted(balls), 1/s.unit)
		parallel.For(s.on, len(balls), func(i int) { balls[i].growBy(rows) })
	}
	if isOpen(balls) {
		rows := neighboursOf[T](s.on, s.Level, s.unit)
		grow := func(i int) {
			var room graph.Rows[T]
			balls[i].grow(math.MaxInt, func(v int32) []graph.Arc[T] { return graph.RowOf(s.on, rows, int(v), &room) })
		}
		grow(0) // One ball is enough to rule a mesh out.
		if !balls[0].bottleneck {
			parallel.For(s.on, len(balls), grow)
		}
	}
	return want.isMetBy(leaving(balls))
}
