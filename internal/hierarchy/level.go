package hierarchy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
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
	// degrees are the graph's, if it has whiskers.
	degrees graph.Counts

	// Deficit, if not nil, is taken off the graph's diagonal.
	Deficit []float64

	// adjacency and stored are the *graph.Rows and the *kernel.Laplacian that the policy happened to need,
	// with the weights over unit. They are dear, so it passes them on.
	adjacency, stored any
	unit              float64
}

// adjacency lists the neighbours of a level's free vertices in its difference form, with the weights over unit.
func adjacency[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	if rows, made := l.adjacency.(*graph.Rows[T]); made && l.unit == unit {
		return rows
	}
	return graph.Adjacency[T](on, l.DifferenceForm(on), l.Graph.Free(), 1/unit)
}

// Stored returns a level's matrix in SELL, with the weights over unit.
func Stored[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	if a, made := l.stored.(*kernel.Laplacian[T]); made && l.unit == unit {
		return a
	}
	if l.Deficit != nil {
		return kernel.NewDifferenceForm(on, adjacency[T](on, l, unit))
	}
	return kernel.NewLaplacian(on, adjacency[T](on, l, unit))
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
