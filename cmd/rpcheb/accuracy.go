package main

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/linsys"
	"github.com/sddkit/sddkit/internal/refine"
)

func askedGoal(c *cli.Context) refine.Goal {
	return refine.Goal{Eps: c.Float64("eps"), Tol: c.Float64("tol"), MaxIter: c.Int("max-iter"), Prove: c.IsSet("stats")}
}

// checkAccuracy refuses flags that ask what cannot be proved of a problem, and announces an unusual default.
func checkAccuracy(c *cli.Context, problem *format.Problem) error {
	a, err := linsys.AccuracyOf(problem, askedGoal(c))
	if err != nil {
		return cli.Usagef("%v", err)
	}
	if a.Notice != "" && !c.Bool("apply") {
		c.Notice("%s", a.Notice)
	}
	return nil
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
