// Command lapcat converts graphs between the stream and text, and adds them up.
package main

import (
	"fmt"
	"io"
	"slices"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

const description = `
Prints a chain's last graph, or the graph of any matrix or graph file. The format
is edges unless --to, the extension of -o, or -u chooses another:

  edges    u, v and the conductance, separated by tabs
  csv      the same with commas, under a header
  mtx      the Laplacian, as the lower triangle in Matrix Market
  npz      the Laplacian, for scipy.sparse.load_npz
  metis    with the weights scaled to positive whole numbers
  dot      for Graphviz
  labels   each vertex's name, in the order that mtx and metis use
  stream   also chosen by -u, and by the extensions .lap and .chain

Text shows a plain Laplacian. Signs have been flipped or the graph doubled to
remove a matrix's positive entries, and any ground is the last vertex. Vertices
keep the user's numbers or labels as long as they are the user's vertices.

A stream keeps the whole chain, so lapcat can compress one or store it plain.
With --level it holds that graph alone, as a system of its own.

Several operands add up: vertices with one label are one vertex, and the weights
of their edges are summed.`

func main() {
	cli.Main(&cli.Command{
		Name:        "lapcat",
		Summary:     "convert graphs between the stream and text, and add them up",
		Operands:    "[FILE...]",
		MaxOperands: cli.Many,
		Description: description,
		Examples: []cli.Example{
			{Does: "Store a matrix as a stream, and print its edges:", Line: "lapcat A.mtx -o A.lap\nlapcat A.lap > edges.txt"},
			{Does: "Save the second graph of a chain as a matrix:", Line: "buildchain A.lap | lapcat --level 1 -o coarse.mtx"},
			{Does: "List the edges by their stretch over a tree:", Line: "lstree A.lap | lapcat --stretch | sort -k4gr > stretch.txt"},
			{Does: "Add an edge to a graph:", Line: "echo 1 100 2.5 | lapcat A.lap - -o more.lap"},
		},
		SeeAlso: []string{"lapinfo", "sdd2lap"},
		Flags: []ucli.Flag{
			cli.Choice("to", "write in `FORMAT`", "", append(slices.Clone(matio.GraphForms), stage.StreamForm)...),
			&ucli.IntFlag{Name: "level", Usage: "take graph `K` of a chain, in which 0 is the system's own", DefaultText: "the last"},
			&ucli.BoolFlag{Name: "stretch", Usage: "add each edge's stretch, and 1 or 0 for an edge of the tree; a graph without a tree is given one"},
		},
		Groups:  []cli.Group{load.Flags()},
		Formats: stage.Formats(),
		InPlace: repacks,
		Run:     run,
	})
}

func outputForm(c *cli.Context) string {
	if c.Bool("uncompressed") {
		return stage.Form(c, stage.StreamForm)
	}
	return stage.Form(c, "edges")
}

// repacks reports whether the output is one whole stream again, compressed or not.
func repacks(c *cli.Context) bool {
	return outputForm(c) == stage.StreamForm && c.NArg() <= 1 && !c.IsSet("level") && stage.InPlace(c)
}

func run(c *cli.Context) error {
	form := outputForm(c)
	if c.Int("level") < 0 {
		return cli.Usagef("--level counts from 0; leave it out for the last level")
	}
	if c.Bool("stretch") && !slices.Contains([]string{"edges", "csv", "dot"}, form) {
		return cli.Usagef("--stretch needs the format edges, csv or dot, not %s", form)
	}
	if err := c.RefuseTerminal("a .npz file"); form == "npz" && err != nil {
		return err
	}
	chain, err := loadLevel(c, form == stage.StreamForm)
	if err != nil {
		return err
	}
	c.Stat("vertices", chain.Last().Graph.N)
	c.Stat("edges", chain.Last().Graph.Edges())
	if form == stage.StreamForm {
		return stage.Write(c, chain)
	}
	graph.Unfold(c.Host, chain)
	var columns *coo.TreeColumns
	if c.Bool("stretch") {
		columns = treeColumns(c.Host, chain.Last())
	}
	return c.Output(func(w io.Writer) error {
		return matio.WriteGraph(c.Host, w, form, chain.Last().Graph, labels.OfLast(chain), columns)
	})
}

// loadLevel returns a chain that ends with the wanted graph. With alone, a chosen level comes without those above it.
func loadLevel(c *cli.Context, alone bool) (chain *format.Chain, err error) {
	room := load.Spooling(c, load.ForCopying)
	if c.Bool("stretch") {
		room = load.Whole(c, "--stretch")
	}
	level, picked := c.Int("level"), false
	pick := func(chain *format.Chain) (int, error) {
		picked = true
		if !c.IsSet("level") {
			return len(chain.Levels) - 1, nil
		}
		return level, load.CheckLevel(chain, level)
	}
	if c.NArg() > 1 || alone && level > 0 {
		if chain, err = load.Sum(c, c.Operands(), room, pick); err == nil && level > 0 && !picked {
			err = fmt.Errorf("there is no level %d: only a stream has levels above 0", level)
		}
		return chain, err
	}
	if chain, err = load.Chain(c, c.Operand(), room); err != nil || !c.IsSet("level") {
		return chain, err
	}
	if _, err := pick(chain); err != nil {
		return nil, fmt.Errorf("%s: %w", cli.DisplayName(c.Operand()), err)
	}
	chain.Levels, chain.Plan = chain.Levels[:level+1], nil
	chain.Last().Step = nil
	chain.History = slices.DeleteFunc(chain.History, func(p format.Provenance) bool { return p.Level > level })
	return chain, nil
}

func treeColumns(on *host.Host, level *format.Level) *coo.TreeColumns {
	t := level.Tree
	if t == nil {
		t = tree.Cluster(on, level.Graph)
	}
	return &coo.TreeColumns{Stretch: tree.Stretches(on, level.Graph, t), Member: t.Member}
}
