package main

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/ranks/distributed"
	"github.com/sddkit/sddkit/internal/ranks/rankio"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A job is one rank's part in a run. Its methods are collective, and fail on all ranks or on none.
type job struct {
	*cli.Context
	team   distributed.Team
	reader *rankio.Reader

	problem  *rankio.Problem
	names    *rankio.Names
	parts    []int32
	accuracy linsys.Accuracy
	// The solutions replace b's columns. guesses is nil without --x0.
	b       *rankio.Vectors
	guesses [][]float64
	// sides has b's columns on the system's graph.
	sides  []*system.RightSide
	solver *distributed.Solver

	figures
}

func newJob(c *cli.Context, team distributed.Team) *job {
	reader := &rankio.Reader{Team: team, Open: c.Open, Options: *load.ReadingOptions(c), Log: c, Strict: c.Bool("strict")}
	reader.CheckStream = func(was format.Reading, name string) error { return load.CheckStreamFlags(c, was, name) }
	return &job{Context: c, team: team, reader: reader, figures: figures{history: []float64{}}}
}

func (j *job) run() error {
	if err := j.onFirst(j.CheckOutputs); err != nil {
		return err
	}
	for _, phase := range []struct {
		work func() error
		cost *cost
	}{{j.read, &j.reading}, {j.prepare, &j.settingUp}, {j.solve, &j.solving}, {j.write, &j.writing}} {
		began, sent := time.Now(), *j.team.Traffic
		if err := phase.work(); err != nil {
			return err
		}
		*phase.cost = cost{time.Since(began), j.team.Traffic.Since(sent)}
	}
	j.record()
	return load.Verdict(j.Context, &j.tally)
}

// onFirst has rank 0 do something that may fail.
func (j *job) onFirst(work func() error) (err error) {
	if j.team.Rank == 0 {
		err = work()
	}
	return j.team.Agree(err)
}

func (j *job) read() (err error) {
	conditions := rankio.Conditions{Ground: j.String("ground"), Fix: j.String("fix")}
	options := system.Options{Compensate: j.Bool("compensate"), Laplacian: j.String("laplacian")}
	if j.problem, err = j.reader.Problem(j.Operands(), conditions, options, linsys.MayProve(load.Goal(j.Context))); err != nil {
		return err
	}
	j.names = j.problem.Names
	if err := j.readLoads(); err != nil {
		return err
	}
	if j.IsSet("parts") {
		if j.parts, err = j.reader.Parts(j.String("parts"), j.names); err != nil {
			return err
		}
		j.parts = j.problem.Parts(j.parts)
	}
	j.edges, j.repaired = j.problem.Edges(), j.problem.Chain.Problem.Repaired
	if j.b.Form = vecio.Form(j.String("output"), j.b.Form); j.b.Form == "npy" {
		return j.onFirst(func() error { return j.RefuseTerminal("a .npy array") })
	}
	return nil
}

// about names a flag's file in an error.
func (j *job) about(flag string, err error) error {
	return fmt.Errorf("%s: %w", cli.DisplayName(j.String(flag)), err)
}

// readLoads reads b, the fixed values and the guesses. Each has one column, or as many as the others.
func (j *job) readLoads() (err error) {
	if j.b = (&rankio.Vectors{Columns: [][]float64{make([]float64, j.names.Len())}, Form: "txt", Flat: true}); j.IsSet("rhs") {
		if j.b, err = j.reader.Vectors(j.String("rhs"), j.names); err != nil {
			return err
		}
	}
	p := j.problem.Chain.Problem
	j.b.Columns = repeated(j.b.Columns, linsys.FixedColumns(p))
	if err := j.reduceLoads(); err != nil {
		return j.about("rhs", err)
	}
	if !j.IsSet("x0") {
		return nil
	}
	guesses, err := j.reader.Vectors(j.String("x0"), j.names)
	if err != nil {
		return err
	}
	if j.guesses = repeated(guesses.Columns, len(j.b.Columns)); len(j.guesses) != len(j.b.Columns) {
		return j.about("x0", fmt.Errorf("it has %d columns, and the right-hand side %d; give it as many, or one", len(j.guesses), len(j.b.Columns)))
	}
	return nil
}

// reduceLoads consumes b's columns, and refuses one that has no solution.
func (j *job) reduceLoads() error {
	values, err := linsys.FixedValues(j.problem.Chain.Problem, len(j.b.Columns))
	if err != nil {
		return err
	}
	j.sides = make([]*system.RightSide, len(j.b.Columns))
	for k, b := range j.b.Columns {
		j.sides[k], err = j.problem.RightSide(b, values[k], j.Bool("project"))
		if err != nil && len(j.sides) > 1 {
			return fmt.Errorf("column %d: %w", k+1, err)
		} else if err != nil {
			return err
		}
		j.b.Columns[k] = nil
	}
	return nil
}

// repeated turns a single column into as many as wanted.
func repeated(columns [][]float64, wanted int) [][]float64 {
	for single := len(columns) == 1; single && len(columns) < wanted; {
		columns = append(columns, slices.Clone(columns[0]))
	}
	return columns
}

func (j *job) prepare() (err error) {
	asked := load.Goal(j.Context)
	j.solver = distributed.New(j.problem.TakeGraph(), distributed.Options{
		Seed: j.Seed(), Parts: j.parts, NoFallback: j.Bool("no-fallback"), Prove: linsys.MayProve(asked) || asked.Prove,
		OnLevel: func(level int, vertices int64, edges, ranks int, how string) {
			j.Verbose("level %d: %d vertices, %d edges, on %s (%s)", level, vertices, edges, linsys.Count(ranks, "rank"), how)
		},
		OnFallback: func() { j.Verbose("these levels converge poorly; going on with stronger ones") },
	})
	if j.accuracy, err = linsys.AccuracyOf(j.Host, j.solver.Solver, asked); err != nil {
		return cli.Usagef("%v", err)
	} else if j.accuracy.Notice != "" {
		j.Notice("%s", j.accuracy.Notice)
	}
	return nil
}

func (j *job) solve() error {
	goal := j.accuracy.Goal
	goal.OnIteration = func(_, iteration int, residual float64) {
		if j.tally.Solves == 0 {
			j.history = append(j.history, residual)
		}
		j.Progress("solving: iteration %d, residual %.1e", iteration, residual)
	}
	for k, side := range j.sides {
		j.sides[k] = nil
		var guess []float64
		if j.guesses != nil {
			guess, j.guesses[k] = j.guesses[k], nil
		}
		x, report, err := j.problem.Solve(j.solver, side, guess, goal)
		switch {
		case errors.Is(err, refine.ErrIndefinite):
			return fmt.Errorf("%s: %w; only a definite or a diagonally dominant matrix can be solved", cli.DisplayName(j.Operand()), err)
		case err != nil:
			return err
		}
		j.b.Columns[k] = x
		j.tally.Add(j.accuracy, report)
	}
	j.levels, j.work, j.fellBack, j.condition = j.solver.Levels(), j.solver.Work(), j.solver.FellBack(), j.solver.Condition()
	j.solver = nil
	return nil
}

// write has rank 0 open the output, and tell the others whether it could.
func (j *job) write() error {
	write := func(w io.Writer) error {
		if err := j.team.Agree(nil); err != nil {
			return err
		}
		return rankio.Write(j.team, w, j.b, j.names)
	}
	if j.team.Rank > 0 {
		return j.team.Agree(write(nil))
	}
	opened := false
	err := j.Output(func(w io.Writer) error {
		opened = true
		return write(w)
	})
	if !opened {
		err = j.team.Agree(err)
	}
	return j.team.Agree(err)
}
