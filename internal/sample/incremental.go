package sample

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// Incremental is the paper's IncrementalSparsify: it scales the tree up by kappa ≥ 1, samples by
// stretch, and doubles the result, which then lies between g and 3·kappa·g with probability 1-ξ.
func Incremental(g *graph.Graph, t *format.Tree, stretches []float64, kappa float64, o Options) (Result, error) {
	scaled, importance := *g, memory.Make[float64](g.Edges())
	scaled.Weight = memory.Make[float64](g.Edges())
	parallel.Range(g.Edges(), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if t.Member[k] {
				scaled.Weight[k], importance[k] = 2*kappa*g.Weight[k], 1
			} else {
				scaled.Weight[k], importance[k] = 2*g.Weight[k], stretches[k]/kappa
			}
		}
	})
	o.Failure /= 2
	return Sample(&scaled, importance, o)
}

// IncrementalStep is the claim that Incremental makes for its result.
func IncrementalStep(kappa float64) *format.Sparsification {
	return &format.Sparsification{Lower: 1, Upper: 3 * kappa, Kappa: kappa}
}

// IncrementalWithin is Incremental with a kappa, which it returns, just high enough to keep at
// most offTreeEdges more edges than the tree has.
func IncrementalWithin(g *graph.Graph, t *format.Tree, stretches []float64, offTreeEdges int, o Options) (Result, float64, error) {
	const growth = 1.25
	treeEdges, offTreeStretch := TreeEdges(t), 0.0
	for k, s := range stretches {
		if !t.Member[k] {
			offTreeStretch += s
		}
	}
	kappa := 1.0
	if g.Edges()-treeEdges > offTreeEdges {
		kappa = max(1, o.drawsPerUnit(float64(treeEdges))*offTreeStretch/float64(offTreeEdges+1))
	}
	for ; ; kappa *= growth {
		o.Seed = random.Derive(o.Seed)
		result, err := Incremental(g, t, stretches, kappa, o)
		if err != nil || result.Graph.Edges() <= treeEdges+offTreeEdges {
			return result, kappa, err
		}
	}
}

// TreeEdges returns the number of edges in t.
func TreeEdges(t *format.Tree) (count int) {
	for _, member := range t.Member {
		if member {
			count++
		}
	}
	return count
}
