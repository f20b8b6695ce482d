// Package csb stores a graph as compressed sparse blocks (Buluç and others): blocked COO with 16-bit indices.
// A block is called a tile here, since a block is also a thread's unit of work.
package csb

import (
	"math"
)

// A Matrix cuts a graph's vertices into ranges, the block rows, and holds each edge once, in the tile of the two that it joins.
// The values of two block rows fit the cache, however the graph is numbered. It is far cheaper to build than adjacency lists.
type Matrix struct {
	// N is the number of free vertices.
	N int
	// Unit is the power of two by which the weights are divided.
	Unit float64
	// Block row i has the vertices cuts[i] to cuts[i+1]-1.
	cuts []int
	// start has, for each block row, the offsets in all of its tiles with every block row and with the ground, and then their end.
	start []int
	// all has the edges of all the tiles.
	all Tile
}

// A Tile is the edges from one block row to itself, to a later one, or to the ground.
type Tile struct {
	// Ends has each edge's lower and higher end, counted from the start of their block rows.
	Ends [][2]uint16
	// Weight has the leading digits of each weight, and Rest the low bits that a float32 has no room for.
	// Either has a single entry if that serves every edge.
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

// BlockRows returns the number of block rows. As an index, that number stands for the ground.
func (t *Matrix) BlockRows() int { return len(t.cuts) - 1 }

// Rows returns the vertices of a block row. lo is a multiple of 16.
func (t *Matrix) Rows(i int) (lo, hi int) { return t.cuts[i], t.cuts[i+1] }

// Edges returns the number of edges.
func (t *Matrix) Edges() int { return len(t.all.Ends) }

// offsets returns one block row's part of start.
func (t *Matrix) offsets(blockRow int) []int {
	return t.start[blockRow*(t.BlockRows()+2):][:t.BlockRows()+2]
}

// Tile returns the edges between block row i and block row j ≥ i.
func (t *Matrix) Tile(i, j int) Tile {
	start := t.offsets(i)
	lo, hi := start[j], start[j+1]
	return Tile{t.all.Ends[lo:hi], within(t.all.Weight, lo, hi), within(t.all.Rest, lo, hi)}
}

// within returns the values of the edges lo to hi-1, or the single value that serves every edge.
func within[T any](values []T, lo, hi int) []T {
	if len(values) == 1 {
		return values
	}
	return values[lo:hi]
}

// Around visits every tile that touches a block row, except the one with the ground. It passes the side on which
// the block row is, and the block row on the other side. The tile within the block row is visited from both sides.
func (t *Matrix) Around(blockRow int, visit func(tile Tile, side, other int)) {
	for other := range blockRow + 1 {
		visit(t.Tile(other, blockRow), Higher, other)
	}
	for other := blockRow; other < t.BlockRows(); other++ {
		visit(t.Tile(blockRow, other), Lower, other)
	}
}
