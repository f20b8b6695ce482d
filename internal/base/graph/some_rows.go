package graph

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// SomeRows returns the rows that an Adjacency has for a few free vertices, from one scan of g's edges.
func SomeRows[T Real](on *host.Host, g *Graph, vertices []int32, scale float64) map[int32][]Arc[T] {
	rows := make(map[int32][]Arc[T], len(vertices))
	likely := new(sieve)
	for _, v := range vertices {
		rows[v] = []Arc[T]{}
		likely[uint16(v)] |= mark(v)
	}
	// g lists each edge under its lower end, so the arcs to lower neighbours must be searched for.
	incoming := func(lo, hi int) (found []Entry[T]) {
		for k := lo + likely.skip(g.To[lo:hi]); k < hi; k += 1 + likely.skip(g.To[k+1:hi]) {
			v := g.To[k]
			if likely[uint16(v)]&mark(v) != 0 && rows[v] != nil {
				next, _ := slices.BinarySearch(g.Start, k+1)
				found = append(found, Entry[T]{v, int32(next - 1), T(g.Weight[k] * scale)})
			}
		}
		return found
	}
	for _, found := range parallel.Map(on, g.Edges(), incoming) {
		for _, e := range found {
			rows[e.U] = append(rows[e.U], Arc[T]{e.V, e.W})
		}
	}
	for u, row := range rows {
		rows[u] = appendOwnRow(row, g, u, scale)
	}
	return rows
}

// appendOwnRow appends the arcs to u's higher neighbours.
func appendOwnRow[T Real](row []Arc[T], g *Graph, u int32, scale float64) []Arc[T] {
	to, weight := g.Row(int(u))
	for k, v := range to {
		row = append(row, Arc[T]{v, T(weight[k] * scale)})
	}
	return row
}

// A sieve is a filter that quickly rules out most vertices that are not in a set. It is indexed by a vertex's low 16 bits,
// and the next three choose a bit of the entry. It is small enough to stay in cache.
type sieve [1 << 16]uint8

// mark returns v's bit in its entry of a sieve.
func mark(v int32) uint8 { return 1 << (v >> 16 & 7) }

// skip returns the number of leading vertices that the sieve rules out by their low bits alone.
func (s *sieve) skip(vertices []int32) int {
	k := 0
	for ; k < len(vertices)-3; k += 4 {
		v := vertices[k : k+4]
		if s[uint16(v[0])]|s[uint16(v[1])]|s[uint16(v[2])]|s[uint16(v[3])] != 0 {
			break
		}
	}
	for k < len(vertices) && s[uint16(vertices[k])] == 0 {
		k++
	}
	return k
}
