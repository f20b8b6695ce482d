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
or srun starts. It loads the machine's own Open MPI or MPICH when it starts, or
the library that the variable SDDKIT_MPI_LIBRARY names. Without a launcher it
runs as one rank.

The ranks share out the lines of Matrix Market in coordinate form, or of an edge
list whose labels are whole numbers of up to 64 bits, so that none holds the whole
matrix. Every machine must see a plain file under the same name; one rank passes
on the lines of a compressed file or a pipe. A stream, or a file in any other
format, is first read whole by one rank, and must fit in that rank's memory.
Several FILEs are shared out, and add up. A rank takes up to 2^29 unknowns.

b is text, Matrix Market or .npy. For an edge list, each line of text has a label
and its values. Rank 0 writes x, and its exit status is the job's.

Each rank has one thread, unless -j gives it more. The same number of ranks gives
the same bytes, whatever -j. Any numbering of the vertices will do; --parts
replaces the partitioning by one of your own.

The exit status, the warnings and x are rpcheb's. A stream's own tree and levels
are not used. Where rpcheb would turn to an exact factor, or correct x one scale
of the weights at a time, rank 0 gathers the system and does the same. It takes on
at most four million vertices and edges beyond its share; a larger system is left
with what the ranks have reached, and with rpcheb's status and warning for that.

These are not supported across ranks, and are refused:

  - Labels of text: number the vertices, as lapcat --to mtx does.
  - Shorts: merge their ends, or hold a grounded vertex at 0 with --fix.
  - Streams of rasters: convert them with lapcat --to mtx.
  - Streams of more than a graph: for shorts, fixed values, scaled rows or
    a diagonal that is negative or falls short, give the original files.
  - Sums of unlike files: a graph and a matrix, or rows from 0 and from 1.
  - Indices from 0: in b, or in a matrix whose first lines have no 0.
  - Vectors in symmetric storage: write them as general.
  - Other flags of rpcheb: --currents, --each, --apply, --precond, --via,
    --outer, --method and --kappa.`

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
