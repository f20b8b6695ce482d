// Command greedyelim eliminates vertices of a stream's last graph.
package main

import (
	"errors"
	"strconv"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis/kron"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/stages/elim"
	"github.com/sddkit/sddkit/internal/system"
)

const description = `
Eliminates vertices of low degree from the last graph for as long as there are
any, and appends the partial Cholesky factor and the graph that remains. That
graph is the exact Schur complement, unless --sample replaces each eliminated
vertex's clique by a random tree with the same expectation. The remaining
vertices keep their labels, and the ground is never eliminated.

With --keep, all other vertices go, unless --degree limits them. That is Kron
reduction: the result has the same effective resistances among the kept
vertices as the whole graph. Where the exact factor would fill in, one solve for
each kept vertex gives that graph, and the stream gets a sampled factor.

With --via or --use, an outside program chooses the order. Its reply has a whole
number on a line for each vertex, in vertex order, as the .iperm file of ndmetis
does. Vertices are tried from the lowest rank up, and --degree still applies,
so a whole factorization needs --degree all.`

func main() {
	cli.Main(&cli.Command{
		Name:        "greedyelim",
		Summary:     "eliminate vertices, exactly or by sampling",
		Description: description,
		Examples: []cli.Example{
			{Does: "One level of the paper's chain, and the rest by default:", Line: "lstree A.mtx | sparsify | greedyelim | rpcheb -b b.txt > x.txt"},
			{Does: "Precondition with an approximate Cholesky factor:", Line: "greedyelim A.mtx --degree all --sample | rpcheb -b b.txt > x.txt"},
			{Does: "Reduce a network to three terminals:", Line: `printf '1\n50\n900\n' > terminals.txt` + "\ngreedyelim A.mtx --keep terminals.txt --to edges"},
		},
		SeeAlso: []string{"sparsify", "coarsen", "buildchain", "rpcheb", "effres"},
		Flags: []ucli.Flag{
			&ucli.StringFlag{Name: "degree", Usage: "eliminate vertices of degree up to `D`, a number or all", DefaultText: "2, or all with --keep"},
			&ucli.BoolFlag{Name: "sample", Usage: "replace each clique by a random tree, so that the graph never gains edges"},
			&ucli.StringFlag{Name: "keep", Usage: "leave the vertices listed in `FILE`, one a line"},
			stage.ToFlag(),
		},
		Groups:  []cli.Group{external.Flags("one rank a line, in vertex order"), load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	degree, err := maxDegree(c)
	if err != nil {
		return err
	}
	return stage.Run(c, load.Whole(c, c.Name()), func(chain *format.Chain) (err error) {
		options := elim.Options{MaxDegree: degree, Sample: c.Bool("sample"), Seed: random.Derive(c.Seed(), len(chain.Levels))}
		if external.Swapped(c) {
			if options.Order, err = external.Order(c, chain); err != nil {
				return err
			}
		}
		if c.IsSet("keep") {
			if options.Keep, err = kept(c, chain); err != nil {
				return err
			}
		}
		factor, remaining, err := eliminate(c, chain.Last().Graph, options)
		if err != nil {
			return err
		}
		chain.Append(factor, remaining)
		c.Stat("eliminated", len(factor.Pivot))
		c.Stat("factor_entries", len(factor.To))
		return nil
	})
}

func eliminate(c *cli.Context, g *format.Graph, o elim.Options) (*format.Elimination, *format.Graph, error) {
	if o.Keep != nil && o.MaxDegree == elim.AnyDegree && !o.Sample && o.Order == nil {
		return kron.Reduce(c.Host, g, o.Keep, o.Seed)
	}
	factor, remaining := elim.Eliminate(c.Host, g, o)
	return factor, remaining, nil
}

func maxDegree(c *cli.Context) (int, error) {
	switch text := c.String("degree"); {
	case text == "all" || text == "" && c.IsSet("keep"):
		return elim.AnyDegree, nil
	case text == "":
		return 2, nil
	default:
		degree, err := strconv.Atoi(text)
		if err != nil || degree < 1 {
			return 0, cli.Usagef("--degree takes a whole number from 1 up, or all, not %q", text)
		}
		return min(degree, elim.AnyDegree), nil
	}
}

// kept marks the free vertices of the last graph that --keep lists.
func kept(c *cli.Context, chain *format.Chain) ([]bool, error) {
	listed, err := load.Vertices(c, c.String("keep"), labels.OfLast(chain))
	if err != nil {
		return nil, err
	}
	if system.IsScaled(chain.Problem) {
		return nil, errors.New("--keep: the matrix had to be scaled, so its graph is not the matrix's own; give a symmetric and diagonally dominant one")
	}
	if chain.Problem.Shortfall != nil {
		c.Warn("the matrix is not diagonally dominant, so this reduces the nearest one that is, and not the matrix itself")
	}
	g := chain.Last().Graph
	keep := make([]bool, g.N)
	for _, v := range listed {
		keep[v] = true
	}
	return keep[:g.Free()], nil
}
