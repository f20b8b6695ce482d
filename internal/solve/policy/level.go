package policy

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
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
	// Factor, if not nil, is the complete factor of the level's matrix, deficit and all. Step is then an elimination without its columns.
	Factor *cholesky.Factor
	// Order is set on a first level whose next graph is known to be its own, in that order.
	Order []int32

	// The policy passes on the forms of the graph that it happened to need, since they are dear.
	single forms[float32]
	double forms[float64]
}

// forms has a level's matrix in one precision, with the weights over unit. Either may be nil.
type forms[T graph.Real] struct {
	adjacency *graph.Rows[T]
	stored    *kernel.Laplacian[T]
	unit      float64
}

// formsOf returns those that a level has in T and for a unit.
func formsOf[T graph.Real](l *Level, unit float64) *forms[T] {
	f := graph.Pick[*forms[T]](&l.single, &l.double)
	if f.unit != unit {
		*f = forms[T]{unit: unit}
	}
	return f
}

// forget lets go of the level's forms.
func (l *Level) forget() { l.single, l.double = forms[float32]{}, forms[float64]{} }

// adjacency lists the neighbours of a level's free vertices in its difference form, with the weights over unit.
func adjacency[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	if rows := formsOf[T](l, unit).adjacency; rows != nil {
		return rows
	}
	if l.Deficit != nil {
		return graph.AdjacencyWithGround[T](on, l.Graph, l.groundShift(on), 1/unit)
	}
	return graph.Adjacency[T](on, l.Graph, l.Graph.Free(), 1/unit)
}

// Stored returns a level's matrix in SELL, with the weights over unit.
func Stored[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	switch made := formsOf[T](l, unit).stored; {
	case made != nil:
		return made
	case l.Deficit != nil:
		return kernel.NewDifferenceForm(on, adjacency[T](on, l, unit))
	}
	return kernel.NewLaplacian(on, adjacency[T](on, l, unit))
}

// keepAdjacency and keepStored also leave what they return with the level.
func keepAdjacency[T graph.Real](on *host.Host, l *Level, unit float64) *graph.Rows[T] {
	f := formsOf[T](l, unit)
	f.adjacency = adjacency[T](on, l, unit)
	return f.adjacency
}

func keepStored[T graph.Real](on *host.Host, l *Level, unit float64) *kernel.Laplacian[T] {
	f := formsOf[T](l, unit)
	f.stored = Stored[T](on, l, unit)
	return f.stored
}

// take removes level i from a private list of given levels. A stream may claim a renumbering falsely, so that is checked.
func take(on *host.Host, given []format.Level, i int) *Level {
	level := &Level{Graph: given[i].Graph, Step: given[i].Step}
	order := steps.Of(level.Step).Order
	if i == 0 && order != nil && graph.IsRenumbered(on, level.Graph, given[1].Graph, order) {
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
