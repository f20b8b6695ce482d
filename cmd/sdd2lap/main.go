// Command sdd2lap reduces an SDD matrix or a graph to a Laplacian, and starts a stream.
package main

import (
	"errors"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
)

const description = `
Reads a symmetric diagonally dominant matrix, or a graph, and starts a stream
with its Laplacian and the way back to the user's unknowns. Every other command
does this for itself when it is given a matrix, so sdd2lap is for reading a
large file only once, and for seeing the reduction.

Excess on the diagonal becomes edges to a ground, which is the last vertex.
Positive entries off the diagonal are removed by changing the signs of unknowns.
Those that no signs remove stay as crossed edges, and a stage that needs a plain
Laplacian first unfolds them into the double cover, as --to does.

A graph with more edges than the memory holds is sorted through TMPDIR, and gives
the same bytes.

Any program that writes a matrix or an edge list can stand in for this stage.`

func main() {
	cli.Main(&cli.Command{
		Name:        "sdd2lap",
		Summary:     "reduce a matrix or a graph to a Laplacian, and start a stream",
		Description: description,
		Examples: []cli.Example{
			{Does: "Read a matrix once, and solve from the stored graph:", Line: "sdd2lap A.mtx -o A.lap && rpcheb A.lap -b b.txt -o x.txt"},
			{Does: "Solve by stages:", Line: "sdd2lap A.mtx | buildchain | rpcheb -b b.txt > x.txt"},
			{Does: "Print the double cover as an edge list:", Line: "sdd2lap --cover A.mtx --to edges > cover.txt"},
		},
		SeeAlso: []string{"lstree", "buildchain", "rpcheb", "lapcat", "lapinfo"},
		Flags: []ucli.Flag{
			&ucli.BoolFlag{Name: "cover", Usage: "append the double cover, with two vertices for each unknown, whatever the signs"},
			stage.ToFlag(),
		},
		Groups:  []cli.Group{load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	room := load.Spooling(c, load.ForCopying)
	if c.Bool("cover") {
		room = load.Whole(c, "--cover")
	}
	return stage.Run(c, room, func(chain *format.Chain) error {
		c.Stat("n", chain.Problem.Unknowns)
		c.Stat("singular_components", chain.Problem.Singular)
		if steps.Of(chain.Levels[0].Step).Doubles || !c.Bool("cover") {
			return nil
		}
		if len(chain.Levels) > 1 {
			return errors.New("--cover must come first, but the stream already has other levels; give it the matrix")
		}
		g, flipped := chain.Last().Graph, chain.Problem.Flipped
		if g.N+g.Free() > format.MaxVertices {
			return errors.New("the double cover would have too many vertices; leave out --cover")
		}
		chain.Append(&format.Cover{Swapped: flipped}, graph.DoubleCover(c.Host, g, flipped))
		return nil
	})
}
