package policy

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

const (
	// kmpShare is the most edges off the tree that a round keeps, as a share of all edges.
	kmpShare = 0.05
	// kmpDegree is the highest degree that is eliminated.
	kmpDegree = 5
	// kmpWork is what all the steps on a graph may cost, as a share of one step on the graph above.
	kmpWork = 0.8
	// kmpMostSteps is where more steps no longer help.
	kmpMostSteps = 12
)

// finishKMP builds the paper's kind of chain with working constants. Each sparsifier is a subgraph,
// the step counts follow from how far the graphs shrink, and the solver measures the bounds.
func finishKMP(on *host.Host, c *format.Chain, o Options) error {
	for c.Last().Graph.N > DirectSize {
		graph.Unfold(on, c)
		level := c.Last()
		if level.Tree == nil {
			level.Tree = tree.Cluster(on, level.Graph)
		}
		h, err := kmpSparsifier(on, level, o.Kappa, random.Derive(o.Seed, len(c.Levels)))
		if err != nil {
			return err
		}
		eliminateFrom(on, h, kmpDegree).appendTo(c, o)
	}
	c.Plan = kmpPlan(c)
	return nil
}

// kmpSparsifier scales the tree up if kappa is not 0, and then keeps no more edges than the
// stretch that remains.
func kmpSparsifier(on *host.Host, level *format.Level, kappa float64, seed uint64) (h sample.Sparsifier, err error) {
	g, t := level.Graph, level.Tree
	stretches, share := tree.Stretches(on, g, t), kmpShare
	if h.Claim = sample.SubgraphClaim(); kappa != 0 {
		if g, err = sample.ScaleTree(on, g, t, kappa, 1); err != nil {
			return h, fmt.Errorf("with --kappa %g, %w; lower it, or leave it out", kappa, err)
		}
		share, h.Claim = min(share, tree.Average(on, stretches)/kappa), format.Sparsification{Upper: kappa, Kappa: kappa}
	}
	offTree := int(share * float64(g.Edges()))
	for k, v := range g.To {
		// An edge to the ground is no obstacle to elimination, so all of them are kept.
		if int(v) == g.Free() && !t.Member[k] {
			stretches[k] = math.Inf(1)
			offTree++
		}
	}
	h.Graph = sample.Subgraph(on, g, t, stretches, offTree, seed)
	return h, nil
}

// kmpPlan iterates on each sparsified graph but the first, which the outer iteration takes.
func kmpPlan(c *format.Chain) *format.Plan {
	plan := plainPlan(c, "kmp")
	size := func(level int) float64 { return float64(c.Levels[level].Graph.N + c.Levels[level].Graph.Edges()) }
	above := firstSparsified(c)
	for i := above + 1; i < len(c.Levels); i++ {
		if steps.Of(c.Levels[i].Step).Claim == nil {
			continue
		}
		if count := int(min(kmpMostSteps, kmpWork*size(above)/size(i))); count > 1 {
			plan.Levels[i], above = format.Iteration{Steps: count, Chebyshev: true}, i
		}
	}
	return plan
}
