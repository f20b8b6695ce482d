// Command grid2lap turns a raster into a network of resistors, and starts a stream.
package main

import (
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
)

const description = `
Reads an Esri ASCII raster of conductances, and starts a stream with the network
that joins each cell to its neighbours. An edge has the mean of its two cells'
conductances, or with --average resistances of their resistances, and √2 times
the resistance on a diagonal. The size of a cell plays no part. A cell with no
data, or no conductance, is left out. One of no resistance makes shorts.

Cells that have the same id above 0 in --shorts are one vertex. That includes
cells without data, which then count as having a conductance of 0. --ground
holds conductances to the ground, or with --resistances resistances, of which 0
is a short; --ground-as gives it other units than the cells. A raster whose
cells are not the landscape's is refused.

The stream remembers the grid. So -b, --fix, --x0, --ground and --vector take a
raster or lines "value x y", and effres --among a raster or lines "id x y". Under
a header, the columns go by their names, in any order. One vector is written as
a raster, unless its file's name asks for something else, and text has lines
"value... x y". Elsewhere a cell's label is its number, from 1, row by row from
the north-west. rpcheb --currents FILE.asc writes the larger of the currents
that enter and leave each cell.

--stats has columns, rows, n, edges and singular_components.`

func main() {
	const sample = `printf 'ncols 3\nnrows 2\nxllcorner 0\nyllcorner 0\ncellsize 10\n1 5 1\n1 1 2\n' > cells.asc`
	cli.Main(&cli.Command{
		Name:        "grid2lap",
		Summary:     "turn a raster into a network of resistors, and start a stream",
		Description: description,
		Examples: []cli.Example{
			{Does: "Make a small landscape:", Line: sample},
			{Does: "Name two points in it:", Line: `printf 'den 5 15\nlake 25 15\n' > points.txt`},
			{Does: "Map the current between them:", Line: "grid2lap cells.asc --resistances | effres --among points.txt --current-map current.asc"},
			{Does: "Draw that map:", Line: "grid2lap cells.asc | lapplot --vector current.asc -o current.png"},
		},
		SeeAlso: []string{"effres", "rpcheb", "lapplot", "sdd2lap"},
		Flags: append([]ucli.Flag{
			&ucli.BoolFlag{Name: "resistances", Usage: "take the cells for resistances"},
			cli.Choice("neighbours", "join each cell to `N` others", "8", "4", "8"),
			cli.Choice("average", "give an edge the mean of its cells' `WHAT`", "conductances", "conductances", "resistances"),
			&ucli.StringFlag{Name: "shorts", Usage: "join the cells that have the same id in `RASTER`"},
			&ucli.StringFlag{Name: "ground", Usage: "add edges to the ground from `RASTER`"},
			&ucli.StringFlag{Name: "fix", Usage: "hold cells at their values in `RASTER`"},
			stage.ToFlag(),
		}, readingFlags("ground-as", "decimal", "strict")...),
		Formats: stage.Formats(),
		Run:     run,
	})
}

func readingFlags(names ...string) []ucli.Flag {
	return slices.DeleteFunc(load.Flags().Flags, func(f ucli.Flag) bool { return !slices.Contains(names, f.Names()[0]) })
}

func run(c *cli.Context) error {
	chain, err := load.Landscape(c, raster.Landscape{
		Resistances: c.Bool("resistances"), Diagonals: c.String("neighbours") == "8", InSeries: c.String("average") == "resistances",
	})
	if err != nil {
		return err
	}
	p := chain.Problem
	c.Stat("columns", p.Grid.Columns)
	c.Stat("rows", p.Grid.Rows)
	c.Stat("n", p.Unknowns)
	c.Stat("edges", chain.Levels[0].Graph.Edges())
	c.Stat("singular_components", p.Singular)
	return stage.Write(c, chain)
}
