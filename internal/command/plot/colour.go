package plot

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A key gives values their colours, and explains them beside the picture.
type key interface {
	at(value float64) color.NRGBA
	// between returns the colour of an edge whose ends have two values.
	between(a, b float64) color.NRGBA
	// width and height are the least room that draw needs.
	width() float64
	height() float64
	draw(c draw.Canvas)
}

// A ramp is colours to blend between. Each changes steadily in lightness, and stays clear of the page's white.
type ramp []color.NRGBA

var (
	valueRamp = ramp{{35, 20, 100, 255}, {40, 95, 170, 255}, {30, 165, 150, 255}, {150, 200, 70, 255}, {250, 205, 30, 255}}
	// currentRamp darkens, so that the strong currents stand out.
	currentRamp = ramp{{215, 215, 205, 255}, {245, 190, 80, 255}, {230, 100, 40, 255}, {160, 25, 80, 255}, {45, 10, 75, 255}}
)

func (r ramp) at(share float64) color.NRGBA {
	along := min(1, max(0, share)) * float64(len(r)-1)
	i := min(int(along), len(r)-2)
	return blend(r[i], r[i+1], along-float64(i))
}

func blend(from, to color.NRGBA, share float64) color.NRGBA {
	mix := func(a, b uint8) uint8 { return uint8(float64(a) + share*(float64(b)-float64(a)) + 0.5) }
	return color.NRGBA{mix(from.R, to.R), mix(from.G, to.G), mix(from.B, to.B), 255}
}

// A colourScale is the key that spreads a ramp over a range of values.
type colourScale struct {
	ramp        ramp
	lo, hi      float64
	logarithmic bool
}

func linearScale(colours ramp, values []float64) *colourScale {
	if len(values) == 0 {
		return &colourScale{ramp: colours}
	}
	return &colourScale{ramp: colours, lo: slices.Min(values), hi: slices.Max(values)}
}

// fittedScale is logarithmic where a few values would take all the colours, as the currents round a source do.
func fittedScale(colours ramp, values []float64) *colourScale {
	const sampled, skewed, faintest = 10_000, 20, 0.05
	scale := linearScale(colours, values)
	var sample []float64
	for i := 0; i < len(values); i += 1 + len(values)/sampled {
		if values[i] > 0 {
			sample = append(sample, values[i])
		}
	}
	slices.Sort(sample)
	if len(sample) == 0 || scale.lo < 0 || scale.hi < tiniest || scale.hi/skewed < sample[len(sample)/2] {
		return scale
	}
	scale.logarithmic = true
	scale.lo = sample[int(faintest*float64(len(sample)))]
	return scale
}

// share returns a value's place in the range, from 0 to 1.
func (s *colourScale) share(value float64) float64 {
	value = min(s.hi, max(s.lo, value))
	switch {
	case s.lo/2 == s.hi/2:
		return 0.5
	case s.logarithmic:
		return (math.Log(value) - math.Log(s.lo)) / (math.Log(s.hi) - math.Log(s.lo))
	}
	return (value/2 - s.lo/2) / (s.hi/2 - s.lo/2) // Halves cannot overflow.
}

func (s *colourScale) at(value float64) color.NRGBA { return s.ramp.at(s.share(value)) }

func (s *colourScale) between(a, b float64) color.NRGBA { return s.at(a/2 + b/2) }

// The bar, a tick and a gap stand before a tick's label.
const barWidth, tickLength, labelStart = 12, 3, 18

func (s *colourScale) ticks() []tick {
	if s.logarithmic {
		return logarithmicTicks(s.lo, s.hi)
	}
	return linearTicks(s.lo, s.hi)
}

// caption returns what a title should add.
func (s *colourScale) caption() string {
	if s.logarithmic {
		return ", on a logarithmic scale"
	}
	return ""
}

func (s *colourScale) height() float64 { return pageWidth / 5 }

func (s *colourScale) width() float64 {
	widest := 0.0
	for _, tick := range s.ticks() {
		widest = max(widest, float64(keyLettering().Width(tick.label)))
	}
	return labelStart + widest
}

func (s *colourScale) draw(c draw.Canvas) {
	const shades = 256
	bar := image.NewNRGBA(image.Rect(0, 0, barWidth, shades))
	for i := range barWidth * shades {
		share := 1 - float64(i/barWidth)/(shades-1)
		if s.lo == s.hi {
			share = s.share(s.lo)
		}
		bar.SetNRGBA(i%barWidth, i/barWidth, s.ramp.at(share))
	}
	right := c.Min.X + barWidth
	c.DrawImage(vg.Rectangle{Min: c.Min, Max: vg.Point{X: right, Y: c.Max.Y}}, bar)
	for _, tick := range s.ticks() {
		y := c.Y(s.share(tick.value))
		c.StrokeLine2(draw.LineStyle{Color: black, Width: 0.6}, right, y, right+tickLength, y)
		c.FillText(keyLettering(), vg.Point{X: c.Min.X + labelStart, Y: y}, tick.label)
	}
}

func keyLettering() draw.TextStyle { return lettering(10, draw.XLeft, draw.YCenter) }

// drawKey draws a key at the right of c, and returns what is left.
func drawKey(c draw.Canvas, k key) draw.Canvas {
	const padding = 6
	k.draw(draw.Crop(c, c.Size().X-vg.Length(k.width()), 0, padding, -padding))
	return draw.Crop(c, 0, -vg.Length(roomFor(k)), 0, 0)
}

// roomFor returns the width that a key, which may be nil, takes from the picture.
func roomFor(k key) float64 {
	if k == nil {
		return 0
	}
	return k.width() + margin
}
