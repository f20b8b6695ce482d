package policy

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/stages/sample"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// This file is the paper's BuildChain. The paper samples so often that a theorem bounds each sparsifier. We draw
// far fewer edges, and measure the lower bound instead. That takes a solver of the sparsifier, so the levels
// below a round are built before the round is tested.

const (
	// paperLastSize is the number of vertices at which BuildChain stops.
	paperLastSize = 100
	// paperShrink is c in the test that edges shrink by c·√K from one round to the next.
	paperShrink = 2
	// Each κ that is tried is between leastGrowth and mostGrowth times the one before.
	leastGrowth = 1.25
	mostGrowth  = 4
	// The first is a guess, from what is usual: elimination leaves two edges for each one off the tree, and H ⪰ 0.7·G.
	usualEdgesLeft = 2
	usualLower     = 0.7
	// gaugeSteps times a level's usual steps solve it to within half a percent, which a Gauge's margin covers.
	gaugeSteps = 3
)

// A Gauge returns the greatest eigenvalue of a finished chain's first graph under its preconditioner,
// as Lanczos's iteration measures it and with a margin. It needs a solver, and so is handed in.
type Gauge func(on *host.Host, c *format.Chain, seed uint64) (float64, error)

// A paperPolicy builds the rounds of one chain.
type paperPolicy struct {
	on *host.Host
	Options
	// mostWork is the most edges that one outer iteration may visit on a level under a fixed κ.
	mostWork float64
}

// finishPaper appends the paper's rounds, and plans R-P-Chebyshev.
func finishPaper(on *host.Host, c *format.Chain, o Options) error {
	if c.Last().Graph.N > paperLastSize {
		graph.Unfold(on, c)
	}
	p := paperPolicy{on, o, 1e9 + 1e3*float64(c.Last().Graph.Edges())}
	levels, err := p.levelsFrom(*c.Last(), len(c.Levels)-1, 1)
	if err != nil {
		return err
	}
	for i, next := range levels[1:] {
		c.Last().Tree = levels[i].Tree
		o.extend(c, levels[i].Step, next.Graph)
	}
	c.Plan = paperPlan(c)
	return nil
}

// levelsFrom returns a level and all those below it. depth is its number, and each outer iteration multiplies by its graph at least so often.
// Unless κ is fixed, it is raised until the round passes BuildChain's test.
func (p *paperPolicy) levelsFrom(level format.Level, depth int, visits float64) ([]format.Level, error) {
	g, seed := level.Graph, random.Derive(p.Seed, depth+1)
	if g.N <= paperLastSize {
		return []format.Level{level}, nil
	}
	if p.Kappa != 0 && visits*float64(g.Edges()) > p.mostWork {
		return nil, fmt.Errorf("with --kappa %g the levels shrink so slowly that each iteration would visit over %.1g edges; raise it, or leave it out", p.Kappa, p.mostWork)
	}
	if level.Tree == nil {
		level.Tree = tree.Star(p.on, g, seed)
	}
	stretches := tree.Stretches(p.on, g, level.Tree)
	kappa := p.Kappa
	if kappa == 0 {
		kappa = p.guessKappa(level, stretches)
	}
	for attempt := 0; ; attempt++ {
		h, err := sample.OffTree(p.on, g, level.Tree, stretches, kappa, random.Derive(seed, attempt))
		if err != nil {
			return nil, fmt.Errorf("the paper's method fails on level %d: %w; try --method kmp or auto", depth, err)
		}
		r := eliminateFrom(p.on, h, 2)
		below, err := p.levelsFrom(format.Level{Graph: r.rest}, depth+2, visits*float64(chebyshevSteps(kappa)))
		if err != nil {
			return nil, err
		}
		level.Step = &r.Claim
		levels := append([]format.Level{level, {Graph: r.Graph, Step: r.factor}}, below...)
		if r.Claim.Lower, err = p.lowerBound(levels, stretches, kappa, seed); err != nil {
			return nil, err
		}
		shortfall := shrinkNeeded(statedCondition(level.Step)) / shrink(g, r.rest)
		if p.Kappa != 0 || shortfall <= 1 {
			return levels, nil
		}
		// The shrinking grows in proportion to κ, and what the test asks only as its root.
		kappa *= max(leastGrowth, min(mostGrowth, shortfall*shortfall))
	}
}

// guessKappa returns about the least κ that passes the test.
func (p *paperPolicy) guessKappa(level format.Level, stretches []float64) float64 {
	for kappa := 1.0; ; kappa *= leastGrowth {
		edgesLeft := usualEdgesLeft * sample.ExpectedOffTree(p.on, level.Tree, stretches, kappa)
		if edgesLeft*shrinkNeeded(kappa/usualLower) <= float64(level.Graph.Edges()) {
			return kappa
		}
	}
}

// lowerBound measures the greatest λ with λG ⪯ H, for a round's graph G and its sparsifier H.
// The scaled tree alone gives κ over the total stretch, whatever rounding does to the measurement.
func (p *paperPolicy) lowerBound(levels []format.Level, stretches []float64, kappa float64, seed uint64) (float64, error) {
	c := &format.Chain{Levels: levels}
	c.Plan = paperPlan(c)
	c.Plan.Levels[2].Steps *= gaugeSteps
	radius, err := p.Gauge(p.on, c, seed)
	byTree := kappa / tree.Average(p.on, stretches) / float64(len(stretches))
	return max(1/radius, byTree), err
}

// shrink returns the factor by which a round reduces the edges, and shrinkNeeded the least that BuildChain's test accepts for a K.
func shrink(g, next *graph.Graph) float64 { return float64(g.Edges()) / float64(next.Edges()) }

func shrinkNeeded(condition float64) float64 { return paperShrink * math.Sqrt(condition) }

// A round is a sparsifier and what elimination leaves of it.
type round struct {
	sample.Sparsifier
	factor *format.Elimination
	rest   *graph.Graph
}

func eliminateFrom(on *host.Host, h sample.Sparsifier, maxDegree int) round {
	factor, rest := elim.Eliminate(on, h.Graph, elim.Options{MaxDegree: maxDegree})
	return round{h, factor, rest}
}

func (r round) appendTo(c *format.Chain, o Options) {
	o.extend(c, &r.Claim, r.Graph)
	o.extend(c, r.factor, r.rest)
}
