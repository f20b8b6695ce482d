package graph

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// Inverse returns each vertex's position in order, a permutation. It has one more
// entry, for the ground, which stays last.
func Inverse(on *host.Host, order []int32) []int32 {
	position := memory.Raw[int32](on, len(order)+1)
	position[len(order)] = int32(len(order))
	parallel.Range(on, len(order), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			position[order[k]] = int32(k)
		}
	})
	return position
}

// BreadthFirst returns the free vertices in an order that keeps neighbours close.
func BreadthFirst[T Real](on *host.Host, arcs *Rows[T]) []int32 {
	const chunk = 128
	n := arcs.Len()
	order, seen := memory.Make[int32](on, n)[:0], make([]uint64, n/64+1)
	seen[n/64] = 1 << (n % 64)
	visit := func(v int32) {
		if seen[v>>6]>>(v&63)&1 == 0 {
			seen[v>>6] |= 1 << (v & 63)
			order = append(order, v)
		}
	}
	// Reading the rows misses the cache, so threads do that; one then drops the repeats.
	var front []int32
	var found [][]int32
	expand := func(block int) {
		lo, hi := parallel.Span(len(front), chunk, block)
		var rows [chunk][]Arc[T]
		for i, u := range front[lo:hi] {
			rows[i] = arcs.Row(int(u))
		}
		next := append(found[block][:0], 0)
		for _, row := range rows[:hi-lo] { // Touching every row first lets the misses overlap.
			if len(row) > 0 {
				next[0] += row[0].To + row[len(row)/2].To + row[len(row)-1].To
			}
		}
		next = next[:0]
		for _, row := range rows[:hi-lo] {
			size := len(next)
			next = slices.Grow(next, len(row))[:size+len(row)]
			for _, a := range row {
				next[size] = a.To
				size += int(^seen[a.To>>6] >> (a.To & 63) & 1)
			}
			next = next[:size]
		}
		found[block] = next
	}
	for root, head := int32(0), 0; len(order) < n; root++ {
		for visit(root); head < len(order); {
			front, head = order[head:], len(order)
			blocks := parallel.Blocks(len(front), chunk)
			found = append(found, make([][]int32, max(0, blocks-len(found)))...)
			parallel.For(on, blocks, expand)
			for _, next := range found[:blocks] {
				for _, v := range next {
					visit(v)
				}
			}
		}
	}
	return order
}

// Renumbered returns g with its free vertices in the given order.
func Renumbered(on *host.Host, g *Graph, order []int32) *Graph {
	position := Inverse(on, order)
	return Rewritten(on, g, g.N, g.Ground, func(edges []Edge, lo, hi int) []Edge {
		for u := lo; u < hi; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				edges = append(edges, Edge{position[u], position[g.To[k]], g.Weight[k]})
			}
		}
		return edges
	})
}

// IsRenumbered reports whether h, which has g's size, is Renumbered(g, order). It compares 64-bit checksums.
func IsRenumbered(on *host.Host, g, h *Graph, order []int32) bool {
	return checksum(on, g, Inverse(on, order)) == checksum(on, h, nil)
}

// checksum adds up a hash of each edge, whose ends first go to their positions unless that is nil.
func checksum(on *host.Host, g *Graph, position []int32) int {
	return parallel.Sum(on, g.N, func(lo, hi int) (sum int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				ends := [2]int32{int32(u), v}
				if position != nil {
					ends = [2]int32{min(position[u], position[v]), max(position[u], position[v])}
				}
				sum += int(random.Mix(random.Mix(uint64(ends[0])<<32|uint64(ends[1])) + math.Float64bits(weight[k])))
			}
		}
		return sum
	})
}

// IsScattered reports whether most neighbours are far apart in g's numbering.
func IsScattered(g *Graph) bool {
	const samples = 251
	far, inner := 0, 0
	for i := 0; i < samples && g.Edges() > 0; i++ {
		k := i * g.Edges() / samples
		u, _ := slices.BinarySearch(g.Start, k+1)
		if v := int(g.To[k]); v < g.Free() {
			if inner++; v-u > g.N/16 {
				far++
			}
		}
	}
	return 2*far > inner
}
