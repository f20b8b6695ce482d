package policy

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// paperSteps·√K Chebyshev steps solve a level to within 1±paperSlack.
const (
	paperSteps = 1.33
	paperSlack = 2 / (math.E * math.E)
)

// chebyshevSteps returns the number that R-P-Chebyshev takes on a level with the given K.
func chebyshevSteps(condition float64) int {
	return int(min(math.Ceil(paperSteps*math.Sqrt(condition)), math.MaxInt32))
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
		iteration := format.Iteration{Steps: chebyshevSteps(condition), Chebyshev: true}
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
