package distributed

import (
	"cmp"
	"context"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// Options says how a solver is set up.
type Options struct {
	Seed uint64
	// Parts, if not nil, has the rank that is to own each vertex. It replaces the solver's own partitioning.
	Parts []int32
	// Prove says that solves will want proofs. Their forest is then made before the levels take up memory.
	Prove bool
	// NoFallback keeps every solve on the first levels.
	NoFallback bool
	// OnLevel, if not nil, hears of each level on the ranks that hold it, which always include rank 0.
	OnLevel func(level int, vertices int64, edges, ranks int, how string)
	// OnFallback, if not nil, is called when the solver starts to build stronger levels.
	OnFallback func()

	// leastWork, if not zero, replaces the constant of that name.
	leastWork int
}

// A setup is what all the builders of one solver share.
type setup struct {
	Options
	system policy.System
	levels int
	// rebuilds says that the first preconditioner has been given up.
	rebuilds bool
	// mostWork is the most that gathering may leave to one rank.
	mostWork int
	// Work adds up the matrix entries that these have used.
	workspaces      []*precond.Workspace
	coarsestSolvers []*refine.Workspace
}

// announce counts a new level, and tells OnLevel of it.
func (s *setup) announce(g *Graph, how string) { s.show(g.Ranges.Total(), g.Edges(), g.Size, how) }

func (s *setup) show(vertices int64, edges, ranks int, how string) {
	if s.OnLevel != nil {
		s.OnLevel(s.levels, vertices, edges, ranks, how)
	}
	s.levels++
}

// A Solver solves one rank's part of a chain's first graph. Its vectors are that graph's, with room for the ghosts.
type Solver struct {
	*setup
	Team
	*refine.Solver
	placement
	workspace *refine.Workspace
	// whole gathers the system on rank 0, when it is first called. It is nil if no solve may turn to that.
	whole func() *wholeSystem
}

// New returns the solver of a system that was reduced on a Share. It keeps nothing of the graph.
func New(r linsys.Reduced, o Options) *Solver {
	o.leastWork = cmp.Or(o.leastWork, leastWork)
	g, where := graphOf(r)
	s := &Solver{Team: g.Team, placement: where}
	s.setup = &setup{Options: o, system: g.describe(), mostWork: g.work()/g.Size + 16*o.leastWork}
	r.Chain = &format.Chain{Problem: r.Chain.Problem}
	s.announce(g, "the system")
	if o.Parts != nil {
		moved, p := g.move(g.Size, func(v int) destination { return destination{rank: int(o.Parts[v])} })
		g = moved
		s.moves = []*exchange{p}
		s.announce(g, "by the given parts")
	}
	if s.system.FitsSingle() {
		start[float32](s, g, r)
	} else {
		start[float64](s, g, r)
	}
	return s
}

// graphOf returns a system's graph, in the distribution in which it was read.
func graphOf(r linsys.Reduced) (*Graph, placement) {
	where := placement{share: r.Ranks.(*Share)}
	g := where.share.Split(r.Chain.Levels[0].Graph)
	g.deficit = where.in(r.Chain.Problem.Shortfall)
	return g, where
}

// start rebalances the system, and makes its checks and its first preconditioner.
func start[T kernel.Real](s *Solver, g *Graph, r linsys.Reduced) {
	b := newBuilder[T](s.setup, g.On, policy.Quick)
	l := &level[T]{Graph: g, scale: 1 / s.system.Weights.Unit()}
	if moved, p := b.rebalance(l, s.Parts == nil); moved != nil {
		l = b.level(moved, "by partitioning")
		s.moves = append(s.moves, p)
	}
	system := s.checked(l.Graph, s.system.Weights, r, s.Prove)
	stronger := rebuilder{s.setup, l.Graph}
	own := b.preconditioner(l)
	fallbacks := refine.Fallbacks{Budget: policy.AutoBudget, Disabled: s.NoFallback, OnStart: s.OnFallback}
	if b.isSmoother {
		fallbacks.Budget = policy.SmootherBudget
	}
	s.Solver = refine.Assemble(system, own, stronger, fallbacks)
	s.ProbeSeed = random.Derive(s.Seed, s.Rank)
	s.workspace = s.NewWorkspace(s.On)
	if work := stronger.graph.work(); !s.NoFallback && work <= work/s.Size+mostGathered*s.leastWork {
		s.whole = sync.OnceValue(func() *wholeSystem { return s.gatherWhole(stronger.graph, r) })
	}
}

// Solve consumes any guess, and returns x with least norm.
func (s *Solver) Solve(b, guess []float64, origin system.Origin, goal refine.Goal) ([]float64, refine.Report, error) {
	c := s.column(b, guess, origin, goal)
	report, err := c.solve(s.workspace)
	if s.whole == nil || !goal.WantsWholeGraph(report, err) {
		return s.out(c.x), report, err
	}
	if goal.MaxIter > 0 {
		goal.MaxIter -= report.Iterations
	}
	x, finished, err := s.whole().solve(b, origin, goal)
	finished.Iterations += report.Iterations
	return x, finished, err
}

// A column is one right-hand side, with its goal and the room for its solution, in some distribution.
type column struct {
	x, b []float64
	goal refine.Goal
}

func (p *placement) column(b, guess []float64, origin system.Origin, goal refine.Goal) column {
	origin.Low = p.in(origin.Low)
	origin.Slack = p.in(origin.Slack)
	goal.Origins = []system.Origin{origin}
	goal.RowWeights = p.in(goal.RowWeights)
	c := column{b: moved(p, b), x: p.in(guess), goal: goal}
	c.goal.Warm = c.x != nil
	if !c.goal.Warm {
		c.x = make([]float64, len(c.b))
	}
	return c
}

func (c column) solve(w *refine.Workspace) (refine.Report, error) {
	reports, err := w.Solve(context.Background(), [][]float64{c.x}, [][]float64{c.b}, c.goal)
	if err != nil {
		return refine.Report{}, err
	}
	return reports[0], nil
}

// Ranks implements linsys.Machines, for systems that were reduced on a Share.
type Ranks struct{}

// Provable implements linsys.Machines.
func (Ranks) Provable(r linsys.Reduced) bool {
	g, where := graphOf(r)
	return where.checked(g, g.survey(), r, false).Provable(g.On)
}

// Solve implements linsys.Machines.
func (Ranks) Solve(r linsys.Reduced, columns [][]float64, goal refine.Goal) (err error) {
	solver := New(r, Options{})
	for j := 0; j < len(columns) && err == nil; j++ {
		var x []float64
		x, _, err = solver.Solve(columns[j], nil, system.Origin{}, goal)
		copy(columns[j], x)
	}
	return err
}

// Levels returns the number of graphs that have been made. It is right on rank 0, and is not collective.
func (s *Solver) Levels() int { return s.levels }

// FellBack reports whether any solve has left the first levels. It is not collective.
func (s *Solver) FellBack() bool { return s.workspace.FellBack() }

// Condition estimates the condition number under those levels, or is NaN. It is not collective.
func (s *Solver) Condition() float64 { return s.workspace.Condition() }

// Work returns the number of matrix entries that all ranks have used so far.
func (s *Solver) Work() int64 {
	var entries int64
	for _, w := range s.workspaces {
		entries += w.Work()
	}
	for _, w := range s.coarsestSolvers {
		entries += w.Work()
	}
	return int64(s.Sum(float64(entries)))
}
