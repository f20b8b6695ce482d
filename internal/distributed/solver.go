package distributed

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/mpi"
	"github.com/sddkit/sddkit/internal/precond"
	"github.com/sddkit/sddkit/internal/refine"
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

	// leastWork, if not zero, replaces the least that is worth a rank of its own.
	leastWork int
}

// A setup is what all the builders of one solver share.
type setup struct {
	Options
	weights graph.Weights
	// crossed is the system's isCrossed, if it is signed.
	crossed bool
	levels  int
	// mostWork is the most that gathering may leave to one rank.
	mostWork int
	// These count the matrix entries that are used.
	workspaces  []*precond.Workspace
	lastSolvers []*refine.Workspace
}

func (s *setup) announce(g *Graph, how string) { s.show(g.Ranges.Total(), g.Edges(), g.Size, how) }

func (s *setup) show(vertices int64, edges, ranks int, how string) {
	if s.OnLevel != nil {
		s.OnLevel(s.levels, vertices, edges, ranks, how)
	}
	s.levels++
}

// A Solver solves one system. Its vectors have a value for each of the vertices that the rank had when it was made.
type Solver struct {
	*setup
	Team
	*refine.Solver
	// given is the system without its graph, and first the number there of the rank's first vertex.
	given *System
	first int64
	// moves take the caller's vertices to the solver's, in turn, and flipped then marks those whose sign changes.
	moves     []*plan
	flipped   []bool
	null      *nullSpace
	workspace *refine.Workspace
}

// New consumes a system, and returns its solver.
func New(system *System, o Options) (*Solver, error) {
	if o.leastWork == 0 {
		o.leastWork = 1 << 14
	}
	g := system.Graph
	s := &Solver{setup: &setup{Options: o, weights: g.survey(), mostWork: g.work()/g.Size + 16*o.leastWork}, Team: g.Team, given: system, first: g.first()}
	system.Graph = nil
	if s.announce(g, "the system"); o.Parts != nil {
		moved, p := g.move(g.Size, func(v int) place { return place{rank: int(o.Parts[v])} })
		g, s.moves = moved, []*plan{p}
		s.announce(g, "by the given parts")
	}
	if s.weights.FitSingle() && system.deficit == nil {
		return s, start[float32](s, g)
	}
	return s, start[float64](s, g)
}

// start puts the system's vertices in their places, and makes its checks and its first preconditioner.
func start[T kernel.Real](s *Solver, g *Graph) error {
	b := newBuilder[T](s.setup, g)
	l := &level[T]{Graph: g, scale: 1 / s.weights.Unit()}
	if moved, p := b.arrange(l, s.Parts == nil); moved != nil {
		l, s.moves = b.level(moved, "by partitioning"), append(s.moves, p)
	}
	if s.null, s.flipped = findNullSpace(l.Graph, s.weights.Signed); s.flipped != nil {
		s.weights, l.interior, l.whole = l.survey(), nil, nil
	}
	if l.deficit = s.moved(s.given.deficit); l.deficit != nil {
		l.interior, l.whole = nil, nil
		if v, found := s.find(func(v int) bool { return l.deficit[v] != 0 && s.null.of(v) >= 0 }); found {
			return errShortComponent(s.given.names.Name(v))
		}
	}
	s.crossed = s.weights.Signed && l.isCrossed()
	system, fallbacks := checked(l.Graph, s.weights, s.null, certify.Options{Prove: s.Prove, Remainder: s.regularRemainder()}), s.fallbacks(l.Graph)
	own, budget := b.preconditioner(l)
	s.Solver = refine.Assemble(system, own, budget, fallbacks...)
	s.workspace = s.NewWorkspace(s.On)
	return nil
}

// regularRemainder returns the system's remainder but for its singular components, or nil if none is left.
func (s *Solver) regularRemainder() []float64 {
	remainder, left := s.moved(s.given.remainder), false
	for v, r := range remainder {
		if s.null.of(v) >= 0 {
			remainder[v] = 0
		} else if r != 0 {
			left = true
		}
	}
	if s.given.deficit, s.given.remainder = nil, nil; !s.Any(left) {
		return nil
	}
	return remainder
}

// moved takes values of the caller's vertices, or nil, to the solver's.
func (s *Solver) moved(values []float64) []float64 {
	for i := 0; i < len(s.moves) && values != nil; i++ {
		values = fetch(s.moves[i], values)
	}
	return values
}

// find returns the caller's global number of a vertex of the solver's that matches.
func (s *Solver) find(matches func(v int) bool) (int64, bool) {
	numbers := make([]float64, s.given.size)
	for v := range numbers {
		numbers[v] = float64(s.first) + float64(v)
	}
	least := math.Inf(1)
	for v, number := range s.moved(numbers) {
		if matches(v) {
			least = min(least, number)
		}
	}
	if least = -s.Max(-least); math.IsInf(least, 1) {
		return 0, false
	}
	return int64(least), true
}

// in consumes one of the caller's vectors, and returns it on the solver's vertices.
func (s *Solver) in(vector []float64) []float64 { return s.flip(s.moved(vector)) }

// out undoes in.
func (s *Solver) out(vector []float64) []float64 {
	s.flip(vector)
	for _, p := range slices.Backward(s.moves) {
		vector = newCarrier[float64](p).restore(make([]float64, len(p.owned)), vector)
	}
	return vector
}

func (s *Solver) flip(vector []float64) []float64 {
	for v := 0; v < len(vector) && s.flipped != nil; v++ {
		if s.flipped[v] {
			vector[v] = -vector[v]
		}
	}
	return vector
}

// Solve consumes b and any guess, and returns x with least norm. column picks the system's fixed values.
// Unless project is set, it refuses a b for which a singular system has no solution.
func (s *Solver) Solve(b, guess []float64, column int, project bool, goal refine.Goal) ([]float64, refine.Report, error) {
	origin, err := s.given.rightSide(s.Comm, b, column)
	if err != nil {
		return nil, refine.Report{}, err
	}
	b, origin.Low = s.in(b), s.in(origin.Low)
	if err := s.checkRange(b, project); err != nil {
		return nil, refine.Report{}, err
	}
	x := b
	if goal.Origins, goal.Warm = []certify.Origin{origin}, guess != nil; goal.Warm {
		x = s.in(s.given.withoutFixed(guess))
	}
	reports, err := s.workspace.Solve(context.Background(), [][]float64{x}, [][]float64{b}, goal)
	if err != nil {
		return nil, refine.Report{}, err
	}
	return s.given.solution(s.out(x), column), reports[0], nil
}

func (s *Solver) checkRange(b []float64, project bool) error {
	if s.null.count == 0 || project {
		return nil
	}
	type fault struct {
		root      int64
		sum, size float64
	}
	var own fault
	c, sum := s.null.outOfRange(b)
	if c >= 0 {
		own = fault{s.null.roots[c], sum * s.given.sign, s.null.sizes[c]}
	}
	f, found := mpi.FirstOf(s.Comm, own, c >= 0)
	if !found {
		return nil
	}
	v, _ := s.find(func(v int) bool { return s.null.of(v) >= 0 && s.null.roots[s.null.of(v)] == f.root })
	return fmt.Errorf("there is no solution: b sums to %.6g, not 0, with the signs of the null vector, on the component of %s (size %.0f), which has no ground; "+
		"balance b, or give --project for the least-squares solution", f.sum, s.given.names.Name(v), f.size)
}

// Levels returns the number of graphs that have been made. It is right on rank 0, and is not collective.
func (s *Solver) Levels() int { return s.levels }

// FellBack is a refine.Workspace's, and is not collective.
func (s *Solver) FellBack() bool { return s.workspace.FellBack() }

// Condition is a refine.Workspace's, and is not collective.
func (s *Solver) Condition() float64 { return s.workspace.Condition() }

// Work returns the number of matrix entries that all ranks have used so far.
func (s *Solver) Work() int64 {
	var entries int64
	for _, w := range s.workspaces {
		entries += w.Work()
	}
	for _, w := range s.lastSolvers {
		entries += w.Work()
	}
	return int64(s.Sum(float64(entries)))
}
