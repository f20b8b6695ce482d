// Command lapinfo describes a stream's levels and history.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/inspect"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/solve/linsys"
)

const description = `
Prints the size of the system, a table of the chain's levels, whether the chain is
finished, and the commands that made it. Level 0 is the system's own graph.

In the table, the vertices include any ground, and the components are counted
without it. The stretch is the average over all edges, where the level has a tree.
Kappa is the factor by which a sparsification scaled the tree. The steps say how
often a level's preconditioner is applied each time that it is solved, and by which
iteration. The last column is the step that leads to the next level.

A chain is good, in the sense of Koutis, Miller and Peng, if its graphs shrink fast
enough to pay for the Chebyshev steps that their condition numbers call for. Only
--method paper aims at that. Other chains are faster, and their answers are proved
just the same.

Every command verifies a stream's checksums and indices as it reads. --check also
tests that the singular components are the graph's, and that each graph is what
its exact elimination, contraction, renumbering or cover should have made.

--logdet prints only the natural logarithm of the product of the matrix's
eigenvalues, without the zeros and without their signs. That is the
log-determinant, or for a connected graph the logarithm of its number of vertices
times its number of spanning trees. It takes an exact factor, and fails if that
would not fit the memory, or if rounding would leave the result in doubt.`

func main() {
	cli.Main(&cli.Command{
		Name:        "lapinfo",
		Summary:     "describe the levels of a chain, and how they were made",
		Description: description,
		Examples: []cli.Example{
			{Does: "See what a file holds:", Line: "lapinfo A.mtx"},
			{Does: "See what each stage did:", Line: "lstree A.mtx | sparsify | greedyelim | buildchain | lapinfo"},
			{Does: "Find the log-determinant:", Line: "lapinfo --logdet A.mtx"},
			{Does: "Verify a stored chain, for a script:", Line: "buildchain A.mtx -o A.chain\nlapinfo --check --json A.chain > info.json"},
		},
		Exits:   []cli.Exit{{Status: 1, Meaning: "The input is damaged or fails --check, or could not be read."}},
		SeeAlso: []string{"lapcat", "lapplot", "buildchain"},
		Flags: []ucli.Flag{
			&ucli.BoolFlag{Name: "json", Usage: "print one JSON object, in which null stands for what does not apply"},
			&ucli.BoolFlag{Name: "check", Usage: "verify the checksums, the invariants and each exact step's arithmetic"},
			&ucli.BoolFlag{Name: "logdet", Usage: "print only the logarithm of the product of the eigenvalues that are not zero"},
		},
		Groups:  []cli.Group{load.Flags()},
		Formats: []string{"json"},
		Run:     run,
	})
}

func run(c *cli.Context) error {
	room := load.Spooling(c, load.ForCopying)
	if c.Bool("logdet") {
		room = load.Whole(c, "--logdet")
	}
	chain, err := load.Chain(c, c.Operand(), room)
	if err != nil {
		return err
	}
	if c.Bool("check") {
		if err := inspect.Check(c.Host, chain); err != nil {
			return fmt.Errorf("%s: %w; mend the command that wrote it", cli.DisplayName(c.Operand()), err)
		}
	}
	c.Stat("n", chain.Problem.Unknowns)
	c.Stat("edges", chain.Levels[0].Graph.Edges())
	c.Stat("levels", len(chain.Levels))
	if c.Bool("logdet") {
		return printLogDet(c, chain)
	}
	s := inspect.Summarize(c.Host, chain)
	s.Checked = c.Bool("check")
	return c.Output(func(w io.Writer) error {
		if c.Bool("json") || c.OutputFormat("", "json") == "json" {
			encoder := json.NewEncoder(w)
			encoder.SetIndent("", "  ")
			encoder.SetEscapeHTML(false)
			return encoder.Encode(s)
		}
		_, err := io.WriteString(w, s.Text())
		return err
	})
}

// printLogDet prints one number, which is JSON too.
func printLogDet(c *cli.Context, chain *format.Chain) error {
	value, err := linsys.LogDet(context.Background(), c.Host, chain)
	if err != nil {
		return fmt.Errorf("%s: there is no log-determinant: %w", cli.DisplayName(c.Operand()), err)
	}
	return c.Output(func(w io.Writer) error { return json.NewEncoder(w).Encode(value) })
}
