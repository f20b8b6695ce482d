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
	// paperLastSize is the number of vertices at which BuildChain stops.
	paperLastSize = 100
	// paperShrink is c in the test that edges shrink by c·√K from one round to the next.
	paperShrink = 2
	// paperSteps·√K Chebyshev steps solve a level to within 1±paperSlack.
	paperSteps = 1.33
	paperSlack = 2 / (math.E * math.E)
)

// finishPaper is the paper's BuildChain, with the bounds and step counts of its R-P-Chebyshev.
func finishPaper(on *host.Host, c *format.Chain, o Options) error {
	for c.Last().Graph.N > paperLastSize {
		graph.Unfold(on, c)
		level, seed := c.Last(), random.Derive(o.Seed, len(c.Levels))
		if level.Tree == nil {
			level.Tree = tree.Star(on, level.Graph, seed)
		}
		r, err := paperRound(on, level, o.Kappa, seed)
		if err != nil {
			return fmt.Errorf("the paper's method fails on level %d: %w; try --method kmp or auto", len(c.Levels)-1, err)
		}
		r.appendTo(c, o)
		if err := checkRecursion(c, o.Kappa); err != nil {
			return err
		}
	}
	c.Plan = paperPlan(c)
	return nil
}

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

// paperRound uses the given kappa. If that is 0, it starts from ln⁴n, and doubles it after each
// failure of BuildChain's test.
func paperRound(on *host.Host, level *format.Level, fixedKappa float64, seed uint64) (round, error) {
	g, kappa := level.Graph, fixedKappa
	if kappa == 0 {
		kappa = math.Pow(math.Log(float64(g.N)), 4)
	}
	stretches := tree.Stretches(on, g, level.Tree)
	for attempt := 0; ; attempt++ {
		h, err := sample.Incremental(on, g, level.Tree, stretches, kappa, sample.PaperOptions(g.N, random.Derive(seed, attempt)))
		if err != nil {
			return round{}, err
		}
		if r := eliminateFrom(on, h, 2); fixedKappa != 0 || shrinksEnough(g, r.rest, h.Claim.Upper) {
			return r, nil
		}
		kappa *= 2
	}
}

func shrinksEnough(g, next *graph.Graph, condition float64) bool {
	return float64(g.Edges()) >= paperShrink*math.Sqrt(condition)*float64(next.Edges())
}

// checkRecursion refuses a fixed kappa under which the step counts multiply beyond all use.
func checkRecursion(c *format.Chain, kappa float64) error {
	mostEdgeVisits := 1e9 + 1e3*float64(c.Levels[0].Graph.Edges())
	visits, work := 1.0, 0.0
	for i, iteration := range paperPlan(c).Levels[1:] {
		visits *= float64(iteration.Steps)
		work += visits * float64(c.Levels[i+1].Graph.Edges())
	}
	if kappa != 0 && work > mostEdgeVisits {
		return fmt.Errorf("with --kappa %g the levels shrink so slowly that each iteration would visit over %.1g edges; raise it, or leave it out", kappa, work)
	}
	return nil
}

// paperPlan iterates on each graph that is sparsified within a stated K. The first of them leaves
// that to the outer iteration. Above a step of unstated quality, the solver measures the bounds.
func paperPlan(c *format.Chain) *format.Plan {
	plan := plainPlan(c, "paper")
	first, known := firstSparsified(c), true
	outer := format.Iteration{Steps: 1, Chebyshev: true}
	for i := len(c.Levels) - 2; i >= 0; i-- {
		condition := statedCondition(c.Levels[i].Step)
		if condition == 0 {
			known = known && keepsSpectrum(c.Levels[i].Step)
			continue
		}
		claim := steps.Of(c.Levels[i].Step).Claim
		iteration := format.Iteration{Steps: int(min(math.Ceil(paperSteps*math.Sqrt(condition)), math.MaxInt32)), Chebyshev: true}
		if known {
			iteration.Lower, iteration.Upper = (1-paperSlack)/claim.Upper, (1+paperSlack)/claim.Lower
		}
		if i == first {
			outer = iteration
		} else {
			plan.Levels[i] = iteration
		}
	}
	if !known {
		outer.Lower, outer.Upper = 0, 0
	}
	plan.Levels[first].Lower, plan.Levels[first].Upper = outer.Lower, outer.Upper
	plan.Levels[0] = outer
	return plan
}

// plainPlan applies each level's preconditioner once.
func plainPlan(c *format.Chain, method string) *format.Plan {
	plan := &format.Plan{Method: method, Levels: make([]format.Iteration, len(c.Levels))}
	for i := range plan.Levels {
		plan.Levels[i].Steps = 1
	}
	return plan
}

// firstSparsified returns the first level whose step loses something, or the last level.
func firstSparsified(c *format.Chain) (level int) {
	for keepsSpectrum(c.Levels[level].Step) {
		level++
	}
	return level
}

func keepsSpectrum(step format.Step) bool {
	return steps.Of(step).Fidelity >= steps.Isospectral
}

// statedCondition returns the K that a step claims as a sparsification, or 0.
func statedCondition(step format.Step) float64 {
	if claim := steps.Of(step).Claim; claim != nil && claim.Lower > 0 {
		return claim.Upper / claim.Lower
	}
	return 0
}
