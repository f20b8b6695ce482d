package policy

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// Goodness says whether c is a good chain in the paper's sense, and if not, why. After any double
// cover, each round must be a sparsifier within a stated K and then GreedyElimination, and must shrink
// the edges by 2√K; and the last graph must be small. The stated bounds are taken at their word.
func Goodness(c *format.Chain) (good bool, reason string) {
	levels, i := c.Levels, 0
	if steps.Of(levels[0].Step).Doubles {
		i++
	}
	for ; levels[i].Step != nil; i += 2 {
		condition := statedCondition(levels[i].Step)
		if condition == 0 {
			return false, fmt.Sprintf("level %d is not sparsified within stated bounds", i)
		}
		if !isGreedyElimination(levels[i+1].Step) {
			return false, fmt.Sprintf("level %d is not followed by exact elimination of degrees 1 and 2", i+1)
		}
		if factor := shrink(levels[i].Graph, levels[i+2].Graph); factor < shrinkNeeded(condition) {
			return false, fmt.Sprintf("the edges shrink %.3g times from level %d to level %d, and K = %.6g needs %.3g",
				factor, i, i+2, condition, shrinkNeeded(condition))
		}
	}
	if n := levels[i].Graph.N; n > paperLastSize {
		return false, fmt.Sprintf("the last graph has %d vertices, more than %d", n, paperLastSize)
	}
	return true, ""
}

func isGreedyElimination(step format.Step) bool {
	factor := steps.Of(step).Factor
	if factor == nil || factor.Sampled {
		return false
	}
	for k := range factor.Pivot {
		if factor.Start[k+1]-factor.Start[k] > 2 {
			return false
		}
	}
	return true
}
