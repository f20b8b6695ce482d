package job

import (
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/files/vecio"
)

// SolveFile solves the operand's system for the columns of -b, and writes the solutions.
func SolveFile(c *cli.Context) error {
	j := New(c)
	loads, err := j.readLoads()
	if err != nil {
		return err
	}
	if err := j.Prepare(); err != nil {
		return err
	}
	x, _, err := j.Solve(loads.Request)
	if err != nil {
		return err
	}
	if err := loads.FindCurrents(j.Solver, x); err != nil {
		return j.explain(err)
	}
	if err := j.Finish(); err != nil {
		return err
	}
	j.Progress("writing the solution")
	if err := loads.Write(x); err != nil {
		return err
	}
	return j.Verdict()
}

// readLoads reads the system, and meanwhile its right-hand sides.
func (j *Job) readLoads() (*load.Loads, error) {
	awaitRightSides := j.startReadingRightSides()
	problem, err := j.ReadSystem()
	if err != nil {
		return nil, err
	}
	hasFixedValues := problem.Boundary != nil && len(problem.Boundary.Fixed) > 0
	if !j.IsSet("rhs") && !hasFixedValues {
		return nil, cli.Usagef("no right-hand side: give one with -b FILE, or -b - for standard input, or hold some unknowns with --fix FILE")
	}
	b, err := awaitRightSides()
	if err != nil {
		return nil, err
	}
	return load.NewLoads(j.Context, j.system, b)
}

// startReadingRightSides returns a function that waits for the vectors of -b. Without that flag they are nil.
func (j *Job) startReadingRightSides() func() (*vecio.Vectors, error) {
	if !j.IsSet("rhs") {
		return func() (*vecio.Vectors, error) { return nil, nil }
	}
	return cli.ReadAhead(j.String("rhs"), func(path string) (*vecio.Vectors, error) {
		return load.Vectors(j.Context, path)
	})
}
