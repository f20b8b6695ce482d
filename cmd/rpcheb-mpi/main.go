// Command rpcheb-mpi is rpcheb for one system on all the ranks of an MPI job.
package main

import (
	"runtime"
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/ranks/mpi/libmpi"
)

const description = `
Solves Ax = b as rpcheb does, with the same proofs, on all the ranks that mpirun
or srun starts. No rank holds the whole matrix or a whole vector. It loads the
machine's own Open MPI or MPICH when it starts, or the library that the variable
SDDKIT_MPI_LIBRARY names. Without a launcher it runs as one rank.

FILE is Matrix Market in coordinate form, an edge list whose labels are whole
numbers of up to 64 bits, or a stream. The ranks divide a plain file among them,
so every machine must see it under the same name. One rank reads a compressed
file, a stream or a pipe. Several FILEs are shared out, and add up.

b is text, Matrix Market or .npy. For an edge list, each line of text has a label
and its values. Rank 0 writes x, and its exit status is the job's.

Each rank has one thread, unless -j gives it more. The same number of ranks gives
the same bytes, whatever -j. Any numbering of the vertices will do; --parts
replaces the partitioning by one of your own.

Labels of text, shorts, and rpcheb's --currents, --each, --apply, --precond,
--via, --outer, --method and --kappa are refused.`

func flags() []ucli.Flag {
	return []ucli.Flag{
		&ucli.BoolFlag{Name: "no-fallback", Usage: "keep to the first levels, however slowly they converge"},
		&ucli.StringFlag{Name: "parts", Usage: "give each vertex to the rank on its line of `FILE`, as gpmetis writes it"},
	}
}

// unsupported are rpcheb's flags that have no meaning here. They are known so that they can be refused by name.
func unsupported() (flags []ucli.Flag) {
	for _, name := range []string{"currents", "precond", "via", "outer", "method", "kappa"} {
		flags = append(flags, &ucli.StringFlag{Name: name, Hidden: true})
	}
	return append(flags, &ucli.BoolFlag{Name: "each", Hidden: true}, &ucli.BoolFlag{Name: "apply", Hidden: true})
}

// MPI wants all its calls from the thread that the process starts with.
func init() { runtime.LockOSThread() } //nolint:gochecknoinits // Only init runs on that thread for certain.

func main() {
	launch := libmpi.Launched()
	rank := &cli.Rank{Follower: launch.Rank > 0, Redirected: launch.Rank == 0 && launch.Redirected()}
	cli.Main(&cli.Command{
		Name:        "rpcheb-mpi",
		Summary:     "solve one system on many machines, with a proved error",
		Operands:    "[-b FILE] [FILE...]",
		MaxOperands: cli.Many,
		Description: description,
		Examples: []cli.Example{
			{Does: "Solve on two ranks:", Line: "mpirun -n 2 rpcheb-mpi A.mtx -b b.txt -o x.npy"},
			{Does: "Solve to a residual, and keep the figures:", Line: "mpirun -n 3 rpcheb-mpi A.mtx -b b.txt --tol 1e-6 -o x.txt --stats run.json"},
		},
		Exits:   []cli.Exit{{Status: 3, Meaning: "The accuracy was not reached. The best x goes to standard output, or with -o FILE to FILE.partial."}},
		SeeAlso: []string{"rpcheb", "lapcat", "sdd2lap"},
		Flags:   slices.Concat(load.SolveFlags(), flags(), unsupported()),
		Groups:  []cli.Group{load.Flags()},
		Rank:    rank,
		Run: func(c *cli.Context) error {
			if err := checkFlags(c); err != nil {
				return err
			}
			return inJob(c, launch, rank)
		},
	})
}

func checkFlags(c *cli.Context) error {
	for _, flag := range unsupported() {
		if name := flag.Names()[0]; c.IsSet(name) {
			return cli.Usagef("--%s is not supported across ranks; drop it, or use rpcheb", name)
		}
	}
	switch {
	case !c.IsSet("rhs") && !c.IsSet("fix"):
		return cli.Usagef("no right-hand side: give one with -b FILE, or hold some unknowns with --fix FILE")
	case slices.Contains(c.Operands()[1:], "-"):
		return cli.Usagef("only rank 0 has standard input, so - must be the first operand")
	}
	return load.CheckGoal(c)
}
