package policy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// A Level is a graph, the step from it to the next, and how it is solved for the level above.
type Level struct {
	Graph *graph.Graph
	// Deficit, if not nil, is taken off the graph's diagonal.
	Deficit []float64
	// Step is nil on the last level.
	Step      format.Step
	Iteration format.Iteration
	// Smoothed says that the next graph is a subgraph, and that a smoother goes round it.
	Smoothed bool
	// Factor, if not nil, is the complete factor of the level's matrix, deficit and all. Step is then an elimination without its columns.
	Factor *cholesky.Factor
	// Order is set on a first level whose next graph is known to be its own, in that order.
	Order []int32

	// The policy passes on the forms of the graph that it happened to need, since they are dear.
	single forms[float32]
	double forms[float64]
}

// take removes level i from a private list of given levels. A stream may claim a renumbering falsely, so that is checked.
func take(on *host.Host, given []format.Level, i int) *Level {
	level := &Level{Graph: given[i].Graph, Step: given[i].Step}
	order := steps.Of(level.Step).Order
	if i == 0 && order != nil && level.Graph.Spool == nil && given[1].Graph.Spool == nil && graph.IsRenumbered(on, level.Graph, given[1].Graph, order) {
		level.Order = order
	}
	given[i] = format.Level{}
	return level
}

// storedStep returns the level's step as a chain holds it.
func (l *Level) storedStep(on *host.Host) format.Step {
	if l.Factor != nil {
		return l.Factor.Elimination(on)
	}
	return l.Step
}
