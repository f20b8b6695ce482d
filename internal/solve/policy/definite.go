package policy

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// Aggregation assumes that the vectors of low energy are nearly constant. In a matrix that is far from dominant they may not be:
// a plate can turn, and a spline can tilt. So the auto policy has two more moves for those, both of which lead to a complete factor.

// deficitShare returns the total deficit over the total weight between free vertices, counted at both ends.
func deficitShare(on *host.Host, g *graph.Graph, deficit []float64) float64 {
	if deficit == nil {
		return 0
	}
	lacking := parallel.Sum(on, len(deficit), func(lo, hi int) (sum float64) {
		for _, d := range deficit[lo:hi] {
			sum += d
		}
		return sum
	})
	weight := parallel.Sum(on, g.Free(), func(lo, hi int) (sum float64) {
		for u := lo; u < hi; u++ {
			sum += ownRowWeight(g, u)
		}
		return sum
	})
	return lacking / (2 * weight)
}

// ownRowWeight returns the magnitudes of u's edges to higher free vertices, in all.
func ownRowWeight(g *graph.Graph, u int) (inner float64) {
	_, weights := g.Row(u)
	for _, w := range weights[:len(graph.FreeRow(g, u))] {
		inner += math.Abs(w)
	}
	return inner
}

// isHard takes a row's weights to the other rows and to the ground.
func isHard(inner, ground float64) bool { return ground < easyGround*inner || ground == 0 }

// IsMostlyEasy also keeps the step that would leave the hard rows.
func (s *signs[T]) IsMostlyEasy() bool {
	g := s.Graph
	if !g.Ground || !s.system.IsFarFromDominant() {
		return false
	}
	mostHard := int((1 - easyShare) * float64(g.Free()))
	// The edges in a vertex's own row are only some of its edges, but they rule most graphs out.
	surelyHard := parallel.Sum(s.on, g.Free(), func(lo, hi int) (count int) {
		for u := lo; u < hi; u++ {
			if isHard(ownRowWeight(g, u), graph.ToGround(g, u)) {
				count++
			}
		}
		return count
	})
	if surelyHard > mostHard {
		return false
	}
	s.restriction, s.hardRows = restrictionToHardRows(s.on, g)
	return s.hardRows <= mostHard
}

// restrictionToHardRows returns the contraction that holds the easy rows at zero, and merges nothing. It also counts the others.
func restrictionToHardRows(on *host.Host, g *graph.Graph) (*format.Contraction, int) {
	const easy = -1
	step := &format.Contraction{Group: memory.Raw[int32](on, g.Free())}
	hard := 0
	for u, degree := range graph.InnerDegrees(on, g) {
		step.Group[u] = easy
		if isHard(degree.Magnitude, graph.ToGround(g, u)) {
			step.Group[u] = int32(hard)
			hard++
		}
	}
	for u, group := range step.Group {
		if group == easy {
			step.Group[u] = int32(hard)
		}
	}
	return step, hard
}

// HasCheapFactor also keeps the factor. An order takes as long as a whole solve of an easy system,
// so it seeks one only where aggregation is likely to fail, and the factor likely to be cheap.
func (s *signs[T]) HasCheapFactor(isRestricted bool) bool {
	g, o := s.Graph, s.options
	if !isRestricted && !(s.system.deficitShare > stiffShare) {
		return false
	}
	matrix := s.system.Matrix(g)
	if s.factor, _ = o.refactor(s.on, matrix); s.factor != nil {
		return true
	}
	if !isRestricted && g.Edges() > smallEdges && ordering.ShapeOf(adjacencyOf[T](s.on, s.Level, s.unit)) != ordering.Thin {
		return false
	}
	s.forget() // The factor needs the room.
	budget := expectedIterations * IterationTime(g.N+g.Edges(), true)
	plan, err := cholesky.Analyse(o.context(), s.on, ordering.PatternOf(s.on, g), cholesky.Limit{Time: budget})
	if err != nil {
		return false
	}
	// If the matrix is indefinite, the iteration finds that out and says so.
	s.factor, _ = plan.Factor(o.context(), s.on, matrix)
	return s.factor != nil
}

// IterationTime is a model of the nanoseconds that one thread takes for an iteration of the
// auto policy's levels, on a graph of some size: its vertices and edges together.
func IterationTime(size int, hasDeficit bool) float64 {
	if hasDeficit {
		return stiffIterationTime * float64(size)
	}
	return iterationTime * float64(size)
}

func (p *autoPolicy[T]) restrict(l *Level, s *signs[T]) (format.Step, *graph.Graph) {
	return s.restriction, coarsen.Contract(p.on, l.Graph, s.restriction, s.hardRows)
}
