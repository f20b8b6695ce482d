package spectral

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/sample"
	"github.com/sddkit/sddkit/internal/tree"
)

// Sparsify is Spielman and Srivastava's sparsifier. It samples g, which has no negative edges, by
// weight times effective resistance, and the result is within 1±eps of g with probability 1-ξ.
func Sparsify(on *host.Host, g *graph.Graph, eps float64, o sample.Options) (sample.Sparsifier, error) {
	importance, err := leverages(on, g, random.Derive(o.Seed, -1))
	if err != nil {
		return sample.Sparsifier{}, err
	}
	o.Oversample /= 4 * eps * eps
	h, err := sample.Sample(on, g, importance, o)
	h.Claim.Lower, h.Claim.Upper = 1-eps, 1+eps
	return h, err
}

// Ultrasparsify returns a spanning forest and at most offTreeEdges more edges: the incremental
// sparsifier of a spectral one.
func Ultrasparsify(on *host.Host, g *graph.Graph, offTreeEdges int, o sample.Options) (sample.Sparsifier, error) {
	const eps = 0.5
	o.Failure /= 2
	first, err := Sparsify(on, g, eps, o)
	if err != nil {
		return first, err
	}
	o.Seed = random.Derive(o.Seed, -2)
	t := tree.Star(on, first.Graph, o.Seed)
	h, err := sample.IncrementalWithin(on, first.Graph, t, tree.Stretches(on, first.Graph, t), offTreeEdges, o)
	h.Draws += first.Draws
	h.Claim.Lower, h.Claim.Upper = h.Claim.Lower*(1-eps), h.Claim.Upper*(1+eps)
	return h, err
}

// resolution is the least ratio of two weights whose random currents, which are their square
// roots, can meet at a vertex in float64 and keep a few digits.
const resolution = 1e-24

// leverages estimates each edge's weight times its effective resistance. Sampling suffers from a
// low estimate and not from a high one. So the edges of a heavy tree, among them every bridge, get
// the upper bound 1, and no edge gets less than its share of the degree at its lighter end. Where
// float64 cannot resolve an edge's current, its stretch stands in, which is an upper bound too.
func leverages(on *host.Host, g *graph.Graph, seed uint64) ([]float64, error) {
	if g.Edges() == 0 {
		return nil, nil
	}
	n, heavy, weights := float64(g.N), tree.Heaviest(on, g), graph.Survey(on, g)
	// A solution's energy is about n, so that this error cannot hide any one edge's part of it.
	estimates, err := EdgeResistances(g, Sketch{On: on, Projections: max(blockWidth, int(2*math.Log(n))), Tol: 0.25 / math.Sqrt(n), Seed: seed})
	faint := resolution * weights.Most
	if errors.Is(err, ErrUnresolved) {
		faint = math.Inf(1)
	} else if err != nil {
		return nil, err
	}
	leverage, degree := estimates, degrees(on, g)
	if weights.Least < faint {
		leverage = tree.Stretches(on, g, heavy)
	}
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				if w := g.Weight[k]; w >= faint {
					leverage[k] = max(w*estimates[k], w/min(degree[u], degree[g.To[k]]))
				}
				if heavy.Member[k] || !(leverage[k] < 1) {
					leverage[k] = 1
				}
			}
		}
	})
	return leverage, nil
}

func degrees(on *host.Host, g *graph.Graph) []float64 {
	degree := memory.Make[float64](on, g.N)
	for u := range g.N {
		to, weight := g.Row(u)
		for k, v := range to {
			degree[u] += weight[k]
			degree[v] += weight[k]
		}
	}
	return degree
}
