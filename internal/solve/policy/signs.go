package policy

import (
	"math"
	"slices"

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
	if s.stencil() == nil {
		return IsGroundedBy(s.on, adjacencyOf[T](s.on, s.Level, s.unit), share)
	}
	// The edges in a vertex's own row are only some of its edges, but they rule most graphs out.
	g := s.Graph
	areAllGrounded := func(inner func(u int) float64) bool {
		return holdsForAll(s.on, g.Free(), func(u int) bool { return graph.ToGround(g, u)*(1-share) >= share*inner(u) })
	}
	if !areAllGrounded(func(u int) float64 { return ownRowWeight(g, u) }) {
		return false
	}
	degrees := graph.InnerDegrees(s.on, g)
	return areAllGrounded(func(u int) float64 { return degrees[u].Magnitude })
}

// holdsForAll reports whether something is true of every number below n.
func holdsForAll(on *host.Host, n int, holds func(i int) bool) bool {
	spans := parallel.Map(on, n, func(lo, hi int) bool {
		for i := lo; i < hi; i++ {
			if !holds(i) {
				return false
			}
		}
		return true
	})
	return !slices.Contains(spans, false)
}

// IsGroundedBy is the sign of that name for an adjacency, whose rows end with any edge to the ground.
func IsGroundedBy[T graph.Real](on *host.Host, arcs *graph.Rows[T], share float64) bool {
	isGrounded := func(row []graph.Arc[T]) bool {
		volume, _ := graph.Weigh(row)
		last := row[len(row)-1]
		return int(last.To) == arcs.Len() && last.W >= T(share)*volume
	}
	return holdsForAll(on, arcs.Len(), func(v int) bool { return arcs.Degree(v) == 0 || isGrounded(arcs.Row(v)) })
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
		rowOf := s.rowFinder()
		grow := func(i int) { balls[i].grow(math.MaxInt, rowOf) }
		grow(0) // One ball is enough to rule a mesh out.
		if !balls[0].bottleneck {
			parallel.For(s.on, len(balls), grow)
		}
	}
	return want.isMetBy(leaving(balls))
}

// rowFinder returns what gives a vertex's row. That takes the adjacency, unless the level has a stencil.
func (s *signs[T]) rowFinder() func(v int32) []graph.Arc[T] {
	if stencil := s.stencil(); stencil != nil {
		return func(v int32) []graph.Arc[T] { return graph.RowOn[T](s.Graph, stencil, v, 1/s.unit) }
	}
	arcs := adjacencyOf[T](s.on, s.Level, s.unit)
	return func(v int32) []graph.Arc[T] { return arcs.Row(int(v)) }
}
