// Package raster reads and writes Esri ASCII rasters, and turns a landscape into a network of resistors.
package raster

import (
	"fmt"
	"math"

	"github.com/sddkit/sddkit/format"
)

// A Raster has a value for each cell, row by row from the north-west. NaN stands for no data.
// Cells count from 0 here, and from 1 in a user's labels.
type Raster struct {
	format.Grid
	Values []float64
	// Name is what messages call its file.
	Name string
}

// Place names a cell in a message.
func Place(g *format.Grid, cell int) string {
	return fmt.Sprintf("row %d, column %d", cell/g.Columns+1, cell%g.Columns+1)
}

// Errorf returns an error about one cell.
func (r *Raster) Errorf(cell int, format string, args ...any) error {
	return fmt.Errorf("%s: %s: %w", r.Name, Place(&r.Grid, cell), fmt.Errorf(format, args...))
}

// Centre returns the coordinates of a cell's middle.
func Centre(g *format.Grid, cell int) (x, y float64) {
	return g.West + (float64(cell%g.Columns)+0.5)*g.CellWidth, g.South + (float64(g.Rows-cell/g.Columns)-0.5)*g.CellHeight
}

func farCorner(g *format.Grid) (east, north float64) {
	return g.West + float64(g.Columns)*g.CellWidth, g.South + float64(g.Rows)*g.CellHeight
}

// Locate returns the cell at a point. One on a line between cells is in that to its west, or north.
func Locate(g *format.Grid, x, y float64) (cell int, err error) {
	east, north := farCorner(g)
	if !(x >= g.West && x <= east && y >= g.South && y <= north) {
		return 0, fmt.Errorf("the point (%.12g, %.12g) is outside the grid, where x is from %.12g to %.12g and y from %.12g to %.12g; give x and y in the raster's coordinates, under those names or at the end of each line",
			x, y, g.West, east, g.South, north)
	}
	index := func(cells float64, count int) int { return min(max(int(math.Ceil(cells))-1, 0), count-1) }
	return index(float64(g.Rows)-(y-g.South)/g.CellHeight, g.Rows)*g.Columns + index((x-g.West)/g.CellWidth, g.Columns), nil
}

// LineUp refuses a raster whose cells are not g's, give or take what a header's few digits explain.
func (r *Raster) LineUp(g *format.Grid) error {
	const slack = 0.05 // Of a cell.
	east, north := farCorner(g)
	ownEast, ownNorth := farCorner(&r.Grid)
	if r.Columns == g.Columns && r.Rows == g.Rows &&
		max(math.Abs(r.West-g.West), math.Abs(ownEast-east)) <= slack*g.CellWidth &&
		max(math.Abs(r.South-g.South), math.Abs(ownNorth-north)) <= slack*g.CellHeight {
		return nil
	}
	return fmt.Errorf("%s: the rasters do not line up: this one has %s, and the landscape %s; resample it, as with gdalwarp -te %.12g %.12g %.12g %.12g -ts %d %d",
		r.Name, describe(&r.Grid), describe(g), g.West, g.South, east, north, g.Columns, g.Rows)
}

func describe(g *format.Grid) string {
	return fmt.Sprintf("%d columns and %d rows of size %.12g from (%.12g, %.12g)", g.Columns, g.Rows, g.CellWidth, g.West, g.South)
}
