package distributed

import (
	"cmp"
	"context"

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
}

// Solve consumes b and any guess, and returns x with least norm.
func (s *Solver) Solve(b, guess []float64, origin system.Origin, goal refine.Goal) ([]float64, refine.Report, error) {
	origin.Low = s.in(origin.Low)
	origin.Slack = s.in(origin.Slack)
	goal.Origins = []system.Origin{origin}
	goal.RowWeights = s.in(goal.RowWeights)
	b = moved(&s.placement, b)
	x := b
	guess = s.in(guess)
	if guess != nil {
		x, goal.Warm = guess, true
	}
	reports, err := s.workspace.Solve(context.Background(), [][]float64{x}, [][]float64{b}, goal)
	if err != nil {
		return nil, refine.Report{}, err
	}
	return s.out(x), reports[0], nil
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
