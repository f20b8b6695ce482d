package plot

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// A current below this share of the largest may be rounding, as in a dead end.
const faintestCurrent = 1e-6

// currentScale returns the key to the sizes of the currents between free vertices.
func (d *Drawing) currentScale() *colourScale {
	var sizes []float64
	for e := range freeEdges(d.Graph) {
		sizes = append(sizes, math.Abs(d.Currents[e.index]))
	}
	scale := fittedScale(currentRamp, sizes)
	if scale.logarithmic {
		scale.lo = max(scale.lo, faintestCurrent*scale.hi)
	} else {
		scale.lo = 0
	}
	return scale
}

func (s *scene) currentStroke(e edge) stroke {
	const thinnest, widest = 0.5, 2.5
	size := math.Abs(s.Currents[e.index])
	share := s.scale.share(size)
	return stroke{e.u, e.v, s.pen * (thinnest + (widest-thinnest)*share*share), s.scale.at(size)}
}

// currentStrokes draws the strongest currents last. Pixels add up their ink, so there the order does not matter.
func (s *scene) currentStrokes(yield func(stroke) bool) {
	edges := freeEdges(s.Graph)
	if !s.rasterized() {
		edges = slices.Values(slices.SortedStableFunc(edges, func(a, b edge) int {
			return cmp.Compare(math.Abs(s.Currents[a.index]), math.Abs(s.Currents[b.index]))
		}))
	}
	for e := range edges {
		if !yield(s.currentStroke(e)) {
			return
		}
	}
}

// drawArrows shows the direction of each current that is more than rounding.
func (s *scene) drawArrows(c draw.Canvas) {
	for e := range freeEdges(s.Graph) {
		current := s.Currents[e.index]
		from, to := s.points[e.u], s.points[e.v]
		if current < 0 {
			from, to = to, from
		}
		length := distance(from, to)
		if math.Abs(current) <= faintestCurrent*s.scale.hi || length == 0 {
			continue
		}
		line := s.currentStroke(e)
		ahead := to.Sub(from).Scale(vg.Length(min(length/4, 3.5+line.width) / length))
		aside := vg.Point{X: -ahead.Y, Y: ahead.X}.Scale(0.7)
		middle := from.Add(to).Scale(0.5)
		c.FillPolygon(line.ink, []vg.Point{middle.Add(ahead), middle.Sub(ahead).Add(aside), middle.Sub(ahead).Sub(aside)})
	}
}
