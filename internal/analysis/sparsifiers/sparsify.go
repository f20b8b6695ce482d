// Package sparsifiers samples a graph by effective resistance, and measures how near a sparsifier is to its graph.
package sparsifiers

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// Spectral is Spielman and Srivastava's sparsifier. It samples g, which has no negative edges, by
// weight times effective resistance. The result is within 1±eps of g, but for a chance of o.Failure.
func Spectral(on *host.Host, g *graph.Graph, eps float64, o sample.Options) (sample.Sparsifier, error) {
	importance, err := leverages(on, g, random.Derive(o.Seed, -1))
	if err != nil {
		return sample.Sparsifier{}, err
	}
	o.Oversample /= 4 * eps * eps
	h, err := sample.Sample(on, g, importance, o)
	h.Claim.Lower = 1 - eps
	h.Claim.Upper = 1 + eps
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
// the upper bound 1, and no edge gets less than its share of the degree at its lighter end. Where
// float64 cannot resolve an edge's current, its stretch stands in, which is an upper bound too.
func leverages(on *host.Host, g *graph.Graph, seed uint64) ([]float64, error) {
	if g.Edges() == 0 {
		return nil, nil
	}
	n := float64(g.N)
	projections := max(analysis.BlockWidth, int(projectionsPerLog*math.Log(n)))
	// A solution's energy is about n.
	resistances, err := sketchResistances(on, g, projections, sketchError/math.Sqrt(n), seed)
	weights := graph.Survey(on, g)
	faint := resolution * weights.Most
	if errors.Is(err, analysis.ErrUnresolved) {
		faint = math.Inf(1)
	} else if err != nil {
		return nil, err
	}
	heavy := tree.Heaviest(on, g)
	degree := analysis.Degrees(on, g)
	leverage := resistances
	if weights.Least < faint {
		leverage = tree.Stretches(on, g, heavy)
	}
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				w := g.Weight[k]
				if w >= faint {
					leverage[k] = max(w*resistances[k], w/min(degree[u], degree[g.To[k]]))
				}
				if heavy.Member[k] || !(leverage[k] < 1) {
					leverage[k] = 1
				}
			}
		}
	})
	return leverage, nil
}
