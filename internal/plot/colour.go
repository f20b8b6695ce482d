package plot

import (
	"image"
	"image/color"
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// ramp rises steadily in lightness, and stays clear of the page's white.
var ramp = []color.NRGBA{{35, 20, 100, 255}, {40, 95, 170, 255}, {30, 165, 150, 255}, {150, 200, 70, 255}, {250, 205, 30, 255}}

// A colourScale spreads the ramp over a range of values, whose ends it keeps halved against overflow.
type colourScale struct {
	halfLo, halfHi float64
	// logarithmic says that the range is of the values' logarithms.
	logarithmic bool
}

func newColourScale(values []float64) *colourScale {
	if len(values) == 0 {
		return &colourScale{}
	}
	return &colourScale{halfLo: slices.Min(values) / 2, halfHi: slices.Max(values) / 2}
}

func (s *colourScale) at(value float64) color.NRGBA {
	if s.halfHi == s.halfLo {
		return rampAt(0.5)
	} else if s.logarithmic {
		value = math.Log(max(0, value))
	}
	return rampAt((value/2 - s.halfLo) / (s.halfHi - s.halfLo))
}

func rampAt(share float64) color.NRGBA {
	along := min(1, max(0, share)) * float64(len(ramp)-1)
	i := min(int(along), len(ramp)-2)
	return blend(ramp[i], ramp[i+1], along-float64(i))
}

func blend(from, to color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

func (s *colourScale) drawBar(c draw.Canvas) {
	const width, shades, marks = 12, 256, 4
	bar := image.NewNRGBA(image.Rect(0, 0, width, shades))
	for i := range width * shades {
		bar.SetNRGBA(i%width, i/width, rampAt(1-float64(i/width)/(shades-1)))
	}
	c.DrawImage(vg.Rectangle{Min: c.Min, Max: vg.Point{X: c.Min.X + width, Y: c.Max.Y}}, bar)
	// Enough digits to tell the marks apart.
	digits := 3
	label := func(mark int) string {
		share := float64(mark) / marks
		half := (1-share)*s.halfLo + share*s.halfHi
		if s.logarithmic {
			half = math.Exp(2*half) / 2
		} else if math.Abs(half) < (s.halfHi-s.halfLo)/shades/4 {
			half = 0
		}
		return strconv.FormatFloat(2*half, 'g', digits, 64)
	}
	for digits < 8 && label(0) == label(1) {
		digits++
	}
	for mark := range marks + 1 {
		c.FillText(lettering(10, draw.XLeft, draw.YCenter), vg.Point{X: c.Min.X + width + 4, Y: c.Y(float64(mark) / marks)}, label(mark))
	}
}
