// Package csb stores a graph as compressed sparse blocks (Buluç and others): blocked COO with 16-bit indices.
// A block is called a tile here, since a block is also a thread's unit of work.
package csb

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A Matrix holds each edge of a graph once, under the two block rows that it joins. The values of
// two block rows fit the cache, however the graph is numbered, and it is far cheaper to make than an adjacency.
type Matrix struct {
	// N is the number of free vertices.
	N int
	// Unit is the power of two by which the weights are divided.
	Unit float64
	cuts []int
	// start has, for each block row, the offset of its tile with every block row and with the ground, and then its end.
	start []int
	all   Tile
}

// A Tile is the edges from one block row to itself, to a later one, or to the ground.
type Tile struct {
	// Ends counts each edge's lower and higher end from the start of their block rows.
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

// Exact returns edge k's weight with all its digits, if that is within float32's range.
func (t *Tile) Exact(k int) float64 {
	leading := float64(t.Weight[min(k, len(t.Weight)-1)])
	return math.Float64frombits(math.Float64bits(leading) | uint64(t.Rest[min(k, len(t.Rest)-1)]))
}

// BlockRows returns the number of block rows, which also stands for the ground's.
func (t *Matrix) BlockRows() int { return len(t.cuts) - 1 }

// Rows returns the vertices of a block row. lo is a multiple of 16.
func (t *Matrix) Rows(i int) (lo, hi int) { return t.cuts[i], t.cuts[i+1] }

// Edges returns the number of edges.
func (t *Matrix) Edges() int { return len(t.all.Ends) }

func (t *Matrix) offsets(blockRow int) []int {
	return t.start[blockRow*(t.BlockRows()+2):][:t.BlockRows()+2]
}

// Tile returns the edges between block row i and block row j ≥ i.
func (t *Matrix) Tile(i, j int) Tile {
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

// Around visits every tile in which a block row has a side, but the ground's, with the block row at the other side.
func (t *Matrix) Around(blockRow int, visit func(tile Tile, side, other int)) {
	for other := range blockRow + 1 {
		visit(t.Tile(other, blockRow), Higher, other)
	}
	for other := blockRow; other < t.BlockRows(); other++ {
		visit(t.Tile(blockRow, other), Lower, other)
	}
}

// Graph returns the graph that was stored, if its weights fit Exact.
func (t *Matrix) Graph(on *host.Host, ground bool) *graph.Graph {
	n := t.N
	if ground {
		n++
	}
	return graph.Build(on, n, ground, t.Edges(), t.BlockRows(), func(edges []graph.Edge, blockRow int) []graph.Edge {
		for other := blockRow; other <= t.BlockRows(); other++ {
			tile, lower, higher := t.Tile(blockRow, other), int32(t.cuts[blockRow]), int32(t.cuts[other])
			for k, ends := range tile.Ends {
				edges = append(edges, graph.Edge{U: lower + int32(ends[Lower]), V: higher + int32(ends[Higher]), W: tile.Exact(k) * t.Unit})
			}
		}
		return edges
	})
}
