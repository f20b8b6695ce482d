package graph

import (
	"math"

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
	return t.all.Part(start[j], start[j+1])
}

// Part returns the edges lo to hi-1.
func (t *Tile) Part(lo, hi int) Tile {
	return Tile{t.Ends[lo:hi], within(t.Weight, lo, hi), within(t.Rest, lo, hi)}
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

// Graph returns the graph that was filed, if its weights fit Exact.
func (t *Tiles) Graph(ground bool) *Graph {
	n := t.N
	if ground {
		n++
	}
	return Build(n, ground, t.Edges(), t.Strips(), func(edges []Edge, strip int) []Edge {
		for other := strip; other <= t.Strips(); other++ {
			tile, lower, higher := t.Tile(strip, other), int32(t.cuts[strip]), int32(t.cuts[other])
			for k, ends := range tile.Ends {
				edges = append(edges, Edge{lower + int32(ends[Lower]), higher + int32(ends[Higher]), tile.Exact(k) * t.Unit})
			}
		}
		return edges
	})
}

// NewTiles files the edges of g, whose weights are as surveyed.
func NewTiles(g *Graph, weights Weights, unit float64) *Tiles {
	strips := cutStrips(g)
	t := &Tiles{N: g.Free(), Unit: unit, cuts: strips.cuts}
	t.start, t.all.Ends = make([]int, t.Strips()*(t.Strips()+2)), memory.Raw[[2]uint16](g.Edges())
	leading, rest := split(weights.Most / unit)
	t.all.Weight, t.all.Rest = []float32{leading}, []uint32{rest}
	uniform := !weights.Crossed && weights.Least == weights.Most
	if !uniform {
		t.all.Weight = memory.Raw[float32](g.Edges())
	}
	if !uniform && !weights.Short {
		t.all.Rest = memory.Raw[uint32](g.Edges())
	}
	parallel.ForWith(t.Strips(), func(f *filer, strip int) {
		first, last := f.fileEnds(t, g, strips, strip)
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
	places []uint32
}

// fileEnds returns the range of the strip's edges, and leaves in places where each one goes within that.
// Like the other filings it clears its part first, which brings that into the cache sooner than scattered writes would.
func (f *filer) fileEnds(t *Tiles, g *Graph, s *strips, strip int) (first, last int) {
	lo, hi := t.Strip(strip)
	first, last = g.Start[lo], g.Start[hi]
	f.rows, f.places = memory.Resize(f.rows, last-first+1), memory.Resize(f.places, last-first)
	clear(f.rows)
	for i, start := range g.Start[lo:hi] {
		f.rows[start-first] = uint16(i)
	}
	// A tile's count, and then its cursor, is kept where its end belongs.
	start := t.offsets(strip)
	s.locate(f.places, start[1:], g.To[first:last])
	parallel.Offsets(start[1:])
	f.scatter(t.all.Ends[first:last], start[1:])
	for j := range start {
		start[j] += first
	}
	return first, last
}

func (f *filer) scatter(ends [][2]uint16, cursors []int) {
	clear(ends)
	rows, places, row := f.rows[:len(ends)], f.places[:len(ends)], uint16(0)
	for k, place := range places {
		at := cursors[place>>16]
		row, cursors[place>>16] = max(row, rows[k]), at+1
		ends[at], places[k] = [2]uint16{row, uint16(place)}, uint32(at)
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
