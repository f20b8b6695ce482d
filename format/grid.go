package format

import "errors"

const tagGrid = "grid"

// A Grid places a problem's unknowns in the cells of a raster. The cells are numbered from 1,
// row by row from the north-west, and an unknown's entry in Numbers is its cell's.
type Grid struct {
	Columns, Rows int
	// West and South are the coordinates of the outer edges.
	West, South float64
	// CellWidth and CellHeight are above zero.
	CellWidth, CellHeight float64
}

// Cells returns the number of cells, with an unknown or without.
func (g *Grid) Cells() int { return g.Columns * g.Rows }

func gridSection(g *Grid) *section {
	return newSection(tagGrid,
		single("columns", &g.Columns), single("rows", &g.Rows),
		single("west", &g.West), single("south", &g.South),
		single("width", &g.CellWidth), single("height", &g.CellHeight),
	)
}

// check takes numbers that ascend.
func (g *Grid) check(numbers []int64) error {
	switch {
	case g.Columns < 1 || g.Rows < 1 || g.Rows > MaxVertices/g.Columns:
		return errors.New("its grid has no cells, or too many")
	case !(g.CellWidth > 0 && g.CellHeight > 0) || !areFinite([]float64{g.West + float64(g.Columns)*g.CellWidth, g.South + float64(g.Rows)*g.CellHeight}):
		return errors.New("its grid has no finite extent")
	case len(numbers) == 0 || numbers[0] < 1 || numbers[len(numbers)-1] > int64(g.Cells()):
		return errors.New("its unknowns are not cells of its grid")
	}
	return nil
}
