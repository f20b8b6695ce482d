package chain

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/elim"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/random"
	"github.com/sddkit/sddkit/internal/solve"
)

// A builder turns the levels of a finished chain into operators.
type builder[T graph.Real] struct {
	*workshop[T]
	chain   *format.Chain
	machine *kernel.Machine[T]
	seed    uint64
	// linear rules out inner conjugate gradients.
	linear bool
	// outside, if not nil, solves the last graph.
	outside *outsideSolver
	// contracted says that a contraction lies above the level in hand.
	contracted bool
}

// solver returns the operator that solves a level's graph for the level above.
func (b *builder[T]) solver(level int) solve.Node[T] {
	plan := b.chain.Plan.Levels[level]
	if (plan.Steps <= 1 && !plan.Chebyshev) || b.isSolved(level) {
		return b.preconditioner(level, solve.Layout{})
	}
	chebyshev, wasLinear := plan.Chebyshev || b.linear, b.linear
	b.linear = chebyshev
	system := b.system(level)
	b.linear = wasLinear
	node := solve.Node[T]{Layout: system.A.Layout, N: system.A.N}
	if steps := max(1, plan.Steps); chebyshev {
		node.Operator = solve.NewChebyshev(system, b.interval(system, level, steps), steps)
	} else {
		node.Operator = solve.NewConjugate(system, steps)
	}
	return node
}

// isSolved reports whether a level is the last, and needs no iteration.
func (b *builder[T]) isSolved(level int) bool {
	return b.chain.Levels[level].Step == nil && (b.outside != nil || isDirect(b.chain.Levels[level].Graph))
}

func (b *builder[T]) system(level int) solve.System[T] {
	a := b.laplacian(b.chain.Levels[level].Graph)
	return solve.System[T]{Machine: b.machine, A: a, Preconditioner: solve.InLayout(b.machine, b.preconditioner(level, a.Layout), a.Layout)}
}

// interval returns the plan's bounds on a level's spectrum, or measures them. A few steps
// cannot cover a wide interval, and do better on its upper part.
func (b *builder[T]) interval(system solve.System[T], level, steps int) solve.Interval {
	if plan := b.chain.Plan.Levels[level]; 0 < plan.Lower && plan.Lower <= plan.Upper {
		return solve.Interval{Lower: plan.Lower, Upper: plan.Upper}
	}
	lo, hi := solve.Spectrum(system, max(12, min(steps, 40)), random.Derive(b.seed, level))
	hi *= 1.1
	return solve.Interval{Lower: max(0.9*lo, hi/(1+1.5*float64(steps)*float64(steps))), Upper: hi}
}

// preconditioner returns a level's own operator, in the wanted layout if that costs nothing.
func (b *builder[T]) preconditioner(level int, wanted solve.Layout) solve.Node[T] {
	g := b.chain.Levels[level].Graph
	switch step := b.chain.Levels[level].Step.(type) {
	case nil:
		return b.last(g, wanted)
	case *format.Sparsification:
		return b.solver(level + 1)
	case *format.Contraction:
		// The first graph is visited once, and a second sweep there saves visits to all the others.
		sweeps := 1
		if !b.contracted {
			sweeps, b.contracted = 2, true
		}
		a := b.laplacian(g)
		return solve.NewCycle(b.machine, a, step, sweeps, b.solver(level+1))
	case *format.Cover:
		return solve.NewCover(b.machine, step, wanted, b.solver(level+1))
	default:
		return around(b.machine, step, b.unit, wanted, b.solver(level+1))
	}
}

// around returns the operator of an elimination or a renumbering.
func around[T graph.Real](m *kernel.Machine[T], step format.Step, unit float64, wanted solve.Layout, next solve.Node[T]) solve.Node[T] {
	switch step := step.(type) {
	case *format.Elimination:
		return solve.NewFactor(m, step, 1/unit, wanted, next)
	case *format.Renumbering:
		next.Layout = next.Before(m.On, step.Order)
		return next
	}
	panic(fmt.Sprintf("chain: no operator for %T", step))
}

func (b *builder[T]) last(g *graph.Graph, wanted solve.Layout) solve.Node[T] {
	switch {
	case b.outside != nil:
		return solve.Node[T]{Operator: outsideOperator[T]{b.outside}, N: g.Free()}
	case isDirect(g):
		factor, _ := elim.Eliminate(b.on, g, elim.Options{MaxDegree: elim.AnyDegree})
		return solve.NewFactor(b.machine, factor, 1/b.unit, wanted, solve.Node[T]{})
	}
	return solve.NewSmoother(b.machine, b.laplacian(g))
}
