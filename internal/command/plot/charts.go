package plot

import (
	"fmt"
	"image/color"
	"math"
	"strconv"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/plotutil"
	"gonum.org/v1/plot/vg/draw"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/steps"
)

// newChart returns a chart whose y is a base-10 logarithm.
func newChart(xLabel, yLabel string) *plot.Plot {
	p := plot.New()
	face := lettering(11, 0, 0).Font
	p.X.Label.Text, p.Y.Label.Text, p.Legend.Top, p.Legend.TextStyle.Font = xLabel, yLabel, true, face
	p.Legend.Padding = 4
	for _, axis := range []*plot.Axis{&p.X, &p.Y} {
		axis.Label.TextStyle.Font, axis.Tick.Label.Font = face, face
	}
	p.Y.Tick.Marker = wholeTicks(func(exponent int) string { return "1e" + strconv.Itoa(exponent) })
	p.X.Tick.Marker = wholeTicks(strconv.Itoa)
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = grey, nil
	p.Add(grid)
	return p
}

// wholeTicks marks up to a dozen whole numbers, in steps of 1, 2, 5, 10 and so on.
func wholeTicks(label func(int) string) plot.Ticker {
	return plot.TickerFunc(func(lo, hi float64) (ticks []plot.Tick) {
		step := 1
		for i := 0; float64(step)*12 < hi-lo; i++ {
			step = step * [...]int{4, 5, 4}[i%3] / 2
		}
		for at := int(math.Ceil(lo/float64(step))) * step; float64(at) <= hi; at += step {
			ticks = append(ticks, plot.Tick{Value: float64(at), Label: label(at)})
		}
		return ticks
	})
}

func addCurve(p *plot.Plot, name string, points plotter.XYs, ink color.Color) {
	const mostMarked = 80
	line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: ink, Width: 1.5}}
	p.Add(line)
	p.Legend.Add(printable(name), line)
	if len(points) <= mostMarked {
		p.Add(&plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: ink, Radius: 2.5, Shape: draw.CircleGlyph{}}})
	}
}

func chartFigure(title string, p *plot.Plot) *Figure {
	p.Y.Min, p.Y.Max = math.Floor(p.Y.Min), math.Floor(p.Y.Max)+1
	return &Figure{Title: title, height: 400, draw: func(c draw.Canvas, _ float64) { p.Draw(c) }}
}

// A History is the relative residual after each iteration of one run.
type History struct {
	Name      string
	Residuals []float64
}

// Convergence charts histories, each from a residual of 1. One of zero is drawn at the precision of float64.
func Convergence(histories []History) *Figure {
	p := newChart("iteration", "relative residual")
	inks := append([]color.Color{blue, red, black}, plotutil.DarkColors[1:]...)
	for i, history := range histories {
		points := plotter.XYs{{}}
		for iteration, residual := range history.Residuals {
			if residual <= 0 {
				residual = 0x1p-53
			}
			points = append(points, plotter.XY{X: float64(iteration + 1), Y: math.Log10(residual)})
		}
		addCurve(p, history.Name, points, inks[i%len(inks)])
	}
	p.X.Max = max(p.X.Max, 1)
	return chartFigure("Convergence", p)
}

// Levels charts the sizes of a chain's graphs, each named after the step that made it.
func Levels(c *format.Chain) *Figure {
	const mostNamed, mostUpright = 40, 10
	p := newChart("level", "count")
	var vertices, edges plotter.XYs
	var ticks plot.ConstantTicks
	total, name := 0, "given"
	for i, level := range c.Levels {
		g, x := level.Graph, float64(i)
		vertices = append(vertices, plotter.XY{X: x, Y: math.Log10(float64(max(1, g.N)))})
		edges = append(edges, plotter.XY{X: x, Y: math.Log10(float64(max(1, g.Edges())))})
		ticks = append(ticks, plot.Tick{Value: x, Label: fmt.Sprintf("%d %s", i, name)})
		total, name = total+g.Edges(), steps.Of(level.Step).Verb
	}
	addCurve(p, "edges", edges, red)
	addCurve(p, "vertices", vertices, blue)
	if p.X.Min, p.X.Max = -0.25, float64(len(ticks))-0.75; len(ticks) <= mostNamed {
		p.X.Tick.Marker = ticks
	}
	if style := &p.X.Tick.Label; len(ticks) > mostUpright {
		style.Rotation, style.XAlign, style.YAlign = math.Pi/2, draw.XRight, draw.YCenter
	}
	return chartFigure(fmt.Sprintf("A chain of %s, with %s in all", counted(len(c.Levels), "level", "levels"), counted(total, "edge", "edges")), p)
}

func counted(count int, one, many string) string {
	if count == 1 {
		return "1 " + one
	}
	return grouped(count) + " " + many
}
