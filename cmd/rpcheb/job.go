package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A job is one run: a system, its solver, and how the solves went.
type job struct {
	*cli.Context
	system, precond *format.Chain
	unknowns, edges int
	solver          *linsys.Workspace
	server          *external.Server
	// reportsBounds says that every solve needs them, whatever its goal.
	reportsBounds bool

	tally linsys.Tally
	// history is the first solve's residual after each iteration.
	history                        []float64
	started                        time.Time
	readTime, setupTime, solveTime time.Duration
}

func newJob(c *cli.Context) *job { return &job{Context: c, started: time.Now(), history: []float64{}} }

// solveFile solves for the columns of -b.
func (j *job) solveFile() error {
	loads, err := j.readLoads()
	if err != nil {
		return err
	}
	if err := j.prepare(); err != nil {
		return err
	}
	x, _, err := j.solve(loads.Request)
	if err != nil {
		return err
	}
	if err := loads.FindCurrents(j.solver, x); err != nil {
		return j.explain(err)
	}
	if err := j.finish(); err != nil {
		return err
	}
	j.Progress("writing the solution")
	if err := loads.Write(x); err != nil {
		return err
	}
	return load.Verdict(j.Context, &j.tally)
}

// readLoads reads the system, and meanwhile its right-hand sides.
func (j *job) readLoads() (*load.Loads, error) {
	rightSides := func() (*vecio.Vectors, error) { return nil, nil }
	if j.IsSet("rhs") {
		rightSides = cli.ReadAhead(j.String("rhs"), func(path string) (*vecio.Vectors, error) { return load.Vectors(j.Context, path) })
	}
	if err := j.readSystem(); err != nil {
		return nil, err
	}
	if boundary := j.system.Problem.Boundary; !j.IsSet("rhs") && (boundary == nil || len(boundary.Fixed) == 0) {
		return nil, cli.Usagef("no right-hand side: give one with -b FILE, or -b - for standard input, or hold some unknowns with --fix FILE")
	}
	b, err := rightSides()
	if err != nil {
		return nil, err
	}
	return load.NewLoads(j.Context, j.system, b)
}

func (j *job) readSystem() (err error) {
	if j.system, err = load.Chain(j.Context, j.Operand()); err != nil {
		return err
	}
	j.unknowns, j.edges = j.system.Problem.Unknowns, j.system.Levels[0].Graph.Edges()
	if usesOwnGraph := j.IsSet("precond") || external.Swapped(j.Context); !usesOwnGraph {
		j.system, err = load.ForProofs(j.Context, j.system)
		return err
	}
	if !j.IsSet("precond") {
		return nil
	}
	if j.precond, err = load.Companion(j.Context, j.String("precond")); err != nil {
		return err
	}
	if err := checkSameVertices(j.system, j.precond); err != nil {
		return fmt.Errorf("%s: %w; --precond needs a chain built for the same vertices, so run buildchain again", cli.DisplayName(j.String("precond")), err)
	}
	return nil
}

// checkSameVertices refuses another chain whose levels cannot precondition the system.
func checkSameVertices(system, other *format.Chain) error {
	p, q := system.Problem, other.Problem
	switch {
	case p.Unknowns != q.Unknowns:
		return fmt.Errorf("it has %d unknowns, and the system %d", q.Unknowns, p.Unknowns)
	case len(p.Labels)+len(p.Numbers) > 0 && len(q.Labels)+len(q.Numbers) > 0 && (!slices.Equal(p.Labels, q.Labels) || !slices.Equal(p.Numbers, q.Numbers)):
		return errors.New("its labels differ from the system's, or first appear in another order")
	case !slices.Equal(freeVertices(p), freeVertices(q)):
		return errors.New("other unknowns are fixed or shorted in it than in the system")
	case q.Singular > 0 && (p.Singular != q.Singular || !slices.Equal(p.Component, q.Component)):
		return errors.New("its components, or which of them are grounded, differ from the system's")
	}
	return nil
}

func freeVertices(p *format.Problem) []int32 {
	if p.Boundary == nil {
		return nil
	}
	return p.Boundary.Vertex
}

// prepare makes the solver, once everything has been read.
func (j *job) prepare() error {
	began := time.Now()
	j.readTime = cmp.Or(j.readTime, began.Sub(j.started))
	asked, err := stage.PolicyOf(j.Context)
	if err != nil {
		return err
	}
	levels, c := cmp.Or(j.precond, j.system), j.Context
	asked.Seed, asked.OnLevel = j.Seed(), func(level int, g *format.Graph, from format.Step) { stage.ShowLevel(c, level, g, from) }
	options := linsys.Options{Options: refine.Options{Policy: asked, Outer: j.String("outer"), Precond: j.precond}, Goal: load.Goal(c), Reusable: j.Bool("each")}
	if j.Bool("apply") {
		options.Outer = "none"
	}
	options.Goal.Prove = options.Goal.Prove || j.reportsBounds
	options.NoFallback = j.Bool("no-fallback")
	options.OnFallback = j.fallbackReporter(len(levels.Levels) > 1 || external.Swapped(c) || j.IsSet("precond") || asked.Method != "auto")
	if external.Swapped(c) {
		if j.server, err = external.StartServer(c, levels); err != nil {
			return err
		}
		options.Last = j.server.Solve
	}
	stage.WarnIfFinished(c, levels)
	stage.WarnOfUnusedTree(c, levels, asked)
	stage.ShowLevels(c, levels, 0)
	system := j.system
	j.system, j.precond = nil, nil // The solver keeps what it needs.
	solver, err := linsys.New(context.Background(), j.Host, system, options)
	if err = checkAccuracy(c, solver, err); err != nil {
		return err
	}
	j.solver, j.setupTime = solver.NewWorkspace(j.Host), j.setupTime+time.Since(began)
	return nil
}

// fallbackReporter returns the function that announces a change to a stronger chain.
// A user who chose the levels must know that they did not do the work.
func (j *job) fallbackReporter(usersChoice bool) func() {
	say := j.Verbose
	if usersChoice {
		say = j.Notice
	}
	return func() {
		say("these levels converge poorly; going on with a stronger chain (--no-fallback keeps them)")
		j.Progress("building a stronger chain")
	}
}

// solve answers a request. That of --apply gives no reports.
func (j *job) solve(r *linsys.Request) ([][]float64, []refine.Report, error) {
	defer func(began time.Time) { j.solveTime += time.Since(began) }(time.Now())
	j.solver.OnApply = func(column int) {
		j.Meter("applying the preconditioner", column, r.Columns())
		j.tally.Add(linsys.Accuracy{}, linsys.Applied())
	}
	j.solver.OnIteration = func(column, iteration int, residual float64) {
		if column == 0 && j.tally.Solves == 0 {
			j.history = append(j.history, residual)
		}
		if r.Columns() == 1 {
			j.Progress("solving: iteration %d, residual %.1e", iteration, residual)
		} else {
			j.Progress("solving column %d of %d: iteration %d, residual %.1e", column+1, r.Columns(), iteration, residual)
		}
	}
	x, reports, err := j.solver.Answer(context.Background(), r)
	j.tally.Add(j.solver.Accuracy, reports...)
	return x, reports, j.explain(err)
}

func (j *job) explain(err error) error {
	if errors.Is(err, refine.ErrIndefinite) {
		return fmt.Errorf("%s: %w; only a definite or a diagonally dominant matrix can be solved", cli.DisplayName(j.Operand()), err)
	}
	return err
}

// finish ends the --via command, and records the run's figures.
func (j *job) finish() error {
	j.Stat("n", j.unknowns)
	j.Stat("edges", j.edges)
	j.Stat("levels", j.solver.Levels())
	load.RecordTally(j.Context, &j.tally, j.solver.Problem.Repaired)
	j.Stat("fallback", j.solver.FellBack())
	j.Stat("condition", j.solver.Condition())
	j.Stat("read_s", j.readTime.Seconds())
	j.Stat("setup_s", j.setupTime.Seconds())
	j.Stat("solve_s", j.solveTime.Seconds())
	j.Stat("work", j.solver.Work())
	j.Stat("history", j.history)
	j.Verbose("read in %.3f s, set up in %.3f s, solved in %.3f s", j.readTime.Seconds(), j.setupTime.Seconds(), j.solveTime.Seconds())
	if !j.Bool("apply") {
		j.Verbose("%s", j.tally.Summary())
	}
	if j.server != nil {
		return j.server.Close()
	}
	return nil
}

// checkAccuracy takes a set-up's outcome. It refuses flags that ask what cannot be proved, and announces an unusual default.
func checkAccuracy(c *cli.Context, solver *linsys.Solver, err error) error {
	if errors.Is(err, linsys.ErrUnprovable) {
		return cli.Usagef("%v", err)
	}
	if err == nil && solver.Accuracy.Notice != "" {
		c.Notice("%s", solver.Accuracy.Notice)
	}
	return err
}
