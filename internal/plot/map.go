package plot

import (
	"fmt"
	"image"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sddkit/sddkit/format"
)

// Map returns the picture of a value for each unknown of a problem that has a grid. Cells without data stay blank.
func Map(p *format.Problem, values []float64) *Figure {
	const barWidth, padding, tallest = 80, 6, 2
	g, scale := p.Grid, mapScale(values)
	aspect := float64(g.Rows) * g.CellHeight / (float64(g.Columns) * g.CellWidth)
	room := float64(pageWidth - 2*margin - barWidth)
	width := max(1, min(room, tallest*room/aspect))
	height := max(1, min(width*aspect, tallest*room))
	title := fmt.Sprintf("%s by %s", counted(g.Columns, "column", "columns"), counted(g.Rows, "row", "rows"))
	if scale.logarithmic {
		title += ", on a logarithmic scale"
	}
	return &Figure{Title: title, height: vg.Length(max(height, room/4)), draw: func(c draw.Canvas, density float64) {
		scale.drawBar(draw.Crop(c, vg.Length(room)+margin, 0, padding, -padding))
		centre, half := draw.Crop(c, 0, -barWidth, 0, 0), vg.Point{X: vg.Length(width / 2), Y: vg.Length(height / 2)}
		picture := paintCells(p, values, scale, int(math.Ceil(width*density)), int(math.Ceil(height*density)))
		c.DrawImage(vg.Rectangle{Min: centre.Center().Sub(half), Max: centre.Center().Add(half)}, picture)
	}}
}

// mapScale is logarithmic where a few cells would take all the colours, as those round a source do in a map of currents.
func mapScale(values []float64) *colourScale {
	const sampled, skewed, faintest = 10_000, 20, 0.05
	scale := newColourScale(values)
	var sample []float64
	for i := 0; i < len(values); i += 1 + len(values)/sampled {
		if values[i] > 0 {
			sample = append(sample, values[i])
		}
	}
	if slices.Sort(sample); len(sample) == 0 || scale.halfLo < 0 || scale.halfHi < skewed*(sample[len(sample)/2]/2) {
		return scale
	}
	return &colourScale{math.Log(sample[int(faintest*float64(len(sample)))]) / 2, math.Log(slices.Max(values)) / 2, true}
}

// paintCells gives each pixel the mean of the cells that it covers, or the cell that covers it.
func paintCells(p *format.Problem, values []float64, scale *colourScale, width, height int) image.Image {
	g := p.Grid
	columns, rows := min(width, g.Columns), min(height, g.Rows)
	means, counts := make([]float64, columns*rows), make([]int32, columns*rows)
	for u, number := range p.Numbers {
		cell := int(number - 1)
		i := cell/g.Columns*rows/g.Rows*columns + cell%g.Columns*columns/g.Columns
		counts[i]++
		means[i] += values[u]/float64(counts[i]) - means[i]/float64(counts[i])
	}
	picture := image.NewNRGBA(image.Rect(0, 0, width, height))
	for y := range height {
		for x := range width {
			if i := y*rows/height*columns + x*columns/width; counts[i] > 0 {
				picture.SetNRGBA(x, y, scale.at(means[i]))
			}
		}
	}
	return picture
}
