package graph

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Stencil lists, in ascending order, the distances from a vertex to its higher free neighbours, in a graph that has only a few
// such distances. A mesh that is numbered line by line has one, and so does any other product of paths.
type Stencil []int32

// SampleStencil returns the one that some of g's rows have, or nil if that is too large for the edges. Other rows may not keep to it.
func SampleStencil(g *Graph) (s Stencil) {
	most := min(mostDistances, int(stencilCells*float64(g.Edges()))/max(1, g.Free()))
	for i := range min(sampledEdges, g.Free()) {
		u := i * (g.Free()/sampledEdges | 1) % g.Free()
		for _, v := range FreeRow(g, u) {
			if k, found := slices.BinarySearch(s, v-int32(u)); !found {
				s = slices.Insert(s, k, v-int32(u))
			}
			if len(s) > most {
				return nil
			}
		}
	}
	return s
}

// RowOn returns the row that an Adjacency has for a free vertex, without the lower neighbours that are off a stencil.
func RowOn[T Real](g *Graph, s Stencil, v int32, scale float64) (row []Arc[T]) {
	for _, distance := range slices.Backward(s) {
		if distance > v {
			continue
		}
		to, weight := g.Row(int(v - distance))
		if k, found := slices.BinarySearch(to, v); found {
			row = append(row, Arc[T]{v - distance, T(weight[k] * scale)})
		}
	}
	return appendOwnRow(row, g, v, scale)
}

// Diagonals holds a graph by the diagonals of its matrix's upper triangle.
type Diagonals[T Real] struct {
	Stencil
	// Weight[k][u] is that of the edge from u to u+Stencil[k], and Ground[u] that of u's edge to the ground.
	// Either is zero if there is no such edge. Ground is nil if there is no ground.
	Weight [][]T
	Ground []T
	// N is the number of free vertices, and Arcs the number that an Adjacency would have.
	N, Arcs int
}

// NewDiagonals returns g with its weights times scale, in arrays of at least some length. It returns nil if an edge is off the stencil.
func NewDiagonals[T Real](on *host.Host, g *Graph, s Stencil, scale float64, length int) *Diagonals[T] {
	d := &Diagonals[T]{Stencil: s, N: g.Free(), Arcs: 2 * g.Edges()}
	// An odd number of cache lines from one array to the next keeps them from competing for the same places in the cache.
	const line = 16
	stride := (parallel.Blocks(length, line) | 1) * line
	d.Weight = slices.Collect(slices.Chunk(memory.Make[T](on, len(s)*stride), stride))
	if g.Ground {
		d.Ground = memory.Make[T](on, length)
	}
	// A search of the stencil would be mispredicted, so a table has each distance's place in it, counted from 1.
	places := make([]uint8, s[len(s)-1]+1)
	for k, distance := range s {
		places[distance] = uint8(k + 1)
	}
	if slices.Contains(parallel.Map(on, d.N, func(lo, hi int) bool { return d.fill(g, places, lo, hi, scale) }), false) {
		return nil
	}
	return d
}

// fill stores the rows lo to hi-1, and reports whether they keep to the stencil.
func (d *Diagonals[T]) fill(g *Graph, places []uint8, lo, hi int, scale float64) bool {
	diagonals := d.Weight
	for u := lo; u < hi; u++ {
		to, weight := g.Row(u)
		for k, v := range to {
			switch distance := int(v) - u; {
			case int(v) == d.N:
				d.Ground[u] = T(weight[k] * scale)
			case distance < len(places) && places[distance] != 0:
				diagonals[places[distance]-1][u] = T(weight[k] * scale)
			default:
				return false
			}
		}
	}
	return true
}
