package graph

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// Tiles holds each edge of a graph once, filed under the two strips of vertices that it joins. The values of
// two strips fit the cache, however the graph is numbered, and filing is far cheaper than an Adjacency.
type Tiles struct {
	// N is the number of free vertices.
	N int
	// Unit is the power of two by which the weights are divided.
	Unit float64
	cuts []int
	// start has, for each strip, the offset of its tile with every strip and with the ground, and then its end.
	start []int
	all   Tile
}

// A Tile is the edges from one strip to itself, to a later one, or to the ground.
type Tile struct {
	// Ends counts each edge's lower and higher end from the start of their strips.
	Ends [][2]uint16
	// Weight has the leading digits of the weights, and Rest the others. Either has
	// one entry if that serves every edge.
	Weight []float32
	Rest   []uint32
}

// Sides of an edge, as indices into Ends.
const (
	Lower = iota
	Higher
)

// lowDigits are the bits of a float64 that a float32 has no room for.
const lowDigits = 1<<29 - 1

// Exact returns edge k's weight with all its digits, if that is within float32's range.
func (t *Tile) Exact(k int) float64 {
	leading := float64(t.Weight[min(k, len(t.Weight)-1)])
	return math.Float64frombits(math.Float64bits(leading) | uint64(t.Rest[min(k, len(t.Rest)-1)]))
}

// Strips returns the number of strips, which also stands for the ground's.
func (t *Tiles) Strips() int { return len(t.cuts) - 1 }

// Strip returns the vertices of a strip. lo is a multiple of 16.
func (t *Tiles) Strip(i int) (lo, hi int) { return t.cuts[i], t.cuts[i+1] }

// Edges returns the number of edges.
func (t *Tiles) Edges() int { return len(t.all.Ends) }

func (t *Tiles) offsets(strip int) []int { return t.start[strip*(t.Strips()+2):][:t.Strips()+2] }

// Tile returns the edges between strip i and strip j ≥ i.
func (t *Tiles) Tile(i, j int) Tile {
	start := t.offsets(i)
	lo, hi := start[j], start[j+1]
	return Tile{t.all.Ends[lo:hi], within(t.all.Weight, lo, hi), within(t.all.Rest, lo, hi)}
}

func within[T any](values []T, lo, hi int) []T {
	if len(values) == 1 {
		return values
	}
	return values[lo:hi]
}

// Around visits every tile in which a strip has a side, but the ground's, with the strip at the other side.
func (t *Tiles) Around(strip int, visit func(tile Tile, side, other int)) {
	for other := range strip + 1 {
		visit(t.Tile(other, strip), Higher, other)
	}
	for other := strip; other < t.Strips(); other++ {
		visit(t.Tile(strip, other), Lower, other)
	}
}

// NewTiles files the edges of g, whose weights are as surveyed.
func NewTiles(g *Graph, weights Weights, unit float64) *Tiles {
	strips := cutStrips(g)
	t := &Tiles{N: g.Free(), Unit: unit, cuts: strips.cuts}
	t.start, t.all.Ends = make([]int, t.Strips()*(t.Strips()+2)), memory.Raw[[2]uint16](g.Edges())
	leading, rest := split(weights.Most / unit)
	t.all.Weight, t.all.Rest = []float32{leading}, []uint32{rest}
	if weights.Crossed || weights.Least != weights.Most {
		if t.all.Weight = memory.Raw[float32](g.Edges()); !weights.Short {
			t.all.Rest = memory.Raw[uint32](g.Edges())
		}
	}
	parallel.ForWith(t.Strips(), func(f *filer, strip int) { f.file(t, g, strips, strip) })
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
	// places has each edge's higher end, as its strip and its offset in that, in 16 bits each.
	places []uint32
}

func (f *filer) file(t *Tiles, g *Graph, s *strips, strip int) {
	lo, hi := t.Strip(strip)
	first, last := g.Start[lo], g.Start[hi]
	f.rows, f.places = memory.Resize(f.rows, last-first+1), memory.Resize(f.places, last-first)
	clear(f.rows)
	for i, start := range g.Start[lo:hi] {
		f.rows[start-first] = uint16(i)
	}
	// A tile's count, and then its cursor, is kept where its end belongs.
	start := t.offsets(strip)
	s.locate(f.places, start[1:], g.To[first:last])
	parallel.Offsets(start[1:])
	f.fillEnds(t.all.Ends[first:last], start[1:])
	if len(t.all.Weight) > 1 {
		f.fillWeights(t.all.Weight[first:last], g.Weight[first:last], 1/t.Unit)
	}
	if len(t.all.Rest) > 1 {
		f.fillRests(t.all.Rest[first:last], g.Weight[first:last], 1/t.Unit)
	}
	for j := range start {
		start[j] += first
	}
}

// fillEnds replaces each place by the edge's position. Like the other fills,
// it clears its part first, which brings that into the cache sooner than scattered writes would.
func (f *filer) fillEnds(ends [][2]uint16, cursors []int) {
	clear(ends)
	rows, places, row := f.rows[:len(ends)], f.places[:len(ends)], uint16(0)
	for k, place := range places {
		at := cursors[place>>16]
		row, cursors[place>>16] = max(row, rows[k]), at+1
		ends[at], places[k] = [2]uint16{row, uint16(place)}, uint32(at)
	}
}

func (f *filer) fillWeights(leading []float32, weight []float64, scale float64) {
	clear(leading)
	for k, at := range f.places[:len(weight)] {
		leading[at], _ = split(weight[k] * scale)
	}
}

func (f *filer) fillRests(rest []uint32, weight []float64, scale float64) {
	clear(rest)
	for k, at := range f.places[:len(weight)] {
		_, rest[at] = split(weight[k] * scale)
	}
}

// strips cuts the free vertices into runs of whole granules of 1<<shift.
type strips struct {
	cuts  []int
	shift uint
	// of has each granule's strip.
	of []uint16
}

// locate finds the places of some higher ends, and counts them by strip.
func (s *strips) locate(places []uint32, counts []int, to []int32) {
	cuts, of, shift := s.cuts, s.of, s.shift&31
	ground, groundStrip := int32(cuts[len(cuts)-1]), uint16(len(cuts)-1)
	places = places[:len(to)]
	for k, v := range to {
		strip := of[v>>shift]
		if v == ground {
			strip = groundStrip
		}
		places[k] = uint32(strip)<<16 | uint32(int(v)-cuts[strip])
		counts[strip]++
	}
}

// cutStrips gives the strips about equal work. They grow beyond the best size for the cache only
// where there would be so many tiles that each had few edges.
func cutStrips(g *Graph) *strips {
	const fewest, most, bestSize, mostSize = 32, 256, 1 << 15, 1 << 16
	n := g.Free()
	s := &strips{cuts: []int{0}, shift: uint(min(14, max(4, bits.Len(uint(n>>12)))))}
	work, total := granuleWork(g, s.shift)
	count := min(most, fewest*parallel.Blocks(n, fewest*bestSize))
	s.of = make([]uint16, len(work))
	for i, done, shares := 0, 0, 0; i < len(work); i++ {
		if first := i << s.shift; first < n && (done*count/total > shares || first-s.cuts[len(s.cuts)-1] == mostSize) {
			s.cuts, shares = append(s.cuts, first), done*count/total
		}
		s.of[i], done = uint16(len(s.cuts)-1), done+work[i]
	}
	s.cuts = append(s.cuts, n)
	return s
}

// granuleWork counts each granule's vertices and ends of edges, the higher ones from a sample.
func granuleWork(g *Graph, shift uint) (work []int, total int) {
	const perVertex, samples = 2, 1 << 14
	n, stride := g.Free(), g.Edges()/samples|1
	work = make([]int, n>>shift+1)
	for k := 0; k < g.Edges(); k += stride {
		if v := int(g.To[k]); v < n {
			work[v>>shift] += stride
		}
	}
	for i := range work {
		lo, hi := parallel.Span(n, 1<<shift, i)
		work[i] += g.Start[hi] - g.Start[lo] + perVertex*(hi-lo)
		total += work[i]
	}
	return work, total
}
