package csb

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// New stores the edges of g, whose weights are as surveyed.
func New(on *host.Host, g *graph.Graph, weights graph.Weights, unit float64) *Matrix {
	partition := newPartition(g)
	t := &Matrix{N: g.Free(), Unit: unit, cuts: partition.cuts}
	t.start, t.all.Ends = make([]int, t.BlockRows()*(t.BlockRows()+2)), memory.Raw[[2]uint16](on, g.Edges())
	leading, rest := split(weights.Most / unit)
	t.all.Weight, t.all.Rest = []float32{leading}, []uint32{rest}
	uniform := !weights.Signed && weights.Least == weights.Most
	if !uniform {
		t.all.Weight = memory.Raw[float32](on, g.Edges())
	}
	if !uniform && !weights.Short {
		t.all.Rest = memory.Raw[uint32](on, g.Edges())
	}
	parallel.ForWith(on, t.BlockRows(), func(f *sorter, blockRow int) {
		first, last := f.sortEnds(on, t, g, partition, blockRow)
		if !uniform {
			f.sortWeights(t.all.Weight[first:last], g.Weight[first:last], 1/unit)
		}
		if !uniform && !weights.Short {
			f.sortRests(t.all.Rest[first:last], g.Weight[first:last], 1/unit)
		}
	})
	return t
}

func split(w float64) (leading float32, rest uint32) {
	bits := math.Float64bits(w)
	return float32(math.Float64frombits(bits &^ graph.LowDigits)), uint32(bits & graph.LowDigits)
}

// A sorter is one thread's workspace for sorting a block row's edges.
type sorter struct {
	// rows has a mark at the first edge of each row, from which a pass finds lower ends without a branch.
	rows []uint16
	// places first has each edge's higher end, as its block row and its offset in that, in 16 bits each.
	places  []uint32
	cursors []cursor
}

// sortEnds returns the range of the block row's edges, and leaves in places where each one goes within that.
// Like the other sorts it clears its part first, which brings that into the cache sooner than scattered writes would.
func (f *sorter) sortEnds(on *host.Host, t *Matrix, g *graph.Graph, s *partition, blockRow int) (first, last int) {
	lo, hi := t.Rows(blockRow)
	first, last = g.Start[lo], g.Start[hi]
	f.rows, f.places = memory.Resize(on, f.rows, last-first+1), memory.Resize(on, f.places, last-first)
	clear(f.rows)
	for i, start := range g.Start[lo:hi] {
		f.rows[start-first] = uint16(i)
	}
	start := t.offsets(blockRow)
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

func (f *sorter) scatter(ends [][2]uint16) {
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

func (f *sorter) sortWeights(leading []float32, weight []float64, scale float64) {
	clear(leading)
	for k, at := range f.places[:len(weight)] {
		leading[at], _ = split(weight[k] * scale)
	}
}

func (f *sorter) sortRests(rest []uint32, weight []float64, scale float64) {
	clear(rest)
	for k, at := range f.places[:len(weight)] {
		_, rest[at] = split(weight[k] * scale)
	}
}
