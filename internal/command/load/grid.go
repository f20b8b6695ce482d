package load

import (
	"fmt"
	"io"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/sparse"
	"github.com/sddkit/sddkit/internal/command/cli"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/vecio"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

func readRaster(c *cli.Context, path string) (*raster.Raster, error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, err
	}
	return raster.Read(source, c.String("decimal"))
}

// Landscape reads the operand and any --shorts into l, and returns its chain, with --ground and --fix.
func Landscape(c *cli.Context, l raster.Landscape) (_ *format.Chain, err error) {
	if l.Cells, err = readRaster(c, c.Operand()); err != nil {
		return nil, err
	}
	if c.IsSet("shorts") {
		if l.Shorts, err = readRaster(c, c.String("shorts")); err != nil {
			return nil, err
		} else if err = l.Shorts.LineUp(&l.Cells.Grid); err != nil {
			return nil, err
		}
	}
	system, err := l.System(c.Host, log{c: c})
	if err != nil {
		return nil, err
	}
	return reduceSystem(c, system, cli.DisplayName(c.Operand()))
}

// needsFixing reports whether --fix holds cells of a grid that was stored with none held.
func needsFixing(c *cli.Context, p *format.Problem) bool {
	return c.IsSet("fix") && p.Grid != nil && (p.Boundary == nil || len(p.Boundary.Fixed) == 0)
}

// fixGrid reduces a stored grid anew, with --fix.
func fixGrid(c *cli.Context, chain *format.Chain, name string) (_ *format.Chain, err error) {
	p, names := chain.Problem, labels.OfUnknowns(chain.Problem)
	if len(chain.Levels) > 1 {
		c.Notice("%s: its levels were built with nothing fixed, and are not used; to keep them, give --fix to grid2lap", name)
	}
	system := &sparse.Matrix{Graph: chain.Levels[0].Graph, Problem: &format.Problem{Unknowns: p.Unknowns, Numbers: p.Numbers, Grid: p.Grid, Reading: p.Reading}}
	if p.Boundary != nil {
		edges := circuit.Of(c.Host, chain).Edges
		system.Graph, system.Shorts = graph.FromEdges(c.Host, p.Unknowns+1, true, edges), p.Boundary.Shorts
	}
	if system.Fixed, system.Values, err = readFixed(c, names); err != nil {
		return nil, err
	}
	return reduceAlone(c, system, name)
}

// Points reads a grid's points, and returns them with their ids as names. In a list of
// vertices each distinct one is a point, and there are no ids.
func Points(c *cli.Context, path string, names *labels.Names) (points []vecio.Point, ids *labels.Names, err error) {
	source, err := openSource(c, path)
	if err != nil {
		return nil, nil, err
	}
	if points, err := vecio.ReadPoints(source, names, c.String("decimal")); points != nil || err != nil {
		named := &format.Problem{Unknowns: len(points)}
		for _, point := range points {
			named.Labels = append(named.Labels, point.ID)
		}
		return points, labels.OfUnknowns(named), err
	}
	vertices, err := vecio.ReadVertices(source, names)
	seen := map[int32]bool{}
	for i, v := range vertices {
		if !seen[v] {
			seen[v] = true
			points = append(points, vecio.Point{Unknowns: vertices[i : i+1]})
		}
	}
	if err == nil && len(points) < 2 {
		err = fmt.Errorf("%s: has only one vertex; --among needs two or more, one a line", cli.DisplayName(path))
	}
	return points, nil, err
}

// WriteCurrentMap is WriteMap for one column. A raster also gets the currents of some cells without data.
func WriteCurrentMap(c *cli.Context, p *format.Problem, path string, currents []float64, gaps map[int]float64) error {
	if form, _ := mapForm(p, path, 1); form != vecio.FormRaster || len(gaps) == 0 {
		return WriteMap(c, p, path, currents)
	}
	numbers := slices.Clone(p.Numbers)
	for cell := range gaps {
		numbers = append(numbers, int64(cell)+1)
	}
	slices.Sort(numbers)
	values := make([]float64, len(numbers))
	for i, number := range numbers {
		if current, isGap := gaps[int(number)-1]; isGap {
			values[i] = current
		} else {
			values[i], currents = currents[0], currents[1:]
		}
	}
	return WriteMap(c, &format.Problem{Unknowns: len(numbers), Numbers: numbers, Grid: p.Grid}, path, values)
}

// AsksForRaster reports whether a file's name does. Without a grid, .asc is just text.
func AsksForRaster(p *format.Problem, path string) bool {
	return p.Grid != nil && cli.Extension(path) == vecio.FormRaster
}

// mapForm returns the form of so many columns over p's unknowns: what a file's name asks for, or else a raster for one on a grid.
func mapForm(p *format.Problem, path string, columns int) (string, error) {
	switch {
	case p.Grid != nil && columns == 1:
		return vecio.Form(path, vecio.FormRaster), nil
	case AsksForRaster(p, path):
		return "", cli.Usagef("%s: a raster holds one vector, and there are %d; end the name in .txt, .csv or .npy", path, columns)
	}
	return vecio.Form(path, "txt"), nil
}

// WriteMap writes columns over p's unknowns to a file, in the form that mapForm gives.
func WriteMap(c *cli.Context, p *format.Problem, path string, columns ...[]float64) error {
	form, err := mapForm(p, path, len(columns))
	if err != nil {
		return err
	}
	return c.WriteFile(path, func(w io.Writer) error { return vecio.Write(c.Host, w, form, columns, labels.OfUnknowns(p)) })
}
