package csb

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// New stores the edges of g, with their weights divided by unit. weights must be graph.Survey's description of g.
// The edges of a block row are already together in g, so one thread puts them in their tiles by a counting sort.
func New(on *host.Host, g *graph.Graph, weights graph.Weights, unit float64) *Matrix {
	partition := newPartition(g)
	t := &Matrix{N: g.Free(), Unit: unit, cuts: partition.cuts}
	t.start = make([]int, t.BlockRows()*(t.BlockRows()+2))
	t.all.Ends = memory.Raw[[2]uint16](on, g.Edges())
	leading, rest := split(weights.Most / unit)
	t.all.Weight = []float32{leading}
	t.all.Rest = []uint32{rest}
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

// split cuts a weight into its leading digits and the remaining bits, from which Exact restores it.
func split(w float64) (leading float32, rest uint32) {
	bits := math.Float64bits(w)
	return float32(math.Float64frombits(bits &^ graph.LowDigits)), uint32(bits & graph.LowDigits)
}

// A sorter is one thread's workspace for sorting a block row's edges.
type sorter struct {
	// rows has each row's number at its first edge, and zero elsewhere. A running maximum then gives every edge's lower end without a branch.
	rows []uint16
	// places first has each edge's higher end: its block row in the upper 16 bits, and its offset there in the lower.
	// After scatter, it has each edge's position among the block row's sorted edges.
	places []uint32
	// cursors has the next free position in each tile.
	cursors []cursor
}

// sortEnds writes the ends of a block row's edges to their tiles, and returns the range of those edges.
func (f *sorter) sortEnds(on *host.Host, t *Matrix, g *graph.Graph, s *partition, blockRow int) (first, last int) {
	lo, hi := t.Rows(blockRow)
	first, last = g.Start[lo], g.Start[hi]
	f.rows = memory.Resize(on, f.rows, last-first+1)
	f.places = memory.Resize(on, f.places, last-first)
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

// A cursor hands out the positions in a tile: every stride-th from lane on, and then likewise from lane+1, and so on.
type cursor struct{ at, end, lane, stride uint32 }

// newCursor returns a cursor for the tile at the positions lo to hi-1, in a block row of so many rows.
func newCursor(lo, hi, rows int) cursor {
	c := cursor{at: uint32(lo), end: uint32(hi), lane: uint32(lo), stride: 1}
	if denseTile*(hi-lo) > rows {
		c.stride = interleaveStride
	}
	return c
}

// take returns the next position.
func (c *cursor) take() uint32 {
	at := c.at
	c.at += c.stride
	if c.at >= c.end {
		c.lane++
		c.at = c.lane
	}
	return at
}

// scatter writes each edge's ends to its position. Like sortWeights and sortRests it clears its output first,
// which brings that into the cache sooner than the scattered writes would.
func (f *sorter) scatter(ends [][2]uint16) {
	clear(ends)
	rows := f.rows[:len(ends)]
	places := f.places[:len(ends)]
	cursors := f.cursors
	row := uint16(0)
	for k, place := range places {
		at := cursors[place>>16].take()
		row = max(row, rows[k])
		ends[at] = [2]uint16{row, uint16(place)}
		places[k] = at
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
