// Command buildchain appends the remaining levels of a preconditioning chain.
package main

import (
	"fmt"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

const description = `
Appends ever smaller graphs until the last is easy to solve, and says how often
each is to be visited. Levels that earlier stages made are kept. The chain does
not depend on the right-hand side or the accuracy, so a stored one serves any
number of solves.

The policy auto picks for each level whichever of contraction, elimination and
renumbering suits it, and stops at a graph that smoothing alone solves. For a matrix
that is far from dominant it may make an exact factor instead.

The policy direct makes one exact Cholesky factor, in an order from minimum degree
or nested dissection. It repays its set-up over many solves on a flat mesh or a
circuit. A factor that would not fit the memory is refused before any arithmetic,
and an indefinite matrix with the row where its factor fails.

The policy kmp uses only the paper's kinds of level, a tree, a sample and an
elimination, with tuned constants and a smoother. The policy paper is the paper's
BuildChain. It draws two edges for each unit of stretch, measures how near each
sample is, and raises kappa until the chain is good. It is for study.

With --level, a shell pipeline of stages makes the levels. It is given the chain
so far, again and again, until the last graph is small enough to solve directly.
A round must leave fewer vertices, or as many and fewer edges.`

func main() {
	cli.Main(&cli.Command{
		Name:        "buildchain",
		Summary:     "append the remaining levels of a preconditioning chain",
		Description: description,
		Examples: []cli.Example{
			{Does: "Build once, and solve from the stored chain:", Line: "buildchain A.mtx -o A.chain && rpcheb A.chain -b b.txt -o x.txt"},
			{Does: "Store an exact factor, for thousands of solves:", Line: "buildchain A.mtx --method direct -o exact.chain"},
			{Does: "See the levels that the tuned form of the paper's method makes:", Line: "buildchain A.mtx --method kmp | lapinfo"},
			{Does: "Make every level with your own pipeline:", Line: "buildchain A.mtx --level 'greedyelim | coarsen' | rpcheb -b b.txt > x.txt"},
		},
		SeeAlso: []string{"lstree", "sparsify", "greedyelim", "coarsen", "rpcheb", "lapinfo"},
		Flags:   append(stage.PolicyFlags(), &ucli.StringFlag{Name: "level", Usage: "make the levels by running the shell's `PIPELINE` of stages once for each"}, stage.ToFlag()),
		Groups:  []cli.Group{load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	if err := c.Excludes("level", "method", "kappa"); err != nil {
		return err
	}
	asked, err := stage.PolicyOf(c)
	if err != nil {
		return err
	}
	room := load.Spooling(c, load.ForSolving)
	if c.IsSet("level") {
		room = load.Whole(c, "--level")
	}
	return stage.RunChain(c, room, func(levels *format.Chain, showLevels func()) error {
		stage.WarnIfFinished(c, levels)
		if c.IsSet("level") {
			if err := runRounds(c, levels, showLevels); err != nil {
				return err
			}
		}
		if levels.Plan != nil {
			return nil
		}
		stage.WarnOfUnusedTree(c, levels, asked)
		asked.Seed, asked.OnLevel = c.Seed(), func(int, *format.Graph, format.Step) { showLevels() }
		return linsys.Finish(c.Host, levels, asked)
	})
}

// runRounds runs --level until the last graph can be solved directly, or the pipeline finishes the chain.
func runRounds(c *cli.Context, levels *format.Chain, showLevels func()) error {
	const mostRounds = 100
	for round := 0; levels.Plan == nil && !policy.IsDirect(levels.Last().Graph); round++ {
		if round == mostRounds {
			return fmt.Errorf("--level shrinks the graph too slowly: %d rounds leave %d vertices; add a stage that does more, such as coarsen", round, levels.Last().Graph.N)
		}
		if err := external.AppendRound(c, levels, "level"); err != nil {
			return err
		}
		showLevels()
	}
	return nil
}
