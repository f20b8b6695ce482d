package policy

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
	"github.com/sddkit/sddkit/internal/stages/elim"
)

// An autoPolicy makes the levels that a Chooser asks for, on one machine. It looks at adjacencies in T.
type autoPolicy[T graph.Real] struct {
	on *host.Host
	Options
	System
	chooser Chooser
	// depth is the number of the level in hand.
	depth int
	// isBelowSpool says that the level above it is spooled.
	isBelowSpool bool
}

// Rebuild returns the auto policy's levels for g alone. Of the options, only the seed and the sparsifier count.
func Rebuild(on *host.Host, g *graph.Graph, s System, effort Effort, o Options) (Hierarchy, error) {
	o = Options{Seed: o.Seed + uint64(effort), Sparsifier: o.Sparsifier}
	c := &format.Chain{Levels: []format.Level{{Graph: g}}}
	if err := o.LeaveSpool(on, c); err != nil {
		return Hierarchy{}, err
	}
	given := c.Levels
	if effort == Strongest && s.Deficit != nil && !s.Crossed {
		// Sampled elimination needs positive weights, so it works on the M-matrix that has only those.
		first := Level{Graph: g, Deficit: s.Deficit}
		given = []format.Level{{Graph: g, Step: &format.Sparsification{}}, {Graph: attractive(on, first.DifferenceForm(on))}}
	}
	return auto(on, given, s, effort, o), nil
}

// auto hands out the given levels, and then the policy's own.
func auto(on *host.Host, given []format.Level, s System, effort Effort, o Options) Hierarchy {
	chooser := Chooser{Effort: effort, Signed: s.Weights.Signed, Iterating: o.Coarse}
	chooser.MustSample = effort == Strongest && !IsDirect(given[0].Graph)
	given = slices.Clone(given)
	if s.FitsSingle() && effort != Strongest {
		p := &autoPolicy[float32]{on: on, Options: o, System: s, chooser: chooser}
		return Hierarchy{Method: "auto", Levels: p.levels(given)}
	}
	p := &autoPolicy[float64]{on: on, Options: o, System: s, chooser: chooser}
	return Hierarchy{Method: "auto", Levels: p.levels(given)}
}

// levels consumes the given ones.
func (p *autoPolicy[T]) levels(given []format.Level) iter.Seq[*Level] {
	return func(yield func(*Level) bool) {
		for p.depth < len(given)-1 {
			level := take(p.on, given, p.depth)
			p.pass(level, given[p.depth+1].Graph)
			if !yield(level) {
				return
			}
		}
		for next := take(p.on, given, p.depth).Graph; next != nil; {
			level := &Level{Graph: next}
			if !p.Crossed { // A crossed graph's deficit is too small to matter to the choice.
				level.Deficit = p.Deficit
			}
			level.Step, next = p.stepFrom(level)
			if next != nil {
				p.announce(p.depth+1, next, level.Step)
			}
			p.pass(level, next)
			if !yield(level) {
				return
			}
		}
	}
}

// pass plans a level whose step is chosen, and moves to the next graph, which is nil below the last.
func (p *autoPolicy[T]) pass(l *Level, next *graph.Graph) {
	p.advance(p.on, l, next)
	kind, size := steps.Of(l.Step), l.Graph.N+l.Graph.Edges()
	switch {
	case l.Graph.Spool != nil:
		l.Iteration.Steps = 1
		p.chooser.Iterating = true
	case l.Step != nil:
		l.Iteration.Steps = p.chooser.Descend(kind.Fidelity, size)
	case IsDirect(l.Graph):
		l.Iteration.Steps = 1
	default:
		l.Iteration.Steps = p.chooser.Smoothing(size)
	}
	if p.isBelowSpool && l.Graph.Spool == nil {
		l.Iteration.Steps = sparsifierSteps
	}
	p.isBelowSpool = l.Graph.Spool != nil
	p.chooser.Renumbered = p.chooser.Renumbered || kind.Order != nil
	p.depth++
}

// stepFrom returns a level's step and the next graph, or nil for the last level.
func (p *autoPolicy[T]) stepFrom(l *Level) (format.Step, *graph.Graph) {
	if p.Closed {
		return nil, nil
	}
	signs := &signs[T]{on: p.on, Level: l, unit: p.Weights.Unit(), seed: p.seed(), system: &p.System, options: &p.Options}
	switch move := p.chooser.Choose(signs); move {
	case Prune:
		return p.prune(l, signs.degrees)
	case Renumber:
		return p.renumber(l, signs.order)
	case AggregateByWeight, AggregateByDistance:
		return p.aggregate(l, move)
	case Sample:
		return p.sample(l)
	case Restrict:
		return p.restrict(l, signs)
	case Factor:
		return l.setFactor(p.on, signs.factor)
	case End:
	}
	return nil, nil
}

func (p *autoPolicy[T]) seed() uint64 { return random.Derive(p.Seed, p.depth+1) }

func (p *autoPolicy[T]) renumber(l *Level, order []int32) (format.Step, *graph.Graph) {
	l.forget()
	if p.depth == 0 {
		l.Order = order
	}
	return &format.Renumbering{Order: order}, graph.Renumbered(p.on, l.Graph, order)
}

func (p *autoPolicy[T]) prune(l *Level, degrees graph.Counts) (format.Step, *graph.Graph) {
	step, next := elim.Eliminate(p.on, l.Graph, elim.Options{MaxDegree: 2, Hasty: true, Degrees: degrees, Seed: p.seed()})
	p.chooser.Pruned(l.Graph.N, next.N)
	return step, next
}

func (p *autoPolicy[T]) sample(l *Level) (format.Step, *graph.Graph) {
	if p.chooser.Iterating { // Only the outer iteration multiplies by a graph that is eliminated.
		l.forget()
	}
	g := l.Graph
	mostDegree := max(sampledDegree, sampledFill*g.Edges()/g.Free())
	return elim.Eliminate(p.on, g, elim.Options{MaxDegree: mostDegree, Sample: true, Seed: p.seed()})
}

// aggregate makes a move, or the one that takes its place if that leaves too many aggregates.
func (p *autoPolicy[T]) aggregate(l *Level, move Move) (format.Step, *graph.Graph) {
	g, unit, crossed := l.Graph, p.Weights.Unit(), p.Crossed
	if p.depth > 0 && l.Deficit == nil { // An outside stage may have given any level negative edges.
		crossed = graph.Survey(p.on, g).Signed
	}
	strong := strongOf[T](p.on, l, unit)
	var step *format.Contraction
	var aggregates int
	switch {
	case move == AggregateByDistance:
		vectors := TestVectors(p.on, Filtered[T](p.on, l, unit), p.seed(), nil)
		step, aggregates = coarsen.GroupByDistance(p.on, cmp.Or(strong, adjacencyOf[T](p.on, l, unit)), vectors, crossed)
	case strong != nil:
		step, aggregates = coarsen.Group(p.on, strong, crossed)
	default:
		step, aggregates = coarsen.Group(p.on, neighboursOf[T](p.on, l, unit), crossed)
	}
	switch instead := Review(move, g.Free(), aggregates); instead {
	case move:
		return step, coarsen.Contract(p.on, g, step, aggregates)
	case Sample:
		l.forget() // Its layout was chosen for aggregation.
		return p.sample(l)
	default:
		return p.aggregate(l, instead)
	}
}
