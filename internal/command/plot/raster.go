package plot

import (
	"image"
	"image/color"
	"iter"
	"math"

	"gonum.org/v1/plot/vg"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A raster adds up the ink that falls on each pixel, so that lines far thinner than a
// pixel still show as shades, and no line hides another.
type raster struct {
	width, height int
	// pixels hold the sums of red, green and blue times the ink, and of the ink.
	pixels [][4]float32
}

// rasterize draws layers of strokes, whose lines total about the given length, over an area of the page.
func rasterize(on *host.Host, layers []iter.Seq[stroke], points []vg.Point, area vg.Rectangle, density, length float64) image.Image {
	// Lines are dabbed once a pixel, or more sparsely where that would take too long.
	const mostDabs = 3e7
	r := &raster{width: int(float64(area.Size().X)*density + 0.5), height: int(float64(area.Size().Y)*density + 0.5)}
	r.pixels = memory.Make[[4]float32](on, r.width*r.height)
	picture := image.NewRGBA(image.Rect(0, 0, r.width, r.height))
	pixelOf := func(v int32) (x, y float64) {
		return float64(points[v].X-area.Min.X) * density, float64(area.Max.Y-points[v].Y) * density
	}
	spacing, jitter := max(1, length*density/mostDabs), random.NewSource(0)
	for _, layer := range layers {
		clear(r.pixels)
		for line := range layer {
			x, y := pixelOf(line.u)
			endX, endY := pixelOf(line.v)
			width, long := line.width*density, distance(points[line.u], points[line.v])*density
			dabs, offset := math.Ceil(max(long, 1e-9)/spacing), 0.5
			if spacing > 1 {
				offset = jitter.Float64()
			}
			if line.u == line.v {
				long = width
			}
			for along := offset / dabs; along < 1; along += 1 / dabs {
				r.dab(x+along*(endX-x), y+along*(endY-y), max(1, width), width*long/dabs, line.ink)
			}
		}
		r.paintOver(on, picture)
	}
	return picture
}

// dab spreads an amount of ink over a square.
func (r *raster) dab(x, y, side, amount float64, ink color.NRGBA) {
	left, right, top, bottom := x-side/2, x+side/2, y-side/2, y+side/2
	amount /= side * side
	for row := max(0, int(top)); row <= min(r.height-1, int(bottom)); row++ {
		high := min(bottom, float64(row+1)) - max(top, float64(row))
		for column := max(0, int(left)); column <= min(r.width-1, int(right)); column++ {
			share := float32(amount * high * (min(right, float64(column+1)) - max(left, float64(column))))
			p := &r.pixels[row*r.width+column]
			*p = [4]float32{p[0] + share*float32(ink.R), p[1] + share*float32(ink.G), p[2] + share*float32(ink.B), p[3] + share}
		}
	}
}

func (r *raster) paintOver(on *host.Host, picture *image.RGBA) {
	parallel.Range(on, len(r.pixels), func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p, under := r.pixels[i], picture.Pix[4*i:][:4]
			if p[3] <= 0 {
				continue
			}
			cover := float32(math.Tanh(1.3 * float64(p[3])))
			for channel, full := range [4]float32{p[0] / p[3], p[1] / p[3], p[2] / p[3], 255} {
				under[channel] = uint8(min(255, cover*full+(1-cover)*float32(under[channel])+0.5))
			}
		}
	})
}
