package distributed

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// A dissection lines up a small graph by recursive bisection.
type dissection struct {
	rows  *graph.Rows[float32]
	sizes []int64
	// near and far are distances from two vertices that are far apart.
	near, far []int32
	queue     []int32
}

// dissect returns positions on a line, where each vertex takes up its size. Its first cuts fall at the ends of so many equal parts.
func dissect(rows *graph.Rows[float32], sizes []int64, parts int) []int64 {
	n := rows.Len()
	order, positions := make([]int32, n), make([]int64, n)
	for v := range order {
		order[v] = int32(v)
	}
	(&dissection{rows: rows, sizes: sizes, near: make([]int32, n), far: make([]int32, n)}).bisect(order, parts)
	at := int64(0)
	for _, v := range order {
		positions[v], at = at, at+sizes[v]
	}
	return positions
}

// bisect sorts a piece by how much nearer its vertices are to one end than to the other, and goes on with both halves.
func (d *dissection) bisect(piece []int32, parts int) {
	const smallest = 4
	if len(piece) <= smallest {
		return
	}
	d.search(piece, d.near)
	slices.Reverse(piece)
	d.search(piece, d.near)
	slices.Reverse(piece)
	d.search(piece, d.far)
	slices.SortStableFunc(piece, func(u, v int32) int { return cmp.Compare(d.far[u]-d.near[u], d.far[v]-d.near[v]) })
	var total, taken int64
	for _, v := range piece {
		total += d.sizes[v]
	}
	parts = max(2, parts)
	half := 1
	for taken = d.sizes[piece[0]]; half < len(piece)-1 && taken < total/int64(parts)*int64(parts/2); half++ {
		taken += d.sizes[piece[half]]
	}
	d.bisect(piece[:half], parts/2)
	d.bisect(piece[half:], parts-parts/2)
}

// search puts a piece in breadth-first order from its first vertex, and sets the distances, from 1.
// Each further component carries on where the last one ended.
func (d *dissection) search(piece, distance []int32) {
	const waiting = -1
	for _, v := range piece {
		distance[v] = waiting
	}
	queue, reached := d.queue[:0], int32(0)
	for head, i := 0, 0; len(queue) < len(piece); i++ {
		if distance[piece[i]] != waiting {
			continue
		}
		for distance[piece[i]], queue = reached+1, append(queue, piece[i]); head < len(queue); head++ {
			reached = distance[queue[head]]
			for _, a := range d.rows.Row(int(queue[head])) {
				if int(a.To) < len(distance) && distance[a.To] == waiting {
					distance[a.To], queue = reached+1, append(queue, a.To)
				}
			}
		}
	}
	copy(piece, queue)
	d.queue = queue
}
