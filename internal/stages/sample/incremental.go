package sample

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// Incremental is the paper's IncrementalSparsify: it scales the tree up by kappa ≥ 1, samples by
// stretch, and doubles the result, which then lies between g and 3·kappa·g with probability 1-ξ.
func Incremental(on *host.Host, g *graph.Graph, t *format.Tree, stretches []float64, kappa float64, o Options) (Sparsifier, error) {
	doubled, err := ScaleTree(on, g, t, 2*kappa, 2)
	if err != nil || math.IsInf(3*kappa, 0) {
		return Sparsifier{}, ErrOverflow
	}
	importance := memory.Make[float64](on, g.Edges())
	parallel.Range(on, g.Edges(), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if t.Member[k] {
				importance[k] = 1
			} else {
				importance[k] = stretches[k] / kappa
			}
		}
	})
	o.Failure /= 2
	h, err := Sample(on, doubled, importance, o)
	h.Claim = format.Sparsification{Lower: 1, Upper: 3 * kappa, Kappa: kappa}
	return h, err
}

// ScaleTree returns g with t's weights multiplied by one factor, and the others by another.
func ScaleTree(on *host.Host, g *graph.Graph, t *format.Tree, onTree, offTree float64) (*graph.Graph, error) {
	scaled := *g
	scaled.Weight = memory.Make[float64](on, g.Edges())
	parallel.Range(on, g.Edges(), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if t.Member[k] {
				scaled.Weight[k] = onTree * g.Weight[k]
			} else {
				scaled.Weight[k] = offTree * g.Weight[k]
			}
		}
	})
	return &scaled, checkFinite(on, &scaled)
}

// IncrementalWithin is Incremental with a kappa just high enough to keep at most offTreeEdges
// more edges than the tree has.
func IncrementalWithin(on *host.Host, g *graph.Graph, t *format.Tree, stretches []float64, offTreeEdges int, o Options) (Sparsifier, error) {
	treeEdges := tree.Size(t)
	offTreeStretch := 0.0
	for k, s := range stretches {
		if !t.Member[k] {
			offTreeStretch += s
		}
	}
	kappa := 1.0
	if g.Edges()-treeEdges > offTreeEdges {
		kappa = max(1, o.DrawsPerUnit(float64(treeEdges))*offTreeStretch/float64(offTreeEdges+1))
	}
	for ; ; kappa *= kappaGrowth {
		o.Seed = random.Derive(o.Seed)
		h, err := Incremental(on, g, t, stretches, kappa, o)
		if err != nil || h.Graph.Edges() <= treeEdges+offTreeEdges {
			return h, err
		}
	}
}
