// Command lstree chooses a spanning forest of a stream's last graph.
package main

import (
	"fmt"
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/external"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

const description = `
Chooses a spanning tree of each component of the last graph, for sparsify to
build on. An edge's stretch is its weight times the resistance of the tree's path
between its ends, and the lower the average, the better the tree preconditions.
--stats reports it as average_stretch. The methods are:

  cluster   rounds of growing small balls and contracting them; quick, and
            good on every kind of graph
  star      the paper's hierarchical star decomposition, into a ball and
            cones; slower, and the best on even meshes
  heaviest  the tree of greatest weight; good where weights vary widely
  uniform   a random tree, as likely as the product of its weights, by
            Wilson's random walks

Only star and uniform depend on --seed. The walks of uniform take long on a graph
with bottlenecks or very uneven weights, and it gives up after 2^28 steps and
2048 more for each edge.

Where no change of signs makes the matrix a Laplacian, the tree spans its double
cover. The ground counts as a vertex.

With --via or --use, the reply lists the edges of a spanning forest. They must be
edges of the graph, and take their weights from it.`

func main() {
	cli.Main(&cli.Command{
		Name:        "lstree",
		Summary:     "choose a low-stretch spanning forest",
		Description: description,
		Examples: []cli.Example{
			{Does: "Sparsify around the paper's tree, and solve:", Line: "lstree A.mtx --method star | sparsify | rpcheb -b b.txt > x.txt"},
			{Does: "Print a random spanning tree, and save its average stretch:", Line: "lstree A.mtx --method uniform --seed 7 --to edges --stats tree.json > tree.txt"},
			{Does: "Take the tree from a file:", Line: "lstree A.mtx --method heaviest -o heaviest.tsv\nlstree A.mtx --use heaviest.tsv | sparsify > A.lap"},
		},
		SeeAlso: []string{"sparsify", "lapcat", "lapplot", "rpcheb"},
		Flags: []ucli.Flag{
			cli.Choice("method", "choose the tree by `METHOD`", "cluster", "cluster", "star", "heaviest", "uniform"),
			stage.ToFlag(),
		},
		Groups:  []cli.Group{external.Flags("the tree's edges"), load.Flags()},
		Formats: stage.Formats(),
		InPlace: stage.InPlace,
		Run:     run,
	})
}

func run(c *cli.Context) error {
	if err := c.Exclusive("method", "via", "use"); err != nil {
		return err
	}
	return stage.Run(c, load.Whole(c, c.Name()), func(chain *format.Chain) error {
		graph.Unfold(c.Host, chain)
		t, err := choose(c, chain)
		if err != nil {
			return err
		}
		chain.Last().Tree = t
		if c.IsSet("stats") {
			stretches := tree.Stretches(c.Host, chain.Last().Graph, t)
			c.Stat("tree_edges", tree.Size(t))
			c.Stat("average_stretch", tree.Average(c.Host, stretches))
			c.Stat("max_stretch", slices.Max(append(stretches, 0)))
		}
		return nil
	})
}

func choose(c *cli.Context, chain *format.Chain) (*format.Tree, error) {
	if external.Swapped(c) {
		return external.Tree(c, chain)
	}
	g, seed := chain.Last().Graph, random.Derive(c.Seed(), len(chain.Levels))
	switch c.String("method") {
	case "star":
		return tree.Star(c.Host, g, seed), nil
	case "heaviest":
		return tree.Heaviest(c.Host, g), nil
	case "uniform":
		t, err := tree.Uniform(c.Host, g, seed)
		if err != nil {
			return nil, fmt.Errorf("--method uniform does not suit this graph: %w; use another --method", err)
		}
		return t, nil
	}
	return tree.Cluster(c.Host, g), nil
}
