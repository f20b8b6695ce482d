package hierarchy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/steps"
)

// A Level is a graph, the step from it to the next, and how it is solved for the level above.
type Level struct {
	Graph *graph.Graph
	// Step is nil on the last level.
	Step      format.Step
	Iteration format.Iteration
	// Order is set on a first level whose next graph is known to be its own, in that order.
	Order []int32

	// adjacency is the *graph.Rows that the policy happened to need, with the weights over unit.
	adjacency any
	unit      float64
}

// Adjacency lists the neighbours of a level's free vertices, with the weights over unit.
// It is dear, so a policy passes on any that it has made.
func Adjacency[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	if rows, made := l.adjacency.(*graph.Rows[T]); made && l.unit == unit {
		return rows
	}
	return graph.Adjacency[T](on, l.Graph, l.Graph.Free(), 1/unit)
}

// take removes level i from a private list of given levels. A stream may claim a renumbering falsely, so that is checked.
func take(on *host.Host, given []format.Level, i int) *Level {
	level := &Level{Graph: given[i].Graph, Step: given[i].Step}
	if order := steps.Of(level.Step).Order; i == 0 && order != nil && graph.IsRenumbered(on, level.Graph, given[1].Graph, order) {
		level.Order = order
	}
	given[i] = format.Level{}
	return level
}
