// Package plot draws graphs, chains and convergence histories as SVG or PNG.
package plot

import (
	"image"
	"image/color"
	"io"
	"math"
	"strconv"
	"strings"
	"unicode"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// A page is pageWidth points wide whatever its pixels, so that text keeps its proportions.
const pageWidth, margin, titleHeight = 720, 14, 26

var (
	black = color.NRGBA{30, 30, 30, 255}
	grey  = color.NRGBA{205, 205, 205, 255}
	navy  = color.NRGBA{8, 40, 100, 255}
	blue  = color.NRGBA{50, 120, 190, 255}
	red   = color.NRGBA{220, 70, 30, 255}
)

// A Figure is a picture that is ready to be written.
type Figure struct {
	Title  string
	height vg.Length
	// draw is given the area under the title, and the number of pixels to a point.
	draw func(c draw.Canvas, density float64)
}

// Write writes the figure, so many pixels wide, in the form "svg" or "png".
func (f *Figure) Write(w io.Writer, form string, pixels int) error {
	const svgDPI = 96
	height, density := f.height+titleHeight+2*margin, float64(pixels)/pageWidth
	var canvas vg.CanvasWriterTo
	if form == "svg" {
		zoom := density * vg.Inch.Points() / svgDPI
		canvas = vgsvg.New(pageWidth*vg.Length(zoom), height*vg.Length(zoom))
		canvas.Scale(zoom, zoom)
	} else {
		// The library takes a whole number of dots to the inch, and the zoom makes up the rest.
		dpi := int(math.Round(density * vg.Inch.Points()))
		zoom := density * vg.Inch.Points() / float64(dpi)
		picture := image.NewRGBA(image.Rect(0, 0, pixels, int(math.Round(float64(height)*density))))
		canvas = unkerned{vgimg.PngCanvas{Canvas: vgimg.NewWith(vgimg.UseImage(picture), vgimg.UseDPI(dpi))}}
		canvas.Scale(zoom, zoom)
	}
	page := draw.NewCanvas(canvas, pageWidth, height)
	page.SetColor(color.White)
	page.Fill(page.Path())
	page.FillText(lettering(13, draw.XCenter, draw.YTop), vg.Point{X: pageWidth / 2, Y: height - margin}, printable(f.Title))
	f.draw(draw.Crop(page, margin, -margin, margin, -margin-titleHeight), density)
	_, err := canvas.WriteTo(w)
	return err
}

// unkerned sets text a letter at a time. The library's kerning ignores the font's size, and runs the digits of 11 together.
type unkerned struct{ vgimg.PngCanvas }

func (c unkerned) FillString(face font.Face, at vg.Point, text string) {
	for _, letter := range text {
		c.PngCanvas.FillString(face, at, string(letter))
		at.X += face.Width(string(letter))
	}
}

func lettering(size vg.Length, x text.XAlignment, y text.YAlignment) text.Style {
	face := font.Font{Typeface: "Liberation", Variant: "Sans", Size: size}
	return text.Style{Color: black, Font: face, XAlign: x, YAlign: y, Handler: plot.DefaultTextHandler}
}

// printable replaces the characters that XML forbids.
func printable(s string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) || r == 0xfffe || r == 0xffff {
			return unicode.ReplacementChar
		}
		return r
	}, s)
}

// grouped writes a count with commas.
func grouped(count int) string {
	digits := strconv.Itoa(count)
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = digits[:i] + "," + digits[i:]
	}
	return digits
}
