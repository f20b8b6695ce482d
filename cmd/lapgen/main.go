// Lapgen makes test graphs and matrices.
package main

import (
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	ucli "github.com/urfave/cli/v2"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/command/gen"
	"github.com/sddkit/sddkit/internal/command/stage"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/system"
)

func main() {
	cli.Main(&cli.Command{
		Name:        "lapgen",
		Summary:     "make a test graph or matrix",
		Operands:    "KIND SIZE",
		MaxOperands: 2,
		Description: `Makes a system of about SIZE unknowns, numbered from 1. Meshes round SIZE to a square or a cube. KIND is one of:

` + kindTable() + `
The output is a stream, unless --to or the extension of -o names another format. ` +
			`Then mtx or npz is the system's own matrix. The others list a graph, in which the ground is one more vertex and positive entries make a double cover, as they do for every stage.

--stats has n and edges.`,
		Examples: []cli.Example{
			{Does: "Write a matrix and a right-hand side:", Line: "lapgen poisson3 1e3 --rhs load.txt -o cube.mtx"},
			{Does: "Solve a hard random system:", Line: "lapgen chimera 1e3 --seed 7 --decades 8 --crossed 0.1 --rhs load.txt | rpcheb -b load.txt -o x.txt"},
			{Does: "Print a small graph:", Line: "lapgen cycle 4 --to edges"},
		},
		SeeAlso: []string{"rpcheb", "lapplot"},
		Flags: []ucli.Flag{
			&ucli.StringFlag{Name: "rhs", Usage: "also write to `FILE` a right-hand side that can be solved, with a random source at every unknown"},
			&ucli.IntFlag{Name: "loads", Value: 1, Usage: "give --rhs `K` columns"},
			&ucli.StringFlag{Name: "coordinates", Usage: "also write each unknown's x and y to `FILE`, for meshes, image, ipm, knn and road"},
			&ucli.Float64Flag{Name: "decades", Usage: "multiply the weights by random factors that span `D` powers of ten"},
			&ucli.Float64Flag{Name: "crossed", Usage: "change the sign of this `SHARE` of the entries off the diagonal, from 0 to 1"},
			&ucli.Float64Flag{Name: "grounded", Usage: "join this `SHARE` of the unknowns, and at least one, to the ground"},
			&ucli.IntFlag{Name: "pieces", Value: 1, Usage: "divide the size among `K` separate graphs"},
			cli.Choice("to", "print text in `FORMAT`, in place of the stream", "", "mtx", "edges", "metis", "dot"),
		},
		Outputs: []string{"rhs", "coordinates"},
		Formats: stage.Formats(),
		Run:     run,
	})
}

func kindTable() string {
	var table strings.Builder
	for _, kind := range gen.Kinds() {
		fmt.Fprintf(&table, "    %-9s %s\n", kind.Name, kind.About)
	}
	return table.String()
}

func run(c *cli.Context) error {
	kind, size, err := parseOperands(c)
	if err != nil {
		return err
	} else if err := checkFlags(c, kind, size); err != nil {
		return err
	}
	c.Progress("generating")
	g, places := kind.Make(c.Host, size, gen.Options{
		Seed: c.Seed(), Decades: c.Float64("decades"), Signed: c.Float64("crossed"), Grounded: c.Float64("grounded"), Pieces: c.Int("pieces"),
	})
	c.Stat("n", g.Free())
	c.Stat("edges", g.Edges())
	if c.IsSet("coordinates") {
		if err := writePlaces(c, kind, places); err != nil {
			return err
		}
	}
	if c.IsSet("rhs") {
		seeds := make([]uint64, c.Int("loads"))
		for j := range seeds {
			seeds[j] = random.Derive(c.Seed(), j)
		}
		if err := writeColumns(c, c.String("rhs"), gen.Loads(c.Host, g, seeds...)); err != nil {
			return err
		}
	}
	return writeSystem(c, g)
}

func parseOperands(c *cli.Context) (gen.Kind, int, error) {
	const largest = 1e9
	if len(c.Operands()) < 2 {
		return gen.Kind{}, 0, cli.Usagef("name a kind and a size, as in: lapgen grid2 1e6")
	}
	kind, err := gen.Find(c.Operands()[0])
	if err != nil {
		return kind, 0, cli.Usagef("%v", err)
	}
	size, err := strconv.ParseFloat(c.Operands()[1], 64)
	if err != nil || size != math.Trunc(size) || size < 1 || size > largest {
		return kind, 0, cli.Usagef("the size must be a whole number from 1 to %g, not %q", largest, c.Operands()[1])
	}
	return kind, int(size), nil
}

func checkFlags(c *cli.Context, kind gen.Kind, size int) error {
	const mostDecades, bytesPerEdge = 200, 50
	switch signed, grounded, decades := c.Float64("crossed"), c.Float64("grounded"), c.Float64("decades"); {
	case !(signed >= 0 && signed <= 1 && grounded >= 0 && grounded <= 1):
		return cli.Usagef("--crossed and --grounded take a share from 0 to 1")
	case !(decades >= 0 && decades <= mostDecades):
		return cli.Usagef("--decades must be from 0 to %d, not %v", mostDecades, decades)
	case c.Int("pieces") < 1 || c.Int("pieces") > size:
		return cli.Usagef("--pieces must be from 1 to the size, not %d", c.Int("pieces"))
	case c.Int("loads") < 1 || c.IsSet("loads") && !c.IsSet("rhs"):
		return cli.Usagef("--loads needs --rhs FILE, and must be at least 1")
	}
	need := bytesPerEdge*kind.Edges(size, c.Int("pieces")) + 8*float64(size)*float64(c.Int("loads"))
	if need > float64(memory.Total()) {
		return fmt.Errorf("that needs about %.3g GB, more memory than there is; ask for less", need/1e9)
	}
	return nil
}

func writeSystem(c *cli.Context, g *graph.Graph) error {
	if form := stage.Form(c, stage.StreamForm); form == "mtx" || form == "npz" {
		return c.Output(func(w io.Writer) error { return matio.WriteMatrix(c.Host, w, form, g) })
	}
	chain, err := system.Bare(c.Host, g)
	if err != nil {
		return err
	}
	return stage.Write(c, chain, c.Operands()...)
}

func writePlaces(c *cli.Context, kind gen.Kind, places [][2]float64) error {
	if places == nil {
		return cli.Usagef("%s has no coordinates; lapplot lays it out without them", kind.Name)
	}
	x, y := make([]float64, len(places)), make([]float64, len(places))
	for v, place := range places {
		x[v], y[v] = place[0], place[1]
	}
	return writeColumns(c, c.String("coordinates"), [][]float64{x, y})
}

func writeColumns(c *cli.Context, path string, columns [][]float64) error {
	return c.WriteFile(path, func(w io.Writer) error {
		return vecio.Write(c.Host, w, vecio.Form(path, "txt"), columns, labels.Numbered(len(columns[0])))
	})
}
