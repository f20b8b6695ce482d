package distributed

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
)

// A dissection orders the vertices of a small graph by recursive bisection.
type dissection struct {
	rows  *graph.Rows[float32]
	sizes []int64
	// near and far are distances from two vertices that are far apart.
	near, far []int32
	queue     []int32
}

// dissect returns each vertex's position in that order, where a vertex takes up as many places as its size.
// The first bisections fall where the order will be cut into so many equal parts.
func dissect(rows *graph.Rows[float32], sizes []int64, parts int) []int64 {
	n := rows.Len()
	order := make([]int32, n)
	positions := make([]int64, n)
	for v := range order {
		order[v] = int32(v)
	}
	(&dissection{rows: rows, sizes: sizes, near: make([]int32, n), far: make([]int32, n)}).bisect(order, parts)
	at := int64(0)
	for _, v := range order {
		positions[v] = at
		at = at + sizes[v]
	}
	return positions
}

// bisect sorts a piece by how much nearer its vertices are to one end than to the other, and goes on with both halves.
func (d *dissection) bisect(piece []int32, parts int) {
	const smallest = 4
	if len(piece) <= smallest {
		return
	}
	// Each search starts from the vertex that the one before it reached last, which finds two that are far apart.
	d.search(piece, d.near)
	slices.Reverse(piece)
	d.search(piece, d.near)
	slices.Reverse(piece)
	d.search(piece, d.far)
	slices.SortStableFunc(piece, func(u, v int32) int { return cmp.Compare(d.far[u]-d.near[u], d.far[v]-d.near[v]) })
	var total int64
	for _, v := range piece {
		total += d.sizes[v]
	}
	parts = max(2, parts)
	wanted := total / int64(parts) * int64(parts/2)
	taken := d.sizes[piece[0]]
	half := 1
	for half < len(piece)-1 && taken < wanted {
		taken += d.sizes[piece[half]]
		half++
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
	queue := d.queue[:0]
	reached := int32(0)
	head := 0
	for i := 0; len(queue) < len(piece); i++ {
		if distance[piece[i]] != waiting {
			continue
		}
		distance[piece[i]] = reached + 1
		queue = append(queue, piece[i])
		for ; head < len(queue); head++ {
			reached = distance[queue[head]]
			for _, a := range d.rows.Row(int(queue[head])) {
				if int(a.To) < len(distance) && distance[a.To] == waiting {
					distance[a.To] = reached + 1
					queue = append(queue, a.To)
				}
			}
		}
	}
	copy(piece, queue)
	d.queue = queue
}
