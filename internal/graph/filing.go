package graph

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// NewTiles files the edges of g, whose weights are as surveyed.
func NewTiles(on *host.Host, g *Graph, weights Weights, unit float64) *Tiles {
	strips := cutStrips(g)
	t := &Tiles{N: g.Free(), Unit: unit, cuts: strips.cuts}
	t.start, t.all.Ends = make([]int, t.Strips()*(t.Strips()+2)), memory.Raw[[2]uint16](on, g.Edges())
	leading, rest := split(weights.Most / unit)
	t.all.Weight, t.all.Rest = []float32{leading}, []uint32{rest}
	uniform := !weights.Signed && weights.Least == weights.Most
	if !uniform {
		t.all.Weight = memory.Raw[float32](on, g.Edges())
	}
	if !uniform && !weights.Short {
		t.all.Rest = memory.Raw[uint32](on, g.Edges())
	}
	parallel.ForWith(on, t.Strips(), func(f *filer, strip int) {
		first, last := f.fileEnds(on, t, g, strips, strip)
		if !uniform {
			f.fileWeights(t.all.Weight[first:last], g.Weight[first:last], 1/unit)
		}
		if !uniform && !weights.Short {
			f.fileRests(t.all.Rest[first:last], g.Weight[first:last], 1/unit)
		}
	})
	return t
}

func split(w float64) (leading float32, rest uint32) {
	bits := math.Float64bits(w)
	return float32(math.Float64frombits(bits &^ lowDigits)), uint32(bits & lowDigits)
}

// A filer is one thread's room for sorting a strip's edges.
type filer struct {
	// rows has a mark at the first edge of each row, from which a pass finds lower ends without a branch.
	rows []uint16
	// places first has each edge's higher end, as its strip and its offset in that, in 16 bits each.
	places  []uint32
	cursors []cursor
}

// fileEnds returns the range of the strip's edges, and leaves in places where each one goes within that.
// Like the other filings it clears its part first, which brings that into the cache sooner than scattered writes would.
func (f *filer) fileEnds(on *host.Host, t *Tiles, g *Graph, s *strips, strip int) (first, last int) {
	lo, hi := t.Strip(strip)
	first, last = g.Start[lo], g.Start[hi]
	f.rows, f.places = memory.Resize(on, f.rows, last-first+1), memory.Resize(on, f.places, last-first)
	clear(f.rows)
	for i, start := range g.Start[lo:hi] {
		f.rows[start-first] = uint16(i)
	}
	start := t.offsets(strip)
	s.locate(f.places, start, g.To[first:last])
	parallel.Offsets(start)
	f.cursors = f.cursors[:0]
	for j := range len(start) - 1 {
		f.cursors = append(f.cursors, newCursor(start[j], start[j+1], hi-lo))
		start[j] += first
	}
	start[len(start)-1] = last
	f.scatter(t.all.Ends[first:last])
	return first, last
}

// A cursor deals out the positions in a tile: every stride-th from lane on, and then those from the next lane.
type cursor struct{ at, end, lane, stride uint32 }

// newCursor parts a row's edges if it has many in the tile. Side by side, each would wait for the last one's sum.
func newCursor(lo, hi, rows int) cursor {
	const lanes = 8
	c := cursor{uint32(lo), uint32(hi), uint32(lo), 1}
	if hi-lo > 2*rows {
		c.stride = lanes
	}
	return c
}

func (f *filer) scatter(ends [][2]uint16) {
	clear(ends)
	rows, places, cursors, row := f.rows[:len(ends)], f.places[:len(ends)], f.cursors, uint16(0)
	for k, place := range places {
		c := &cursors[place>>16]
		row = max(row, rows[k])
		ends[c.at], places[k] = [2]uint16{row, uint16(place)}, c.at
		if c.at += c.stride; c.at >= c.end {
			c.lane++
			c.at = c.lane
		}
	}
}

func (f *filer) fileWeights(leading []float32, weight []float64, scale float64) {
	clear(leading)
	for k, at := range f.places[:len(weight)] {
		leading[at], _ = split(weight[k] * scale)
	}
}

func (f *filer) fileRests(rest []uint32, weight []float64, scale float64) {
	clear(rest)
	for k, at := range f.places[:len(weight)] {
		_, rest[at] = split(weight[k] * scale)
	}
}
