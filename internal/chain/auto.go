package chain

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/coarsen"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/random"
)

// An autoPolicy picks, for each level, whichever kind of step the graph's signs say will pay.
type autoPolicy[T graph.Real] struct {
	Options
	chain *format.Chain
	shop  *workshop[T]
	// iterating says that an inexact step lies above the last graph.
	iterating bool
	done      bool
}

func finishAuto[T graph.Real](c *format.Chain, o Options, shop *workshop[T]) {
	p := &autoPolicy[T]{Options: o, chain: c, shop: shop}
	for _, level := range c.Levels[:len(c.Levels)-1] {
		p.iterating = p.iterating || !isExact(level.Step)
	}
	for !p.done && !p.isSmall(c.Last().Graph) {
		p.step(shop.on, c.Last().Graph)
	}
	shop.release()
	c.Plan = planSteps(c)
}

// isSmall also wants few edges of a graph that is only part of a preconditioner, since its
// factor may be used many times in each iteration.
func (p *autoPolicy[T]) isSmall(g *graph.Graph) bool {
	return isDirect(g) && (!p.iterating || g.Edges() <= 1500)
}

func (p *autoPolicy[T]) step(on *host.Host, g *graph.Graph) {
	if isDirect(g) {
		p.contract(on, g)
		return
	}
	const cached = 1 << 15
	switch scattered := isScattered(g); {
	case hasWhiskers(on, g):
		p.prune(on, g)
	case isExpanding(g, p.shop, p.seed(), scattered && !p.iterating):
		p.smooth(g)
	case !p.iterating && !p.isRenumbered() && scattered && g.N > cached:
		p.renumber(on, g)
	case !p.iterating && isWellGrounded(on, p.shop.adjacency(g)):
		p.smooth(g)
	default:
		p.contract(on, g)
	}
}

func (p *autoPolicy[T]) seed() uint64 { return random.Derive(p.Seed, len(p.chain.Levels)) }

func (p *autoPolicy[T]) isRenumbered() bool {
	for _, level := range p.chain.Levels {
		if _, ok := level.Step.(*format.Renumbering); ok {
			return true
		}
	}
	return false
}

func (p *autoPolicy[T]) smooth(g *graph.Graph) {
	if p.iterating || !p.shop.sweeps(g) {
		p.shop.willIterate(g)
	}
	p.done = true
}

func (p *autoPolicy[T]) renumber(on *host.Host, g *graph.Graph) {
	order := graph.BreadthFirst(on, p.shop.adjacency(g))
	p.shop.release()
	p.extend(p.chain, &format.Renumbering{Order: order}, graph.Renumbered(on, g, order))
	if p.Lean && p.shop.solving {
		dropEdges(&p.chain.Levels[len(p.chain.Levels)-2])
	}
}

// prune eliminates, exactly, the vertices that leave no more edges than they take.
func (p *autoPolicy[T]) prune(on *host.Host, g *graph.Graph) {
	p.shop.release()
	step, next := elim.Eliminate(on, g, elim.Options{MaxDegree: 2, Hasty: true, Seed: p.seed()})
	p.extend(p.chain, step, next)
	if stalled := next.N*20 > g.N*19; stalled {
		p.eliminateAll(on, next)
	}
}

func (p *autoPolicy[T]) eliminateAll(on *host.Host, g *graph.Graph) {
	if !p.iterating {
		p.shop.willIterate(g)
	}
	p.shop.release()
	step, next := elim.Eliminate(on, g, elim.Options{MaxDegree: elim.AnyDegree, Sample: true, Seed: p.seed()})
	p.extend(p.chain, step, next)
	p.done = true
}

func (p *autoPolicy[T]) contract(on *host.Host, g *graph.Graph) {
	signed := p.shop.signed
	if g != p.chain.Levels[0].Graph { // An outside stage may have given any level negative edges.
		signed = graph.Survey(on, g).Signed
	}
	step, groups := coarsen.Group(on, p.shop.adjacency(g), signed)
	if stalled := groups*10 > g.Free()*7; stalled {
		p.eliminateAll(on, g)
		return
	}
	p.extend(p.chain, step, coarsen.Contract(on, g, step, groups))
	if p.Lean && p.shop.solving && g != p.chain.Levels[systemLevel(p.chain)].Graph {
		g.Start, g.Weight = nil, nil // The adjacency has all that the solver needs.
	}
	p.shop.willIterate(g)
	p.iterating = true
}

// planSteps gives two inner steps to each graph that has only a rough preconditioner, wherever the
// work of one application still shrinks from level to level. Errors multiply over levels
// with one step, so the level after such a one may cost as much as the first.
func planSteps(c *format.Chain) *format.Plan {
	const shrink, mostSmoothing = 0.72, 4
	plan := &format.Plan{Method: "auto", Levels: make([]format.Iteration, len(c.Levels))}
	visits, first, budget, skipped := 1.0, 0.0, 0.0, false
	for i, level := range c.Levels {
		steps, work := 1, float64(level.Graph.Edges()+level.Graph.N)
		switch level.Step.(type) {
		case *format.Contraction, *format.Sparsification:
			if budget *= shrink; first == 0 {
				first, budget = work, work
			} else if skipped = 2*visits*work > budget && (!skipped || 2*visits*work > first); !skipped {
				steps = 2
			}
		case nil:
			if !isDirect(level.Graph) {
				steps = max(1, min(mostSmoothing, int(shrink*budget/(visits*work))))
			}
		}
		plan.Levels[i].Steps, visits = steps, visits*float64(steps)
	}
	return plan
}
