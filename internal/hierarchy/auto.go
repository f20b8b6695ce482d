package hierarchy

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/steps"
)

// An autoPolicy picks, for each level, whichever kind of step the graph's signs say will pay:
// aggregation multigrid where it can, a smoother alone where that suffices, and otherwise sampled elimination.
// It looks at adjacencies in T.
type autoPolicy[T graph.Real] struct {
	on *host.Host
	Options
	System
	effort  Effort
	planner planner
	// depth is the number of the level in hand.
	depth int
	// iterating says that an inexact step lies above it, and renumbered that a renumbering does.
	iterating, renumbered bool
	// stalled says that only sampled elimination is left, and done that nothing is.
	stalled, done bool
}

// cached is the number of vertices up to which their order matters little.
const cached = 1 << 15

// An Effort says how much the auto policy spends on a chain.
type Effort int

const (
	// Quick trusts a few cheap signs, and aggregates by the weights wherever that thins the graph.
	Quick Effort = iota
	// Measured aggregates every level by algebraic distance.
	Measured
	// Strongest starts with sampled elimination, which is dear but suits any graph.
	Strongest
)

// Rebuild returns the auto policy's levels for g alone.
func Rebuild(on *host.Host, g *graph.Graph, s System, effort Effort, seed uint64) Hierarchy {
	given := []format.Level{{Graph: g}}
	if effort == Strongest && s.Deficit != nil && !s.crossed {
		first := Level{Graph: g, Deficit: s.Deficit}
		given = []format.Level{{Graph: g, Step: &format.Sparsification{}}, {Graph: attractive(on, first.DifferenceForm(on))}}
	}
	return auto(on, given, s, effort, Options{Seed: seed + uint64(effort)})
}

func auto(on *host.Host, given []format.Level, s System, effort Effort, o Options) Hierarchy {
	stalled := effort == Strongest && !IsDirect(given[0].Graph)
	if s.FitsSingle() && effort != Strongest {
		return (&autoPolicy[float32]{on: on, Options: o, System: s, effort: effort, iterating: o.Coarse, done: o.Closed}).below(given)
	}
	return (&autoPolicy[float64]{on: on, Options: o, System: s, effort: effort, iterating: o.Coarse, done: o.Closed, stalled: stalled}).below(given)
}

// below hands out the given levels, and then its own.
func (p *autoPolicy[T]) below(given []format.Level) Hierarchy {
	given = slices.Clone(given)
	return Hierarchy{Method: "auto", Levels: func(yield func(*Level) bool) {
		for p.depth < len(given)-1 {
			if !yield(p.pass(p.advance(p.on, take(p.on, given, p.depth), given[p.depth+1].Graph))) {
				return
			}
		}
		for next := take(p.on, given, p.depth).Graph; next != nil; {
			level := &Level{Graph: next}
			if !p.crossed { // A crossed graph's deficit is too small to matter to the choice.
				level.Deficit = p.Deficit
			}
			if level.Step, next = p.choose(level); next != nil {
				p.announce(p.depth+1, next, level.Step)
			}
			if !yield(p.pass(p.advance(p.on, level, next))) {
				return
			}
		}
	}}
}

// pass plans a level whose step is chosen, and moves below it.
func (p *autoPolicy[T]) pass(l *Level) *Level {
	kind := steps.Of(l.Step)
	l.Iteration = p.planner.plan(l)
	p.depth, p.iterating, p.renumbered = p.depth+1, p.iterating || kind.Fidelity != steps.Exact, p.renumbered || kind.Order != nil
	return l
}

// choose returns a level's step and the next graph, or nil for the last level.
func (p *autoPolicy[T]) choose(l *Level) (format.Step, *graph.Graph) {
	g := l.Graph
	switch scattered := graph.IsScattered(g); {
	case p.stalled:
		return p.sample(l)
	case p.done || p.isSmall(g):
		return nil, nil
	case IsDirect(g):
		return p.aggregate(l)
	case !(l.Deficit != nil && p.Weights.Signed) && l.hasWhiskers(p.on):
		return p.prune(l)
	case p.effort == Quick && !p.iterating && !p.renumbered && p.suitsSmoother(l, scattered):
		return nil, nil
	case !p.iterating && !p.renumbered && scattered && g.N > cached:
		return p.renumber(l)
	case p.effort == Quick && !p.iterating && isWellGrounded(p.on, p.adjacency(l)):
		return nil, nil
	}
	return p.aggregate(l)
}

// suitsSmoother reports whether a smoother alone is worth a try. It is cheapest where neighbours are scattered, and levels dearest.
func (p *autoPolicy[T]) suitsSmoother(l *Level, scattered bool) bool {
	if scattered && l.Deficit == nil {
		return p.isExpanding(l, likely, true)
	}
	return p.isExpanding(l, firm, false)
}

// needsDistances reports whether a level is to be aggregated by algebraic distance. A network without
// geometry is, since pairs chosen by weight would keep most of its edges, and cross its bottlenecks.
func (p *autoPolicy[T]) needsDistances(l *Level) bool {
	switch g := l.Graph; {
	case p.effort != Quick:
		return true
	case IsDirect(g):
		return false
	case g.N > cached && (p.renumbered || p.iterating) && graph.FarShare(g) > 0.25:
		return true
	}
	return p.iterating && p.isExpanding(l, firm, false)
}

// isSmall also wants few edges of a graph that is only part of a preconditioner, since its
// factor may be used many times in each iteration.
func (p *autoPolicy[T]) isSmall(g *graph.Graph) bool {
	return IsDirect(g) && (!p.iterating || g.Edges() <= 1500)
}

func (p *autoPolicy[T]) seed() uint64 { return random.Derive(p.Seed, p.depth+1) }

// adjacency makes a level's once, and leaves it there for the level's consumer.
func (p *autoPolicy[T]) adjacency(l *Level) *graph.Rows[T] {
	rows := adjacency[T](p.on, l, p.Weights.Unit())
	l.adjacency, l.unit = rows, p.Weights.Unit()
	return rows
}

func (p *autoPolicy[T]) renumber(l *Level) (format.Step, *graph.Graph) {
	order := graph.BreadthFirst(p.on, p.adjacency(l))
	if l.adjacency = nil; p.depth == 0 {
		l.Order = order
	}
	return &format.Renumbering{Order: order}, graph.Renumbered(p.on, l.Graph, order)
}

// prune eliminates, exactly, the vertices that leave no more edges than they take.
func (p *autoPolicy[T]) prune(l *Level) (format.Step, *graph.Graph) {
	g := l.Graph
	step, next := elim.Eliminate(p.on, g, elim.Options{MaxDegree: 2, Hasty: true, Degrees: l.degrees, Seed: p.seed()})
	p.stalled = next.N*20 > g.N*19
	return step, next
}

// sample eliminates, with sampled cliques, up to a degree that keeps the factor within a multiple of the graph.
// That takes all of a mesh, and leaves the dense core of an expander.
func (p *autoPolicy[T]) sample(l *Level) (format.Step, *graph.Graph) {
	const leastDegree, mostFill = 32, 6
	if p.stalled = false; p.iterating {
		l.adjacency, l.stored = nil, nil // Only the outer iteration multiplies by a graph that is eliminated.
	}
	g := l.Graph
	return elim.Eliminate(p.on, g, elim.Options{MaxDegree: max(leastDegree, mostFill*g.Edges()/g.Free()), Sample: true, Seed: p.seed()})
}

// aggregate goes by the weights alone, which is cheap, unless the level needs distances.
func (p *autoPolicy[T]) aggregate(l *Level) (format.Step, *graph.Graph) {
	g, crossed := l.Graph, p.crossed
	if p.depth > 0 && l.Deficit == nil { // An outside stage may have given any level negative edges.
		crossed = graph.Survey(p.on, g).Signed
	}
	var step *format.Contraction
	aggregates := g.Free()
	isStalled := func() bool { return aggregates*10 > g.Free()*7 }
	if p.needsDistances(l) {
		p.effort = max(p.effort, Measured)
		rows, a := p.adjacency(l), Stored[T](p.on, l, p.Weights.Unit())
		l.stored = a
		step, aggregates = coarsen.GroupByDistance(p.on, rows, TestVectors(p.on, a, p.seed(), nil), crossed)
	}
	if isStalled() {
		step, aggregates = coarsen.Group(p.on, p.adjacency(l), crossed)
	}
	if isStalled() {
		return p.sample(l)
	}
	return step, coarsen.Contract(p.on, g, step, aggregates)
}
