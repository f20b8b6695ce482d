package chain

import (
	"errors"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/solve"
)

// A Solver solves the first graph of a chain. It is not for use by several goroutines at once.
type Solver struct {
	on      *host.Host
	options Options
	chain   *format.Chain
	// graph loses its edges to the tiles in a lean solver, until wholeGraph is called.
	graph *graph.Graph
	// order takes the caller's vertices to graph's.
	order   order
	weights graph.Weights
	deficit []float64
	null    *solve.NullSpace
	outside *outsideSolver

	// Whatever follows is made when it is first needed.
	engines map[engineKey]*engine
	tiles   *graph.Tiles
	checker *solve.Checker
	prover  *solve.Prover
	linear  *linearOperator
	room    room
}

// A rung is an engine's place in the order in which a column tries them.
type rung int

const (
	// planned is the chain's own engine.
	planned rung = iota
	// careful takes over from sweeps, with the same kind of chain in float64 and on slices.
	careful
	// strongest is sampled elimination alone, which is dear to build but suits any graph.
	strongest
)

type engineKey struct {
	rung      rung
	chebyshev bool
}

// NewSolver prepares to solve c's first graph, and finishes c if it has no plan.
func NewSolver(on *host.Host, c *format.Chain, o Options) (*Solver, error) {
	g := c.Levels[0].Graph
	s := &Solver{
		on: on, options: o, chain: c, graph: g, weights: graph.Survey(on, g), deficit: c.Problem.Shortfall,
		null: &solve.NullSpace{Count: c.Problem.Singular, Component: c.Problem.Component}, engines: map[engineKey]*engine{},
	}
	if o.Precond != nil {
		if err := s.borrow(o.Precond); err != nil {
			return nil, err
		}
	}
	if o.Last != nil {
		s.outside = newOutsideSolver(on, s.chain.Last().Graph, s.weights.Unit(), o.Last)
		if s.chain.Plan == nil {
			s.chain.Plan = planSteps(s.chain)
		}
	}
	if fitsSingle(s.weights) {
		return s, prepare[float32](s)
	}
	return s, prepare[float64](s)
}

// ForGraph returns a solver of g, with a chain of its own.
func ForGraph(on *host.Host, g *graph.Graph, seed uint64) (*Solver, error) {
	return NewSolver(on, bare(on, g), Options{Seed: seed})
}

// bare returns the chain of g alone.
func bare(on *host.Host, g *graph.Graph) *format.Chain {
	null := nullSpaceOf(on, g)
	problem := &format.Problem{Unknowns: g.Free(), Singular: null.Count, Component: null.Component}
	return &format.Chain{Problem: problem, Levels: []format.Level{{Graph: g}}}
}

// borrow puts another chain below the first graph, as if its first graph were a sparsifier.
func (s *Solver) borrow(other *format.Chain) error {
	if other.Levels[0].Graph.Free() != s.graph.Free() {
		return errors.New("the preconditioner's chain was built for other vertices")
	}
	if other.Plan == nil && s.options.Last == nil {
		if err := Finish(s.on, other, s.options); err != nil {
			return err
		}
	}
	s.chain = &format.Chain{Levels: slices.Concat([]format.Level{{Graph: s.graph, Step: &format.Sparsification{}}}, other.Levels)}
	if other.Plan != nil {
		s.chain.Plan = &format.Plan{Method: other.Plan.Method, Levels: slices.Concat([]format.Iteration{{}, {}}, other.Plan.Levels[1:])}
	}
	return nil
}

// prepare finishes the chain, and makes the engine that a solve uses unless told otherwise.
func prepare[T graph.Real](s *Solver) error {
	// Only conjugate gradients on a dominant matrix, under the auto policy, may work in float32.
	shop := newWorkshop[T](s.on, s.weights, s.deficit == nil && s.outside == nil)
	if s.chain.Plan == nil {
		s.graph = nil // A lean policy may drop it.
		if err := finish(s.chain, s.options, shop); err != nil {
			return err
		}
		s.graph = s.chain.Levels[0].Graph
	}
	if s.chain.Plan.Method == "auto" && !s.chain.Plan.Levels[0].Chebyshev && shop.solving {
		s.skipRenumbering()
		s.engines[engineKey{}] = newEngine(s, newBuilder(s, s.chain, shop), false)
	} else {
		s.engine(engineKey{chebyshev: s.chain.Plan.Levels[0].Chebyshev})
	}
	if s.options.Lean {
		s.emptyLevels()
	}
	return nil
}

// engine returns one that prepare has made, or makes one in float64.
func (s *Solver) engine(key engineKey) *engine {
	if s.engines[key] == nil {
		c, shop := s.chain, newWorkshop[float64](s.on, s.weights, true)
		switch key.rung {
		case planned:
		case careful:
			c = &format.Chain{Levels: []format.Level{{Graph: s.wholeGraph()}}}
			finishAuto(c, Options{Seed: s.options.Seed}, shop)
		case strongest:
			c = s.strongestChain(shop)
		}
		if s.engines[key] = newEngine(s, newBuilder(s, c, shop), key.chebyshev); key.rung == strongest {
			s.engines[key].patience = strongestPatience
		}
	}
	return s.engines[key]
}

func (s *Solver) strongestChain(shop *workshop[float64]) *format.Chain {
	if s.options.OnFallback != nil {
		s.options.OnFallback()
	}
	c := &format.Chain{Levels: []format.Level{{Graph: s.wholeGraph()}}}
	if !isDirect(s.graph) {
		policy := &autoPolicy[float64]{Options: Options{Seed: s.options.Seed + 1}, chain: c, shop: shop}
		policy.eliminateAll(s.on, s.graph)
	}
	c.Plan = planSteps(c)
	return c
}

// emptyLevels frees everything in the chain but the first graph.
func (s *Solver) emptyLevels() {
	for i := range s.chain.Levels {
		level := &s.chain.Levels[i]
		if level.Step, level.Tree = nil, nil; level.Graph != s.graph {
			*level.Graph = graph.Graph{N: level.Graph.N, Ground: level.Graph.Ground}
		}
	}
}

// Levels returns the number of graphs in the chain.
func (s *Solver) Levels() int {
	if s.order != nil {
		return len(s.chain.Levels) + 1
	}
	return len(s.chain.Levels)
}

// Work returns the number of matrix entries that have been used so far.
func (s *Solver) Work() (entries int64) {
	for _, e := range s.engines {
		entries += e.work()
	}
	if s.linear != nil {
		entries += s.linear.machine.Work
	}
	return entries
}

func (s *Solver) outsideError() error {
	if s.outside == nil {
		return nil
	}
	return s.outside.err
}
