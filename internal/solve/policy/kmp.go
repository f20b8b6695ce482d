package policy

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

const (
	// kmpShare is the most edges off the tree that a round keeps, as a share of all edges.
	kmpShare = 0.07
	// kmpDegree is the highest degree that is eliminated.
	kmpDegree = 7
	// kmpWork is what all the steps on a graph may cost, as a share of one step on the graph above.
	kmpWork = 0.8
	// kmpMostSteps is where more steps no longer help a smoothed level, and kmpScaledSteps one with a scaled tree, which has no smoother.
	kmpMostSteps   = 4
	kmpScaledSteps = 12
)

// finishKMP builds the paper's kind of chain with working constants. Each sparsifier is a subgraph, with a smoother round it;
// the step counts follow from how far the graphs shrink; and the solver measures the bounds.
func finishKMP(on *host.Host, c *format.Chain, o Options) error {
	pruneFirst(on, c, o)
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

// pruneFirst eliminates the last graph's vertices of low degree if they are many, unless the graph has been given a tree.
func pruneFirst(on *host.Host, c *format.Chain, o Options) {
	level := c.Last()
	signs := &signs[float64]{on: on, Level: &Level{Graph: level.Graph}}
	if level.Graph.N <= DirectSize || level.Tree != nil || !repaysPruning(signs) {
		return
	}
	factor, rest := elim.Eliminate(on, level.Graph, elim.Options{MaxDegree: 2, Hasty: true, Degrees: signs.degrees})
	o.extend(c, factor, rest)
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
		claim := steps.Of(c.Levels[i].Step).Claim
		if claim == nil {
			continue
		}
		most := kmpMostSteps
		if claim.Kappa != 0 {
			most = kmpScaledSteps
		}
		if count := min(most, int(kmpWork*size(above)/size(i))); count > 1 {
			plan.Levels[i] = format.Iteration{Steps: count, Chebyshev: true}
			above = i
		}
	}
	return plan
}

// kmpSmooths reports whether a level in memory is followed by a subgraph. Any bounds in a plan are for that alone.
func kmpSmooths(l *Level) bool {
	claim := steps.Of(l.Step).Claim
	isSubgraph := claim != nil && *claim == sample.SubgraphClaim()
	return isSubgraph && l.Graph.Spool == nil && l.Iteration.Upper == 0
}
