package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// unreached is the cell of a vertex that has none yet.
const unreached = -1

// cells cuts a graph into compact pieces, whichever ranks their vertices are on.
type cells[T graph.Real] struct {
	*Graph
	rows *graph.Rows[T]
	seed uint64
	// label names each vertex's cell by its centre's global number. It is indexed as rows' arcs are.
	label []int64
}

// findCells returns the labels of cells of about the given size: the graph's Voronoi cells round random centres,
// then improved by label propagation, which makes them follow heavy edges and communities.
func findCells[T graph.Real](g *Graph, rows *graph.Rows[T], size int, seed uint64) []int64 {
	const mostSweeps, settled = 8, 0.03
	n := g.Len()
	c := &cells[T]{g, rows, seed, slices.Repeat([]int64{unreached}, n+1+len(g.ghosts))}
	c.label[n] = 0 // Nothing grows into the ground.
	c.bundleIsolated(size)
	// Components that have no centre get ever better chances of one.
	for chance := 1 / float64(size); g.Any(slices.Contains(c.label[:n], unreached)); chance *= 4 {
		c.grow(c.centres(chance))
	}
	for sweep := 0; sweep < mostSweeps && float64(g.Count(c.propagate())) > settled*float64(g.Ranges.Total()); sweep++ {
	}
	return c.label[:n]
}

// bundleIsolated makes cells of the vertices that have no neighbours.
func (c *cells[T]) bundleIsolated(size int) {
	var centre int64
	count := 0
	for v := range c.Len() {
		if row := c.rows.Row(v); len(row) == 0 || int(row[0].To) == c.Len() {
			if count%size == 0 {
				centre = c.first() + int64(v)
			}
			c.label[v] = centre
			count++
		}
	}
}

func (c *cells[T]) centres(chance float64) (front []int32) {
	for v, label := range c.label[:c.Len()] {
		if own := c.first() + int64(v); label == unreached && float64(random.Mix(c.seed+uint64(own))) <= chance*math.MaxUint64 {
			c.label[v], front = own, append(front, int32(v))
		}
	}
	return front
}

// grow is a breadth-first search from all the centres at once.
func (c *cells[T]) grow(front []int32) {
	n, label := int32(c.Len()), c.label
	var next []int32
	for c.Any(len(front) > 0) {
		out := make([][][2]int64, c.Size)
		for _, u := range front {
			for _, a := range c.rows.Row(int(u)) {
				if label[a.To] != unreached {
					continue
				} else if label[a.To] = label[u]; a.To < n {
					next = append(next, a.To)
				} else {
					ghost := c.ghosts[a.To-n-1]
					owner := c.Ranges.Owner(ghost)
					out[owner] = append(out[owner], [2]int64{ghost, label[u]})
				}
			}
		}
		for _, claim := range slices.Concat(mpi.Deliver(c.Comm, out)...) {
			if v := claim[0] - c.first(); label[v] == unreached {
				label[v], next = claim[1], append(next, int32(v))
			}
		}
		front, next = next, front[:0]
	}
}

// propagate moves each vertex to the cell that has the most of its weight, and returns how many moved.
func (c *cells[T]) propagate() (moved int) {
	n := c.Len()
	newCarrier[int64](c.halo).fetch(c.label[n+1:], c.label)
	labels, cell := Distinct(c.label)
	weight := make([]T, len(labels))
	for u := range n {
		row := c.rows.Row(u)
		if len(row) > 0 && int(row[len(row)-1].To) == n {
			row = row[:len(row)-1]
		}
		for _, a := range row {
			w, _ := graph.Magnitude(a.W)
			weight[cell[a.To]] += w
		}
		best, most := cell[u], weight[cell[u]]
		for _, a := range row {
			other := cell[a.To]
			if weight[other] > most {
				best, most = other, weight[other]
			}
			weight[other] = 0
		}
		if best != cell[u] {
			cell[u], c.label[u] = best, labels[best]
			moved++
		}
	}
	return moved
}
