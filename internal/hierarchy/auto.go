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
	// weights are the first graph's.
	weights graph.Weights
	planner planner
	// depth is the number of the level in hand.
	depth int
	// iterating says that an inexact step lies above it, and renumbered that a renumbering does.
	iterating, renumbered bool
	// stalled says that only sampled elimination is left, and done that nothing is.
	stalled, done bool
}

func auto(on *host.Host, given []format.Level, weights graph.Weights, o Options) Hierarchy {
	if weights.FitSingle() {
		return (&autoPolicy[float32]{on: on, Options: o, weights: weights, done: o.Closed}).below(given)
	}
	return (&autoPolicy[float64]{on: on, Options: o, weights: weights, done: o.Closed}).below(given)
}

// Careful returns the auto policy's levels for g, chosen in float64.
func Careful(on *host.Host, g *graph.Graph, weights graph.Weights, seed uint64) Hierarchy {
	return (&autoPolicy[float64]{on: on, Options: Options{Seed: seed}, weights: weights}).below([]format.Level{{Graph: g}})
}

// Strongest returns sampled elimination alone, which is dear to build but suits any graph.
func Strongest(on *host.Host, g *graph.Graph, weights graph.Weights, seed uint64) Hierarchy {
	p := &autoPolicy[float64]{on: on, Options: Options{Seed: seed + 1}, weights: weights, stalled: !IsDirect(g)}
	return p.below([]format.Level{{Graph: g}})
}

// below hands out the given levels, and then its own.
func (p *autoPolicy[T]) below(given []format.Level) Hierarchy {
	given = slices.Clone(given)
	return Hierarchy{Method: "auto", Levels: func(yield func(*Level) bool) {
		for p.depth < len(given)-1 {
			if !yield(p.pass(take(p.on, given, p.depth))) {
				return
			}
		}
		for next := take(p.on, given, p.depth).Graph; next != nil; {
			level := &Level{Graph: next}
			if level.Step, next = p.choose(level); next != nil {
				p.announce(p.depth+1, next, level.Step)
			}
			if !yield(p.pass(level)) {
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
	const cached = 1 << 15
	g := l.Graph
	switch scattered := graph.IsScattered(g); {
	case p.stalled:
		return p.eliminateAll(l)
	case p.done || p.isSmall(g):
		return nil, nil
	case IsDirect(g):
		return p.aggregate(l)
	case hasWhiskers(p.on, g):
		return p.prune(g)
	case p.isExpanding(l, scattered && !p.iterating):
		return nil, nil
	case !p.iterating && !p.renumbered && scattered && g.N > cached:
		return p.renumber(l)
	case !p.iterating && isWellGrounded(p.on, p.adjacency(l)):
		return nil, nil
	}
	return p.aggregate(l)
}

// isSmall also wants few edges of a graph that is only part of a preconditioner, since its
// factor may be used many times in each iteration.
func (p *autoPolicy[T]) isSmall(g *graph.Graph) bool {
	return IsDirect(g) && (!p.iterating || g.Edges() <= 1500)
}

func (p *autoPolicy[T]) seed() uint64 { return random.Derive(p.Seed, p.depth+1) }

// adjacency makes a level's once, and leaves it there for the level's consumer.
func (p *autoPolicy[T]) adjacency(l *Level) *graph.Rows[T] {
	rows := Adjacency[T](p.on, l, p.weights.Unit())
	l.adjacency, l.unit = rows, p.weights.Unit()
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
func (p *autoPolicy[T]) prune(g *graph.Graph) (format.Step, *graph.Graph) {
	step, next := elim.Eliminate(p.on, g, elim.Options{MaxDegree: 2, Hasty: true, Seed: p.seed()})
	p.stalled = next.N*20 > g.N*19
	return step, next
}

func (p *autoPolicy[T]) eliminateAll(l *Level) (format.Step, *graph.Graph) {
	if p.stalled, p.done = false, true; p.iterating {
		l.adjacency = nil // Only the outer iteration multiplies by a graph that is eliminated.
	}
	return elim.Eliminate(p.on, l.Graph, elim.Options{MaxDegree: elim.AnyDegree, Sample: true, Seed: p.seed()})
}

func (p *autoPolicy[T]) aggregate(l *Level) (format.Step, *graph.Graph) {
	signed := p.weights.Signed
	if p.depth > 0 { // An outside stage may have given any level negative edges.
		signed = graph.Survey(p.on, l.Graph).Signed
	}
	step, aggregates := coarsen.Group(p.on, p.adjacency(l), signed)
	if stalled := aggregates*10 > l.Graph.Free()*7; stalled {
		return p.eliminateAll(l)
	}
	return step, coarsen.Contract(p.on, l.Graph, step, aggregates)
}
