package chain

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/solve"
)

// An engine is a chain made ready to correct a solution from its residual. The chain's
// leading exact steps are taken once, in float64, round an iteration on the graph that they leave.
type engine struct {
	solve.Node[float64]
	exact *kernel.Machine[float64]
	// outer is nil if every step is exact.
	outer solve.Outer
	// shortcut is nil unless the iteration's own matrix can check a solution.
	shortcut *solve.Shortcut
	// blocks says that the engine can take a block of vectors, in place.
	blocks bool
	// swept says that the iteration is on tiles, where rounding can hide a bottleneck.
	swept bool
	// depth and patience are for a solve.Run.
	depth, patience float64
	work            func() int64
}

// Iterations that eight digits may take before a stronger chain would be quicker, or is needed.
const (
	outsidePatience    = 150
	sweptPatience      = 300
	smootherPatience   = 1000
	autoPatience       = 100
	sparsifierPatience = 400
	requestedPatience  = 100000
	strongestPatience  = 5000
)

func newEngine[T graph.Real](s *Solver, b *builder[T], chebyshev bool) *engine {
	levels, exact, rough := b.chain.Levels, kernel.NewMachine[float64](s.on), b.machine
	e := &engine{exact: exact, blocks: !chebyshev && b.outside == nil, depth: solve.Resolution[T](), work: func() int64 { return exact.Work + rough.Work }}
	core := 0
	for s.deficit == nil && isExact(levels[core].Step) {
		core++
	}
	if g := levels[core].Graph; s.deficit == nil && levels[core].Step == nil && b.outside == nil && isDirect(g) {
		direct := &builder[float64]{workshop: &workshop[float64]{on: s.on, unit: b.unit}, machine: exact}
		e.Node = direct.last(g, solve.Layout{})
	} else if levels[core].Step == nil && b.sweeps(g) {
		e.outer, e.swept = solve.NewOuterSwept(any(rough).(*kernel.Machine[float32]), s.tilesOf(g)), true
		e.Node = solve.Node[float64]{Operator: e.outer, N: g.Free()}
	} else {
		b.linear = chebyshev
		system := b.system(core)
		if core == 0 && s.weights.Short && s.deficit == nil {
			e.shortcut = solve.NewShortcut(s.on, system.A)
		}
		e.outer = newOuter(s, b, system, core)
		e.Node = solve.Node[float64]{Operator: e.outer, Layout: system.A.Layout, N: system.A.N}
	}
	for level := core - 1; level >= 0; level-- {
		e.Node = around(exact, levels[level].Step, b.unit, solve.Layout{}, e.Node)
	}
	if e.patience = patienceOf(b, core, chebyshev); e.swept {
		e.patience = sweptPatience
	}
	return e
}

func patienceOf[T graph.Real](b *builder[T], core int, chebyshev bool) float64 {
	isSparsified := func(level format.Level) bool {
		_, ok := level.Step.(*format.Sparsification)
		return ok
	}
	switch {
	case b.outside != nil:
		return outsidePatience
	case b.chain.Plan.Method != "auto" || chebyshev:
		return requestedPatience
	case slices.ContainsFunc(b.chain.Levels, isSparsified): // Its user expects many cheap iterations.
		return sparsifierPatience
	case b.chain.Levels[core].Step == nil: // Eliminating an expander costs about as much.
		return smootherPatience
	}
	return autoPatience
}

func newOuter[T graph.Real](s *Solver, b *builder[T], system solve.System[T], level int) solve.Outer {
	if s.deficit != nil {
		system.Shortfall = make([]T, kernel.Length(system.A.N))
		for v, deficit := range s.deficit {
			system.Shortfall[system.A.Index(v)] = T(deficit / b.unit)
		}
	} else if double, ok := any(system).(solve.System[float64]); ok && b.linear {
		return solve.NewOuterChebyshev(double, b.interval(system, level, requestedPatience))
	}
	return solve.NewOuterCG(s.on, system)
}

func newBuilder[T graph.Real](s *Solver, c *format.Chain, shop *workshop[T]) *builder[T] {
	b := &builder[T]{workshop: shop, chain: c, machine: kernel.NewMachine[T](s.on), seed: s.options.Seed}
	if c == s.chain {
		b.outside = s.outside
	}
	return b
}
