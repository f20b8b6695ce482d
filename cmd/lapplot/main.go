// Lapplot draws a graph, its tree or sparsifier, a vector on it, a chain or a convergence history.
package main

import (
	"encoding/json"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/load"
	"github.com/sddkit/sddkit/internal/command/plot"
)

func main() {
	cli.Main(&cli.Command{
		Name:        "lapplot",
		Summary:     "draw a graph, its tree or sparsifier, a vector, a chain or a convergence history",
		Operands:    "[FILE...]",
		MaxOperands: cli.Many,
		Description: `Draws what the last stage of a pipeline made: a graph, with its tree and its sparsifier where it has them. ` +
			`Of a finished chain it draws the first graph. A tree's edge is the wider, the more evenly it splits the tree. ` +
			`Positive entries of a matrix are red. The ground and its edges are left out, and a double cover is drawn as two sheets side by side.

Without --coordinates each component is laid out by its two lowest eigenvectors, whatever its weights. Up to 40,000 vertices, distances are then brought near to the numbers of hops. ` +
			`The files of --coordinates and --vector are read like a right-hand side: a row for each unknown, which starts with its label if the graph has labels. ` +
			`Up to 120 vertices are labelled. Above 40,000 vertices and edges, an SVG file holds the lines as one embedded image.

A --vector of whole numbers is taken for classes, such as fiedler's clusters or the sides of its cut, if it has at most 10 values, or up to 100 consecutive ones with three vertices to each on average. ` +
			`Each class gets a colour of its own and an entry in a legend. So do the edges between classes, and any vertices that the file leaves out.

--currents takes the file that rpcheb --currents wrote, as text, .npy or Matrix Market, and draws the first graph. An edge is the darker and wider, the more it carries, and up to 120 vertices has an arrow. ` +
			`An edge that is not listed carries nothing.

A grid from grid2lap is drawn as a map, of --vector or else of its conductances. There and for currents, the colours are logarithmic where no value is negative and the largest is over 20 times the median. ` +
			`Its trees and later levels are drawn in its own coordinates.

With --history, each FILE is the --stats of a run of rpcheb, and gets one curve.`,
		Examples: []cli.Example{
			{Does: "Draw a low-stretch tree:", Line: "lapgen grid2 2500 --coordinates xy.txt | lstree | lapplot --coordinates xy.txt -o tree.png"},
			{Does: "Colour a graph by a solution:", Line: "rpcheb A.mtx -b b.txt --stats run.json | lapplot A.mtx --vector - -o x.svg"},
			{Does: "Show how that solution converged:", Line: "lapplot --history run.json -o history.svg"},
			{Does: "Draw four clusters:", Line: "fiedler A.mtx --clusters 4 | lapplot A.mtx --vector - -o clusters.svg"},
			{Does: "Show where the current flows:", Line: "rpcheb A.mtx -b b.txt --currents flow.txt -o x.txt\nlapplot A.mtx --currents flow.txt -o flow.svg"},
			{Does: "Show how a chain shrinks:", Line: "buildchain A.mtx | lapplot --chain -o levels.svg"},
		},
		SeeAlso: []string{"lapinfo", "lapgen", "fiedler", "grid2lap"},
		Groups:  []cli.Group{load.Flags()},
		Flags: []ucli.Flag{
			&ucli.StringFlag{Name: "coordinates", Usage: "read each unknown's x and y from `FILE`"},
			&ucli.StringFlag{Name: "vector", Usage: "colour the vertices by the values in `FILE`"},
			&ucli.StringFlag{Name: "currents", Usage: "colour the edges by the currents that rpcheb wrote to `FILE`"},
			&ucli.IntFlag{Name: "column", Value: 1, Usage: "take column `K` of the values in --vector or --currents"},
			&ucli.IntFlag{Name: "level", Usage: "draw the graph of level `K`, counting from 0", DefaultText: "the last stage's"},
			&ucli.BoolFlag{Name: "chain", Usage: "chart the sizes of the levels"},
			&ucli.BoolFlag{Name: "history", Usage: "chart the residuals in rpcheb's --stats files"},
			&ucli.StringFlag{Name: "title", Usage: "put `TEXT` above the picture"},
			&ucli.IntFlag{Name: "width", Value: 1200, Usage: "make the picture `N` pixels wide"},
			cli.Choice("to", "write the picture in `FORMAT`", "svg", "svg", "png"),
		},
		Formats: []string{"svg", "png"},
		Run:     run,
	})
}

func run(c *cli.Context) error {
	form := c.OutputFormat("svg", "svg", "png")
	if err := checkFlags(c, form); err != nil {
		return err
	}
	figure, err := chooseFigure(c)
	if err != nil {
		return err
	}
	if c.IsSet("title") {
		figure.Title = c.String("title")
	}
	c.Progress("drawing")
	return c.Output(func(w io.Writer) error { return figure.Write(w, form, c.Int("width")) })
}

func checkFlags(c *cli.Context, form string) error {
	const narrowest, widest = 100, 10000
	for _, chart := range []string{"chain", "history"} {
		if err := c.Excludes(chart, "coordinates", "vector", "currents", "level"); err != nil {
			return err
		}
	}
	if err := c.Excludes("currents", "vector", "level"); err != nil {
		return err
	}
	switch {
	case c.Int("width") < narrowest || c.Int("width") > widest:
		return cli.Usagef("--width must be from %d to %d pixels, not %d", narrowest, widest, c.Int("width"))
	case c.Int("column") < 1 || c.IsSet("column") && !c.IsSet("vector") && !c.IsSet("currents"):
		return cli.Usagef("--column needs --vector FILE or --currents FILE, and counts from 1")
	case len(c.Operands()) > 1 && !c.Bool("history"):
		return cli.Usagef("only --history takes several files; lapcat adds graphs up")
	case form == "png":
		if err := c.RefuseTerminal("a PNG picture"); err != nil {
			return err
		}
	}
	return c.Exclusive("chain", "history")
}

func chooseFigure(c *cli.Context) (*plot.Figure, error) {
	if c.Bool("history") {
		return historyFigure(c)
	}
	chain, err := load.Chain(c, c.Operand(), load.Whole(c, c.Name()))
	if err != nil {
		return nil, err
	} else if c.Bool("chain") {
		return plot.Levels(chain), nil
	}
	return graphFigure(c, chain)
}

func historyFigure(c *cli.Context) (*plot.Figure, error) {
	var histories []plot.History
	for _, path := range c.Operands() {
		residuals, err := readHistory(c, path)
		if err != nil {
			return nil, err
		}
		name := cli.DisplayName(path)
		histories = append(histories, plot.History{Name: strings.TrimSuffix(name, filepath.Ext(name)), Residuals: residuals})
	}
	return plot.Convergence(histories), nil
}

func readHistory(c *cli.Context, path string) ([]float64, error) {
	const largest = 1 << 28
	file, err := c.Open(path)
	if err != nil {
		return nil, err
	}
	var stats struct{ History []*float64 }
	if err := json.NewDecoder(io.LimitReader(file, largest)).Decode(&stats); err != nil || stats.History == nil {
		return nil, fmt.Errorf("%s: has no history; give the file that rpcheb --stats wrote", cli.DisplayName(path))
	}
	// A residual that overflowed is null, and ends the curve.
	if end := slices.Index(stats.History, nil); end >= 0 {
		stats.History = stats.History[:end]
	}
	residuals := make([]float64, len(stats.History))
	for i, residual := range stats.History {
		residuals[i] = *residual
	}
	return residuals, nil
}
