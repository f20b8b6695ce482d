package policy

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// An Outline is a chain's aggregates and orders without its numbers, so that other weights can have the same levels
// without the cost of choosing them. It ends at the first step that is a random sample, or has no such structure.
type Outline struct {
	steps []outlined
	ended bool
	// Factor is the structure of the complete factor that follows the steps, or nil.
	Factor *cholesky.Structure
}

// An outlined step leaves so many free vertices.
type outlined struct {
	free       int
	redo       func(on *host.Host, g *graph.Graph) (format.Step, *graph.Graph)
	aggregates bool
}

// AddFactor ends the outline with a complete factor. A contraction just above it is a
// restriction to the hard rows, which new weights must choose afresh.
func (o *Outline) AddFactor(s *cholesky.Structure) {
	if last := len(o.steps) - 1; last >= 0 && o.steps[last].aggregates {
		o.steps = o.steps[:last]
	}
	o.Factor = s
	o.ended = true
}

// Add appends a step, which leaves so many free vertices.
func (o *Outline) Add(step format.Step, free int) {
	kind, s := steps.Of(step), outlined{free: free}
	contraction, isContraction := step.(*format.Contraction)
	isExactFactor := kind.Factor != nil && kind.Fidelity == steps.Exact
	switch {
	case o.ended:
	case isContraction:
		s.aggregates = true
		s.redo = func(on *host.Host, g *graph.Graph) (format.Step, *graph.Graph) {
			return step, coarsen.Contract(on, g, contraction, free)
		}
	case kind.Order != nil:
		s.redo = func(on *host.Host, g *graph.Graph) (format.Step, *graph.Graph) {
			return step, graph.Renumbered(on, g, kind.Order)
		}
	case isExactFactor && free > 0:
		s.redo = eliminateAgain(kind.Factor)
	}
	if s.redo == nil {
		o.ended = true
	} else {
		o.steps = append(o.steps, s)
	}
}

func eliminateAgain(e *format.Elimination) func(*host.Host, *graph.Graph) (format.Step, *graph.Graph) {
	how := elim.Options{Order: e.Order[:len(e.Pivot)]}
	for k := range e.Pivot {
		how.MaxDegree = max(how.MaxDegree, e.Start[k+1]-e.Start[k])
	}
	return func(on *host.Host, g *graph.Graph) (format.Step, *graph.Graph) {
		return elim.Eliminate(on, g, how)
	}
}

// Apply returns the unfinished chain that has c's first graph and as many of the outline's steps as suit it. That graph has
// the free vertices of the outline's own. stale says that some steps are aggregates, which were chosen for other weights.
func (o *Outline) Apply(on *host.Host, c *format.Chain) (_ *format.Chain, stale bool) {
	c = &format.Chain{Problem: c.Problem, Levels: slices.Clone(c.Levels[:1])}
	for _, s := range o.steps {
		step, next := s.redo(on, c.Last().Graph)
		if next.Free() != s.free {
			break
		}
		c.Append(step, next)
		stale = stale || s.aggregates
	}
	return c, stale
}
