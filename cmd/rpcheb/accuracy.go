package main

import (
	"errors"

	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/linsys"
	"github.com/sddkit/sddkit/internal/refine"
)

func askedGoal(c *cli.Context) refine.Goal {
	return refine.Goal{Eps: c.Float64("eps"), EntryEps: c.Float64("entry-eps"), Tol: c.Float64("tol"), MaxIter: c.Int("max-iter"), Prove: c.IsSet("stats")}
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

// verdict returns the run's outcome, and says so if it settled for less than the default.
func (j *job) verdict() error {
	if notice := j.tally.Notice(); notice != "" {
		j.Notice("%s", notice)
	}
	if shortcoming := j.tally.Shortcoming(); shortcoming != "" {
		return cli.Inaccuratef("%s", shortcoming)
	}
	return nil
}
