package plot

import (
	"fmt"
	"image"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sddkit/sddkit/format"
)

// Map returns the picture of a value or a class for each unknown of a problem that has a grid. Cells without data stay blank.
func Map(p *format.Problem, values []float64, classes bool) *Figure {
	const tallest = 2
	g := p.Grid
	title := fmt.Sprintf("%s by %s", counted(g.Columns, "column", "columns"), counted(g.Rows, "row", "rows"))
	var colours key
	if classes {
		colours = newLegend(values)
	} else {
		scale := fittedScale(valueRamp, values)
		title += scale.caption()
		colours = scale
	}
	aspect := float64(g.Rows) * g.CellHeight / (float64(g.Columns) * g.CellWidth)
	room := pageWidth - 2*margin - roomFor(colours)
	width := max(1, min(room, tallest*room/aspect))
	height := max(1, min(width*aspect, tallest*room))
	return &Figure{Title: title, height: vg.Length(max(height, colours.height())), draw: func(c draw.Canvas, density float64) {
		centre := drawKey(c, colours)
		half := vg.Point{X: vg.Length(width / 2), Y: vg.Length(height / 2)}
		size := image.Pt(int(math.Ceil(width*density)), int(math.Ceil(height*density)))
		c.DrawImage(vg.Rectangle{Min: centre.Center().Sub(half), Max: centre.Center().Add(half)}, paintCells(p, values, classes, colours, size))
	}}
}

// paintCells gives each pixel the cell that covers it, or else the mean of the cells that it covers, or the class of one.
func paintCells(p *format.Problem, values []float64, classes bool, colours key, size image.Point) image.Image {
	g := p.Grid
	columns, rows := min(size.X, g.Columns), min(size.Y, g.Rows)
	merged, counts := make([]float64, columns*rows), make([]int32, columns*rows)
	for u, number := range p.Numbers {
		cell := int(number - 1)
		i := cell/g.Columns*rows/g.Rows*columns + cell%g.Columns*columns/g.Columns
		counts[i]++
		merged[i] = merge(merged[i], values[u], float64(counts[i]), classes)
	}
	picture := image.NewNRGBA(image.Rectangle{Max: size})
	for y := range size.Y {
		for x := range size.X {
			if i := y*rows/size.Y*columns + x*columns/size.X; counts[i] > 0 {
				picture.SetNRGBA(x, y, colours.at(merged[i]))
			}
		}
	}
	return picture
}

// merge returns the mean of so many values, from the last and the mean of the others. Classes have no mean, so the last stands for all.
func merge(earlier, last, count float64, classes bool) float64 {
	if classes {
		return last
	}
	return earlier + (last/count - earlier/count)
}
