// Package job is one run of rpcheb: it reads a system as the flags say, sets up its solver, and keeps the
// figures of the solves. SolveFile is a whole run for -b. Package dialogue drives a Job for --each.
package job

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// A Job holds a system, its solver, and how the solves went. Call ReadSystem and Prepare, or else Replace;
// then Solve any number of times; then Finish and Verdict.
type Job struct {
	*cli.Context
	// Solver is nil until one has been set up.
	Solver *linsys.Workspace

	// system and precond are the operand and any --precond, from when they are read until the solver is set up.
	system, precond *format.Chain
	size            size
	// server is the command of --via, or nil.
	server *external.Server
	// alwaysProves says that every solve reports bounds, whatever its goal.
	alwaysProves bool

	tally linsys.Tally
	// history is the first solve's residual after each iteration.
	history                        []float64
	started                        time.Time
	readTime, setupTime, solveTime time.Duration
}

// A size counts a system's unknowns and the edges of its graph.
type size struct{ unknowns, edges int }

func sizeOf(system *format.Chain) size {
	return size{unknowns: system.Problem.Unknowns, edges: system.Levels[0].Graph.Edges()}
}

// New starts the clock of a run.
func New(c *cli.Context) *Job {
	return &Job{Context: c, started: time.Now(), history: []float64{}}
}

// AlwaysProve has every later solve report bounds on its error, even if the goal needs none.
func (j *Job) AlwaysProve() {
	j.alwaysProves = true
	if j.Solver != nil {
		j.Solver.Accuracy.Prove = true
	}
}

// Solve returns x and a report for each column of a request. One that only applies the preconditioner has no reports.
func (j *Job) Solve(r *linsys.Request) ([][]float64, []refine.Report, error) {
	began := time.Now()
	j.followProgress(r.Columns())
	x, reports, err := j.Solver.Answer(context.Background(), r)
	j.tally.Add(j.Solver.Accuracy, reports...)
	j.solveTime += time.Since(began)
	return x, reports, j.explain(err)
}

// followProgress has the solver show and record its progress on a request of so many columns.
func (j *Job) followProgress(columns int) {
	j.Solver.OnApply = func(column int) {
		j.Meter("applying the preconditioner", column, columns)
		j.tally.Add(linsys.Accuracy{}, linsys.Applied())
	}
	j.Solver.OnIteration = func(column, iteration int, residual float64) {
		isFirstSolve := column == 0 && j.tally.Solves == 0
		if isFirstSolve {
			j.history = append(j.history, residual)
		}
		if columns == 1 {
			j.Progress("solving: iteration %d, residual %.1e", iteration, residual)
		} else {
			j.Progress("solving column %d of %d: iteration %d, residual %.1e", column+1, columns, iteration, residual)
		}
	}
}

// explain adds the file's name and a remedy to an error that is the matrix's fault.
func (j *Job) explain(err error) error {
	if errors.Is(err, refine.ErrIndefinite) {
		return fmt.Errorf("%s: %w; only a definite or a diagonally dominant matrix can be solved", cli.DisplayName(j.Operand()), err)
	}
	return err
}

// Finish records the run's figures, and ends any --via command.
func (j *Job) Finish() error {
	j.Stat("n", j.size.unknowns)
	j.Stat("edges", j.size.edges)
	j.Stat("levels", j.Solver.Levels())
	load.RecordTally(j.Context, &j.tally, j.Solver.Problem.Repaired)
	j.Stat("fallback", j.Solver.FellBack())
	j.Stat("condition", j.Solver.Condition())
	j.Stat("read_s", j.readTime.Seconds())
	j.Stat("setup_s", j.setupTime.Seconds())
	j.Stat("solve_s", j.solveTime.Seconds())
	j.Stat("work", j.Solver.Work())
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

// Verdict returns an error if any solve missed its accuracy, and gives notice if one settled for less than the default.
func (j *Job) Verdict() error { return load.Verdict(j.Context, &j.tally) }
