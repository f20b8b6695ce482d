package chain

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/sample"
	"github.com/sddkit/sddkit/internal/tree"
)

const (
	// kmpShare is the most edges off the tree that a round keeps, as a share of all edges.
	kmpShare = 0.1
	// kmpDegree is the highest degree that is eliminated.
	kmpDegree = 4
	// kmpWork is what all the steps on a graph may cost, as a share of one step on the graph above.
	kmpWork = 0.7
	// kmpMostSteps is where more steps no longer help.
	kmpMostSteps = 12
)

// finishKMP builds the paper's kind of chain with working constants. Each sparsifier is a subgraph,
// the step counts follow from how far the graphs shrink, and the solver measures the bounds.
func finishKMP(c *format.Chain, o Options) error {
	for c.Last().Graph.N > DirectSize {
		graph.Unfold(c)
		level := c.Last()
		if level.Tree == nil {
			level.Tree = tree.Cluster(level.Graph)
		}
		h, err := kmpSparsifier(level, o.Kappa, random.Derive(o.Seed, len(c.Levels)))
		if err != nil {
			return err
		}
		eliminateFrom(h, kmpDegree).appendTo(c, o)
	}
	c.Plan = kmpPlan(c)
	return nil
}

// kmpSparsifier scales the tree up if kappa is not 0, and then keeps no more edges than the
// stretch that remains.
func kmpSparsifier(level *format.Level, kappa float64, seed uint64) (sample.Sparsifier, error) {
	g, t := level.Graph, level.Tree
	stretches, offTree := tree.Stretches(g, t), kmpShare*float64(g.Edges())
	if kappa == 0 {
		return sample.Sparsifier{Graph: sample.Subgraph(g, t, stretches, int(offTree), seed), Claim: sample.SubgraphClaim()}, nil
	}
	scaled, err := sample.ScaleTree(g, t, kappa, 1)
	if err != nil {
		return sample.Sparsifier{}, err
	}
	offTree = min(offTree, tree.Average(stretches)*float64(g.Edges())/kappa)
	h := sample.Subgraph(scaled, t, stretches, int(offTree), seed)
	return sample.Sparsifier{Graph: h, Claim: format.Sparsification{Upper: kappa, Kappa: kappa}}, nil
}

// kmpPlan iterates on each sparsified graph but the first, which the outer iteration takes.
func kmpPlan(c *format.Chain) *format.Plan {
	plan := plainPlan(c, "kmp")
	size := func(level int) float64 { return float64(c.Levels[level].Graph.N + c.Levels[level].Graph.Edges()) }
	above := firstSparsified(c)
	for i := above + 1; i < len(c.Levels); i++ {
		if _, ok := c.Levels[i].Step.(*format.Sparsification); !ok {
			continue
		}
		if steps := int(min(kmpMostSteps, kmpWork*size(above)/size(i))); steps > 1 {
			plan.Levels[i], above = format.Iteration{Steps: steps, Chebyshev: true}, i
		}
	}
	return plan
}
