// Command rpcheb solves an SDD or Laplacian system, and proves the error of its answer.
package main

import (
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/dialogue"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/job"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
)

const description = `
Solves Ax = b and prints x, in the form of b. FILE is a matrix, a graph, or a
stream from any other stage; rpcheb builds whatever levels it lacks. Each column
of b is a right-hand side. A singular system gets the solution of least norm.

For a matrix, b has a row for each unknown, as text, Matrix Market or .npy. For
an edge list, each line has a label and its values, and a label left out is zero.

With --entry-eps E, every entry is proved to be within E times the largest. With
--eps E, the error in the norm that A defines is proved to be at most E times
the solution's. With --tol T, the residual is at most T times b, in the 2-norm.
Each one given must hold, and rows that a penalty holds cannot meet it for the
rest. With none, rpcheb aims for --eps 1e-8 and --entry-eps 1e-5; where 64 bits
cannot hold x that well, it says what was proved, and succeeds if that is 1e-4
and one digit. Where b has one sign and much of x is below that bound, it ends
with an exact factor if one is cheap, or says how many entries have no digit.
A matrix that no scaling makes diagonally dominant has no proof. Its default is
--tol 1e-8, and an estimated error of 1e-5 in the entries.

A graph with more edges than the memory holds is spooled to TMPDIR. A sparsifier
then preconditions it, and the proofs are the same.

With --each, another program keeps the solver open. It sends a line with one
number for each unknown, in vertex order, and gets back a line with the solution,
or "error: " and the cause. With --via, rpcheb is that other program: CMD solves
the last graph's Laplacian, with any ground as its last vertex, and no more
levels are built.

--each also speaks in .npy records, if its input starts with one, and then needs
no FILE. A request is an array of one number, and the arrays for that number: 1,
solve for b; 2, solve for b from a guess; 3, apply the preconditioner to a vector;
4, take a matrix as CSR offsets, indices and values; 5, take new values for it;
6, give the log-determinant; 7, give the inverse's diagonal; 8, turn standard
normal numbers into draws whose covariance is the inverse; 9, solve to an accuracy
of its own; 10, take a matrix with some unknowns fixed. Each reply is four arrays:
a status and the seconds taken; a message; the bounds for each column of b; and x.
docs/library.md has the details.`

func flags() []ucli.Flag {
	return slices.Concat(load.SolveFlags(), []ucli.Flag{
		cli.Choice("outer", "run `METHOD` outermost; a paper chain has chebyshev by default, and others cg", "", "cg", "chebyshev"),
		&ucli.BoolFlag{Name: "no-fallback", Usage: "keep to the chain's own levels, however slowly they converge"},
		&ucli.StringFlag{Name: "currents", Usage: "write each edge's two ends and its current to `FILE`"},
		&ucli.StringFlag{Name: "precond", Usage: "use the levels of the chain in `FILE`, built for other weights on the same vertices"},
		&ucli.BoolFlag{Name: "each", Usage: "answer each line of standard input, a right-hand side, with a line that holds its solution"},
		&ucli.BoolFlag{Name: "apply", Usage: "apply the preconditioner once, as a fixed linear operator, in place of solving"},
	}, stage.PolicyFlags())
}

func main() {
	cli.Main(&cli.Command{
		Name:        "rpcheb",
		Summary:     "solve an SDD or Laplacian system, with a proved error",
		Operands:    "[-b FILE] [FILE]",
		Description: description,
		Examples: []cli.Example{
			{Does: "Solve a system:", Line: "rpcheb A.mtx -b b.txt > x.txt"},
			{Does: "Send one ampere from a to c through an edge list:", Line: `printf 'a b 2\nb c 4\n' > wires.txt` + "\n" + `printf 'a 1\nc -1\n' | rpcheb wires.txt -b -`},
			{Does: "Build once, then solve to a residual and keep the figures:", Line: "buildchain A.mtx -o A.chain\nrpcheb A.chain -b b.txt --tol 1e-6 -o x.npy --stats run.json"},
			{Does: "Solve one line at a time:", Line: "echo 1 0 -1 | rpcheb --each wires.txt"},
		},
		Exits:   []cli.Exit{{Status: 3, Meaning: "The accuracy was not reached. The best x goes to standard output, or with -o FILE to FILE.partial."}},
		SeeAlso: []string{"sdd2lap", "buildchain", "lapinfo", "effres", "fiedler"},
		Flags:   flags(),
		Groups:  []cli.Group{external.ServerFlags(), load.Flags()},
		Outputs: []string{"currents"},
		Run:     run,
	})
}

func run(c *cli.Context) error {
	if err := checkFlags(c); err != nil {
		return err
	}
	if c.Bool("each") {
		return dialogue.Serve(c)
	}
	return job.SolveFile(c)
}

func checkFlags(c *cli.Context) error {
	for _, conflict := range [][]string{
		{"each", "rhs", "x0", "currents"},
		{"apply", "eps", "entry-eps", "tol", "max-iter", "x0", "outer", "no-fallback", "currents"},
		{"via", "precond", "method", "kappa"},
	} {
		if err := c.Excludes(conflict[0], conflict[1:]...); err != nil {
			return err
		}
	}
	if err := load.CheckGoal(c); err != nil {
		return err
	}
	if form := c.OutputFormat("", "csv", "mtx", "npy"); c.Bool("each") && form != "" {
		return cli.Usagef("--each prints lines of text, not %s; give -o another name", form)
	}
	_, err := stage.PolicyOf(c)
	return err
}
