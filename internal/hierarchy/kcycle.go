package hierarchy

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/steps"
)

// A planner shapes a K-cycle, from the first level down. It gives two inner iterations to each graph that has only
// a rough preconditioner, wherever the work of one application still shrinks from level to level. Errors
// multiply over levels with one iteration, so the level after such a one may cost as much as the first.
type planner struct {
	// doublings counts the levels above that take two iterations.
	doublings int
	// first is the work on the first rough level, and budget what the level in hand may take in all.
	first, budget float64
	skipped       bool
}

func (p *planner) plan(l *Level) format.Iteration {
	const shrink, mostSmoothing = 0.72, 4
	// A visit to a level, however small, takes as long as this many edges of a large one.
	const visit = 1 << 14
	work := float64(l.Graph.Edges() + l.Graph.N + visit)
	inAll := math.Ldexp(work, p.doublings)
	switch {
	case l.Step == nil && !IsDirect(l.Graph):
		return format.Iteration{Steps: max(1, min(mostSmoothing, int(shrink*p.budget/inAll)))}
	case l.Step == nil || steps.Of(l.Step).Fidelity != steps.Rough:
	case p.first == 0:
		p.first, p.budget = work, work
	default:
		p.budget *= shrink
		if p.skipped = 2*inAll > p.budget && (!p.skipped || 2*inAll > p.first); !p.skipped {
			p.doublings++
			return format.Iteration{Steps: 2}
		}
	}
	return format.Iteration{Steps: 1}
}
