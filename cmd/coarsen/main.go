// Command coarsen contracts groups of vertices of a stream's last graph.
package main

import (
	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/stages/coarsen"
)

const description = `
Puts strongly joined vertices of the last graph into small groups, and appends
the groups and the graph that has one vertex for each. The solver smooths on the
larger graph and corrects on the smaller, which suits meshes and cliques. The
new vertices are numbered from 1, and the ground stays a vertex of its own.

With --via or --use, a partitioner chooses the groups. Its reply has a whole
number on a line for each vertex, in vertex order, as the .part file of gpmetis
does. The ground's number is ignored, and a group that reaches into several
components is split.`

func main() {
	cli.Main(&cli.Command{
		Name:        "coarsen",
		Summary:     "contract groups of vertices into a smaller graph",
		Description: description,
		Examples: []cli.Example{
			{Does: "Start a chain with two contractions:", Line: "coarsen A.mtx | coarsen | rpcheb -b b.txt > x.txt"},
			{Does: "Print the contracted graph:", Line: "coarsen A.mtx --to edges > coarse.txt"},
			{Does: "Group the vertices in fours, by number:", Line: `coarsen A.mtx --via-format metis --via "awk 'NR > 1 { print int((NR - 2) / 4) }'" -o A.lap`},
		},
		SeeAlso: []string{"greedyelim", "buildchain", "rpcheb"},
		Flags:   []ucli.Flag{stage.ToFlag()},
		Groups:  []cli.Group{external.Flags("one group a line, in vertex order"), load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	return stage.Run(c, load.Whole(c, c.Name()), func(chain *format.Chain) error {
		if !external.Swapped(c) {
			chain.Append(coarsen.Coarsen(c.Host, chain.Last().Graph))
			return nil
		}
		contraction, groups, err := external.Groups(c, chain)
		if err != nil {
			return err
		}
		chain.Append(contraction, coarsen.Contract(c.Host, chain.Last().Graph, contraction, groups))
		return nil
	})
}
