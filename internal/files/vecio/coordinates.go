package vecio

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio/raster"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// axes has the names of x and y in each system of coordinates.
var axes = [][2]table.Names{
	{"x xcoord xcoordinate xpos", "y ycoord ycoordinate ypos coordsx2"},
	{"lon long lng longitude", "lat latitude"},
	{"easting east utme", "northing north utmn"},
}

func isCoordinate(name []byte) bool {
	return slices.ContainsFunc(axes, func(names [2]table.Names) bool { return names[0].In(name) || names[1].In(name) })
}

// coordinates are the columns of x and y. They are one column if it holds points in well-known text.
type coordinates struct{ x, y int }

// parse returns a record's coordinates.
func (c coordinates) parse(s *textio.Splitter, fields [][]byte) (x, y float64, err error) {
	if max(c.x, c.y) >= len(fields) {
		return 0, 0, fmt.Errorf("the line has no coordinates in column %d; fill them in, or remove the line", max(c.x, c.y)+1)
	} else if c.x == c.y {
		return parsePoint(fields[c.x])
	}
	if x, err = s.Number(fields[c.x]); err != nil {
		return 0, 0, err
	}
	y, err = s.Number(fields[c.y])
	return x, y, err
}

// parsePoint reads well-known text, such as POINT (15 25) or POINT Z (15 25 0).
func parsePoint(field []byte) (x, y float64, err error) {
	_, inside, _ := bytes.Cut(field, []byte("("))
	numbers := bytes.Fields(bytes.Trim(inside, "() "))
	if table.WellKnownPoint.Match(field) && len(numbers) >= 2 && !bytes.Contains(inside, []byte(",")) {
		x, errX := strconv.ParseFloat(string(numbers[0]), 64)
		y, errY := strconv.ParseFloat(string(numbers[1]), 64)
		if errX == nil && errY == nil {
			return x, y, nil
		}
	}
	return 0, 0, fmt.Errorf("the geometry %s is not one point, as POINT (15 25) is in WKT; make a raster of such shapes with gdal_rasterize", textio.Quoted(field))
}

// cells returns those of a table's first records, and whether each is given by its centre. It returns nil if one lies outside the grid.
func (c coordinates) cells(t *table.Table, g *format.Grid, decimal string) (cells []int, centred bool) {
	const printing = 1e-3 // Of a cell.
	s := t.DialectOf(slices.Compact([]int{min(c.x, c.y), max(c.x, c.y)}), decimal).NewSplitter()
	centred = true
	for _, fields := range t.Sample {
		x, y, err := c.parse(s, fields)
		cell, errOutside := raster.Locate(g, x, y)
		if err != nil || errOutside != nil {
			return nil, false
		}
		centreX, centreY := raster.Centre(g, cell)
		centred = centred && math.Abs(x-centreX) <= printing*g.CellWidth && math.Abs(y-centreY) <= printing*g.CellHeight
		cells = append(cells, cell)
	}
	return cells, centred
}

// findCoordinates returns every pair of columns that is named for x and y, and every column of points.
func findCoordinates(t *table.Table) (found []coordinates) {
	const most = 4 // It bounds the number of pairs in a wide table.
	for _, names := range axes {
		var columns [2][]int
		for axis := range columns {
			named := t.Where(func(j int, name []byte) bool { return names[axis].In(name) && t.HoldsNumbers(j) })
			columns[axis] = named[:min(most, len(named))]
		}
		for _, y := range columns[1] {
			for _, x := range columns[0] {
				if x != y {
					found = append(found, coordinates{x, y})
				}
			}
		}
	}
	for j := range t.Sample[0] {
		if table.Some(t.Sample, j, table.WellKnownPoint.Match) {
			found = append(found, coordinates{j, j})
		}
	}
	return found
}

// Axes returns which of the columns from Bind a header names x and y. Without such names they are the first two.
func (v *Vectors) Axes() (x, y int) {
	if t := v.table; t != nil {
		values := t.Values[textio.OneIf(t.KeepsIndex()):]
		for _, c := range findCoordinates(t) {
			if x, y = slices.Index(values, c.x), slices.Index(values, c.y); x >= 0 && y >= 0 && x != y {
				return x, y
			}
		}
	}
	return 0, 1
}

// chooseCoordinates returns those of the candidates that lie on the grid. It refuses several that do, but in other cells.
func chooseCoordinates(t *table.Table, g *format.Grid, decimal string, candidates []coordinates) (coordinates, error) {
	chosen := candidates[0]
	var chosenCells []int
	for _, c := range candidates {
		switch cells, _ := c.cells(t, g, decimal); {
		case cells == nil:
		case chosenCells == nil:
			chosen, chosenCells = c, cells
		case !slices.Equal(cells, chosenCells):
			return chosen, t.Ask("which coordinates are the raster's", "keep one x and one y")
		}
	}
	return chosen, nil
}
