package job

import (
	"cmp"
	"context"
	"errors"
	"time"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// Prepare sets up the solver of the system that has been read.
func (j *Job) Prepare() error {
	began := time.Now()
	if j.readTime == 0 { // Only the first set-up ends the reading.
		j.readTime = began.Sub(j.started)
	}
	asked, err := stage.PolicyOf(j.Context)
	if err != nil {
		return err
	}
	levels := cmp.Or(j.precond, j.system)
	options := j.solverOptions(asked, levels)
	if external.Swapped(j.Context) {
		if err := options.Policy.LeaveSpool(j.Host, levels); err != nil {
			return err
		}
		j.server, err = external.StartServer(j.Context, levels)
		if err != nil {
			return err
		}
		options.Last = j.server.Solve
	}
	stage.WarnIfFinished(j.Context, levels)
	stage.WarnOfUnusedTree(j.Context, levels, options.Policy)
	stage.ShowLevels(j.Context, levels, 0)

	// The solver keeps what it needs of the chains. The rest can be collected once the job lets go of them.
	system := j.system
	j.system = nil
	j.precond = nil
	solver, err := linsys.New(context.Background(), j.Host, system, options)
	if errors.Is(err, linsys.ErrUnprovable) { // The flags ask for a proof that this matrix cannot have.
		return cli.Usagef("%v", err)
	}
	if err != nil {
		return j.explain(err)
	}
	if solver.Accuracy.Notice != "" {
		j.Notice("%s", solver.Accuracy.Notice)
	}
	j.Solver = solver.NewWorkspace(j.Host)
	j.setupTime += time.Since(began)
	return nil
}

// solverOptions returns what the flags ask of a solver that starts from the given levels.
func (j *Job) solverOptions(asked policy.Options, levels *format.Chain) linsys.Options {
	var options linsys.Options
	options.Policy = asked
	options.Policy.Seed = j.Seed()
	options.Policy.OnLevel = func(level int, g *format.Graph, from format.Step) {
		stage.ShowLevel(j.Context, level, g, from)
	}
	options.Precond = j.precond
	options.Outer = j.String("outer")
	if j.Bool("apply") {
		options.Outer = "none"
	}
	options.Goal = load.Goal(j.Context)
	if j.alwaysProves {
		options.Goal.Prove = true
	}
	options.Reusable = j.Bool("each")
	options.NoFallback = j.Bool("no-fallback")
	userChoseLevels := len(levels.Levels) > 1 || external.Swapped(j.Context) || j.IsSet("precond") || asked.Method != "auto"
	options.OnFallback = j.fallbackReporter(userChoseLevels)
	return options
}

// fallbackReporter returns the function that announces a change to a stronger chain.
// A user who chose the levels is told that they were replaced. Others hear of it only under --verbose.
func (j *Job) fallbackReporter(userChoseLevels bool) func() {
	say := j.Verbose
	if userChoseLevels {
		say = j.Notice
	}
	return func() {
		say("these levels converge poorly; going on with a stronger chain (--no-fallback keeps them)")
		j.Progress("building a stronger chain")
	}
}

// Replace sets up the solver of another system. An error leaves the old solver in place.
func (j *Job) Replace(system *format.Chain) error {
	size := sizeOf(system)
	j.system = system
	if err := j.Prepare(); err != nil {
		return err
	}
	j.size = size
	return nil
}

// Update is Replace for the same matrix with new values, and reuses what it can of the old solver.
func (j *Job) Update(system *format.Chain) error {
	began := time.Now()
	size := sizeOf(system)
	solver, err := j.Solver.Update(context.Background(), j.Host, system)
	j.setupTime += time.Since(began)
	if err != nil {
		return err
	}
	j.Solver = solver.NewWorkspace(j.Host)
	j.size = size
	return nil
}

// Unknowns returns the number in the user's system.
func (j *Job) Unknowns() int { return j.size.unknowns }
