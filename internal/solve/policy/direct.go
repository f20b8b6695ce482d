package policy

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

var (
	// ErrFill is the direct policy's refusal of a factor that the memory would not hold. It comes before any arithmetic.
	ErrFill = cholesky.ErrFill
	// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
	ErrIndefinite = cholesky.ErrIndefinite
)

// direct returns the given levels, followed by the complete factor of the last one's matrix.
func direct(on *host.Host, given []format.Level, s System, o Options) ([]*Level, error) {
	given = slices.Clone(given)
	var levels []*Level
	for i := range len(given) - 1 {
		level := take(on, given, i)
		s.advance(on, level, given[i+1].Graph)
		levels = append(levels, level)
	}
	last := &Level{Graph: given[len(given)-1].Graph, Deficit: s.Deficit}
	levels = append(levels, last)
	if IsDirect(last.Graph) && last.Deficit == nil {
		return levels, nil
	}
	factor, err := o.factor(on, s.Matrix(last.Graph))
	if err != nil {
		return nil, inFirstGraph(err, len(levels)-1)
	}
	var ground *graph.Graph
	last.Step, ground = last.setFactor(on, factor)
	o.announce(len(levels), ground, last.Step)
	return append(levels, &Level{Graph: ground}), nil
}

// factor keeps to the order of an earlier factor, unless entries that were zero then would add much fill.
func (o *Options) factor(on *host.Host, m cholesky.Matrix) (*cholesky.Factor, error) {
	if factor, err := o.refactor(on, m); factor != nil || err != nil {
		return factor, err
	}
	plan, err := cholesky.Analyse(o.context(), on, ordering.PatternOf(on, m.Graph), cholesky.Limit{})
	if errors.Is(err, ErrFill) {
		return nil, fmt.Errorf("%w; use the method auto", err)
	} else if err != nil {
		return nil, err
	}
	return plan.Factor(o.context(), on, m)
}

// refactor returns nil, and no error, if there is no earlier factor that suits.
func (o *Options) refactor(on *host.Host, m cholesky.Matrix) (factor *cholesky.Factor, err error) {
	if old := o.Earlier; old != nil && len(old.Order) == m.Graph.Free() {
		factor, err = old.Refactor(o.context(), on, m, cholesky.Limit{Entries: old.Entries + old.Entries/4})
	}
	if errors.Is(err, ErrFill) {
		err = nil
	}
	return factor, err
}

func (o *Options) context() context.Context { return cmp.Or(o.Context, context.Background()) }

// inFirstGraph keeps the vertex at which a level's factor has failed only if that is one of the system's own.
func inFirstGraph(err error, level int) error {
	if level > 0 && errors.Is(err, ErrIndefinite) {
		return ErrIndefinite
	}
	return err
}

// setFactor gives a level its complete factor. It returns the step that stands for that, and what
// is left: the ground, if the graph has one or has a negative edge.
func (l *Level) setFactor(on *host.Host, factor *cholesky.Factor) (format.Step, *graph.Graph) {
	l.Factor = factor
	step := &format.Elimination{Order: factor.Order, Pivot: factor.Pivots}
	if l.Graph.Ground || graph.Survey(on, l.Graph).Signed {
		return step, &graph.Graph{N: 1, Ground: true, Start: []int{0, 0}}
	}
	return step, &graph.Graph{Start: []int{0}}
}

// Factored returns the levels that are the complete factor of a graph's matrix.
func Factored(on *host.Host, g *graph.Graph, factor *cholesky.Factor) Hierarchy {
	level := &Level{Graph: g}
	step, ground := level.setFactor(on, factor)
	level.Step = step
	return Hierarchy{Method: "direct", Levels: slices.Values([]*Level{level, {Graph: ground}})}
}
