package graph

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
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

// Graph returns the graph that was filed, if its weights fit Exact.
func (t *Tiles) Graph(on *host.Host, ground bool) *Graph {
	n := t.N
	if ground {
		n++
	}
	return Build(on, n, ground, t.Edges(), t.Strips(), func(edges []Edge, strip int) []Edge {
		for other := strip; other <= t.Strips(); other++ {
			tile, lower, higher := t.Tile(strip, other), int32(t.cuts[strip]), int32(t.cuts[other])
			for k, ends := range tile.Ends {
				edges = append(edges, Edge{lower + int32(ends[Lower]), higher + int32(ends[Higher]), tile.Exact(k) * t.Unit})
			}
		}
		return edges
	})
}
