package load

import (
	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// SolveFlags returns the flags that say what to solve for, and how well.
func SolveFlags() []ucli.Flag {
	return []ucli.Flag{
		&ucli.StringFlag{Name: "rhs", Aliases: []string{"b"}, Usage: "read the right-hand sides from `FILE`; optional with --fix"},
		&ucli.Float64Flag{Name: "eps", Usage: "prove a relative error of at most `E`, in the A-norm", DefaultText: "1e-8, if nothing else is asked"},
		&ucli.Float64Flag{Name: "entry-eps", Usage: "prove each entry to within `E` times the largest", DefaultText: "1e-5, if nothing else is asked"},
		&ucli.Float64Flag{Name: "tol", Usage: "reach a relative residual of at most `T`"},
		&ucli.IntFlag{Name: "max-iter", Usage: "stop after `N` iterations", DefaultText: "when x no longer improves"},
		&ucli.StringFlag{Name: "x0", Usage: "start from the guess in `FILE`, which has the form of x"},
		&ucli.BoolFlag{Name: "project", Usage: "accept a b outside the range of a singular matrix, and solve in least squares"},
	}
}

// CheckGoal refuses an accuracy that means nothing.
func CheckGoal(c *cli.Context) error {
	for _, name := range []string{"eps", "entry-eps", "tol"} {
		if value := c.Float64(name); c.IsSet(name) && !(value > 0 && value < 1) {
			return cli.Usagef("--%s must lie between 0 and 1, as 1e-8 does, not at %g", name, value)
		}
	}
	if c.IsSet("max-iter") && c.Int("max-iter") < 1 {
		return cli.Usagef("--max-iter must be at least 1, not %d", c.Int("max-iter"))
	}
	return nil
}

// Goal returns what the flags ask for.
func Goal(c *cli.Context) refine.Goal {
	return refine.Goal{Eps: c.Float64("eps"), EntryEps: c.Float64("entry-eps"), Tol: c.Float64("tol"), MaxIter: c.Int("max-iter"), Prove: c.IsSet("stats")}
}

// Verdict returns the outcome of a run's solves, and says so if they settled for less than the default.
func Verdict(c *cli.Context, tally *linsys.Tally) error {
	if notice := tally.Notice(); notice != "" {
		c.Notice("%s", notice)
	}
	if shortcoming := tally.Shortcoming(); shortcoming != "" {
		return cli.Inaccuratef("%s", shortcoming)
	}
	return nil
}

// RecordTally gives --stats the number of solves, the worst of their figures, and whether those are about a repaired matrix.
func RecordTally(c *cli.Context, tally *linsys.Tally, repaired bool) {
	c.Stat("columns", tally.Solves)
	c.Stat("iterations", tally.Worst.Iterations)
	c.Stat("residual", tally.Worst.Residual)
	c.Stat("error_bound", tally.Worst.ErrorBound)
	c.Stat("entry_bound", tally.Worst.EntryBound)
	c.Stat("entry_estimate", tally.Worst.EntryEstimate)
	c.Stat("unresolved", tally.Worst.Unresolved)
	c.Stat("repaired", repaired)
}
