// Package sparsifiers samples a graph by effective resistance, and measures how near a sparsifier is to its graph.
package sparsifiers

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// Spectral is Spielman and Srivastava's sparsifier. It samples g, which has no negative edges, by
// weight times effective resistance. The result is within 1±eps of g, but for a chance of o.Failure.
func Spectral(on *host.Host, g *graph.Graph, eps float64, o sample.Options) (sample.Sparsifier, error) {
	claim := format.Sparsification{Lower: 1 - eps, Upper: 1 + eps}
	if g.Spool != nil {
		h, err := spectralSpooled(on, g, eps, o)
		return sample.Sparsifier{Graph: h, Claim: claim}, err
	}
	importance, err := leverages(on, g, random.Derive(o.Seed, -1))
	if err != nil {
		return sample.Sparsifier{}, err
	}
	o.Oversample /= 4 * eps * eps
	h, err := sample.Sample(on, g, importance, o)
	h.Claim = claim
	return h, err
}

// Ultra returns an ultrasparsifier, which is a spanning forest and at most offTreeEdges more edges.
// It is the incremental sparsifier of a spectral one.
func Ultra(on *host.Host, g *graph.Graph, offTreeEdges int, o sample.Options) (sample.Sparsifier, error) {
	// Each stage gets half of the chance of failure.
	o.Failure /= 2
	first, err := Spectral(on, g, ultraEps, o)
	if err != nil {
		return first, err
	}
	o.Seed = random.Derive(o.Seed, -2)
	forest := tree.Star(on, first.Graph, o.Seed)
	stretches := tree.Stretches(on, first.Graph, forest)
	h, err := sample.IncrementalWithin(on, first.Graph, forest, stretches, offTreeEdges, o)
	h.Draws += first.Draws
	h.Claim.Lower *= 1 - ultraEps
	h.Claim.Upper *= 1 + ultraEps
	return h, err
}

// leverages estimates each edge's weight times its effective resistance. Sampling suffers from a
// low estimate and not from a high one. So the edges of a heavy tree, among them every bridge, get
// the upper bound 1, and no edge gets less than its share of the degree at its lighter end.
func leverages(on *host.Host, g *graph.Graph, seed uint64) ([]float64, error) {
	if g.Edges() == 0 {
		return nil, nil
	}
	e, err := embed(on, g, projectionsFor(g.N), analysis.BlockWidth, seed)
	if err != nil {
		return nil, err
	}
	heavy := tree.Heaviest(on, g)
	degree := graph.WeightedDegrees(on, g)
	leverage := memory.Raw[float64](on, g.Edges())
	cuts := graph.Balanced(g.Start)
	parallel.For(on, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				v, w := g.To[k], g.Weight[k]
				leverage[k] = max(w*e.resistance(graph.Edge{U: int32(u), V: v, W: w}), w/min(degree[u], degree[v]))
				if heavy.Member[k] || !(leverage[k] < 1) {
					leverage[k] = 1
				}
			}
		}
	})
	return leverage, nil
}

func projectionsFor(n int) int {
	return max(analysis.BlockWidth, int(projectionsPerLog*math.Log(float64(n))))
}
