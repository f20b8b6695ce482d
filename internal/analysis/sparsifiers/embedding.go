package sparsifiers

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
)

// Drive a current ±√w through each edge of a graph, with random signs. The square of the drop between two vertices then
// has their resistance as mean, and a relative variance of at most 2 (Spielman and Srivastava). So a few such projections
// place the vertices in a space where squared distances estimate resistances.
//
// A faint edge's current is lost beside a heavy one's in float64. So wide weights are taken a scale at a time: each
// leaves out the far lighter edges, and makes shorts of the far heavier ones.

// An embedding estimates the resistances in a graph that has no negative edge. Its scales are in order, from the heaviest.
type embedding []scale

// A scale is for the edges that weigh at least so much, and that no scale before it is for.
type scale struct {
	least float64
	// cluster is each vertex's place in the scale's graph, and is nil for its own number.
	cluster []int32
	// component is that of each place, and is nil if the solves have failed.
	component []int32
	// points has width coordinates for each place.
	points []float64
	width  int
}

// embed takes so many projections of g, and solves for them on at most so many columns at a time.
func embed(on *host.Host, g *graph.Graph, projections, columns int, seed uint64) (e embedding, err error) {
	contracted, cluster := g, []int32(nil)
	for weights := graph.Survey(on, g); weights.Most > 0; weights = graph.Survey(on, contracted) {
		s := scale{least: weights.Most * scaleDepth, cluster: cluster, width: projections}
		kept := contracted
		if weights.Least < s.least {
			kept = graph.Subgraph(on, contracted, func(_, _ int32, w float64) bool { return w >= s.least })
		}
		if err := s.project(on, kept, columns, seed); err != nil {
			return nil, err
		}
		if e = append(e, s); weights.Least >= weights.Most*scaleStep {
			break
		}
		step, count := coarsen.Clusters(on, contracted, weights.Most*scaleStep)
		contracted = coarsen.Contract(on, contracted, step, count)
		cluster = composed(cluster, append(step.Group, int32(count)))
		seed = random.Derive(seed)
	}
	return e, nil
}

// composed returns second[first[v]] for each v. A nil first changes nothing.
func composed(first, second []int32) []int32 {
	if first == nil {
		return second
	}
	both := make([]int32, len(first))
	for v, place := range first {
		both[v] = second[place]
	}
	return both
}

// project finds the scale's points, given its graph.
func (s *scale) project(on *host.Host, g *graph.Graph, columns int, seed uint64) error {
	solver, err := analysis.NewSolver(on, refine.Bare(on, g), seed, true)
	if err != nil {
		return err
	}
	// The error must be small in the energy norm, where a solution has about √n. A small residual could hide a bottleneck.
	eps := sketchError / math.Sqrt(float64(g.N))
	s.points = memory.Raw[float64](on, g.N*s.width)
	vectors := tall.New(on, min(columns, s.width), g.N)
	for done := 0; done < s.width; done += len(vectors) {
		vectors = vectors[:min(len(vectors), s.width-done)]
		parallel.For(on, len(vectors), func(j int) { driveEdges(vectors[j], g, random.NewSource(seed, done+j)) })
		free := analysis.WithoutGround(vectors, g)
		reports, err := solver.Solve(context.Background(), free, free, refine.Goal{Eps: eps})
		if err != nil || slices.ContainsFunc(reports, func(report refine.Report) bool { return report.ErrorBound > eps }) {
			return err
		}
		s.place(on, g, free, done)
	}
	s.component, _ = graph.Components(on, g)
	return nil
}

// place sets some of the coordinates, from first on, to the potentials of g's free vertices.
func (s *scale) place(on *host.Host, g *graph.Graph, potentials [][]float64, first int) {
	clear(s.points[g.Free()*s.width:])
	parallel.Range(on, g.Free(), func(lo, hi int) {
		for j, x := range potentials {
			for v := lo; v < hi; v++ {
				s.points[v*s.width+first+j] = x[v]
			}
		}
	})
}

// resistance estimates that between the ends of an edge, which need not be in the graph. It is +Inf where nothing is known.
func (e embedding) resistance(edge graph.Edge) float64 {
	if len(e) == 0 {
		return math.Inf(1)
	}
	s := &e[0]
	for i := 1; i < len(e) && edge.W < s.least; i++ {
		s = &e[i]
	}
	u, v := int(edge.U), int(edge.V)
	if s.cluster != nil {
		u, v = int(s.cluster[u]), int(s.cluster[v])
	}
	if s.component == nil || s.component[u] != s.component[v] {
		return math.Inf(1)
	}
	sum, other := 0.0, s.points[v*s.width:][:s.width]
	for j, x := range s.points[u*s.width:][:s.width] {
		sum += (x - other[j]) * (x - other[j])
	}
	return sum / float64(s.width)
}

// driveEdges sets b to what enters each vertex when a current ±√w is driven through each edge.
func driveEdges(b []float64, g *graph.Graph, signs random.Source) {
	const signBit = 1 << 63
	clear(b)
	for u := range g.N {
		to, weight := g.Row(u)
		out := 0.0
		for k, v := range to {
			// Setting the sign by its bit avoids a branch that cannot be predicted.
			bits := math.Float64bits(math.Sqrt(weight[k])) | signs.Uint64()&signBit
			current := math.Float64frombits(bits)
			b[v] -= current
			out += current
		}
		b[u] += out
	}
}
