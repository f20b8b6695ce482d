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

// cells groups a graph's vertices into small compact pieces, which may span ranks.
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
	// A component may draw no centre, so the vertices that are left draw again, with better odds.
	for chance := 1 / float64(size); g.Any(slices.Contains(c.label[:n], unreached)); chance *= 4 {
		c.grow(c.centres(chance))
	}
	for range mostSweeps {
		moved := g.Count(c.propagate())
		if float64(moved) <= settled*float64(g.Ranges.Total()) {
			break
		}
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

// centres makes each vertex that has no cell the centre of a new one, with the given chance.
func (c *cells[T]) centres(chance float64) (front []int32) {
	for v, label := range c.label[:c.Len()] {
		own := c.first() + int64(v)
		if label == unreached && float64(random.Mix(c.seed+uint64(own))) <= chance*math.MaxUint64 {
			c.label[v] = own
			front = append(front, int32(v))
		}
	}
	return front
}

// grow is a breadth-first search from all the centres at once.
func (c *cells[T]) grow(front []int32) {
	n := int32(c.Len())
	label := c.label
	// A claim asks the owner of a vertex to put it in a cell.
	type claim struct{ vertex, label int64 }
	var next []int32
	for c.Any(len(front) > 0) {
		out := make([][]claim, c.Size)
		for _, u := range front {
			for _, a := range c.rows.Row(int(u)) {
				if label[a.To] != unreached {
					continue
				}
				label[a.To] = label[u]
				if a.To < n {
					next = append(next, a.To)
				} else {
					ghost := c.ghosts[a.To-n-1]
					owner := c.Ranges.Owner(ghost)
					out[owner] = append(out[owner], claim{ghost, label[u]})
				}
			}
		}
		for _, asked := range slices.Concat(mpi.Deliver(c.Comm, out)...) {
			if v := asked.vertex - c.first(); label[v] == unreached {
				label[v] = asked.label
				next = append(next, int32(v))
			}
		}
		front, next = next, front[:0]
	}
}

// propagate moves each vertex to the cell that has the most of its weight, and returns how many moved.
func (c *cells[T]) propagate() (moved int) {
	n := c.Len()
	newBuffered[int64](c.halo).fetch(c.label[n+1:], c.label)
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
		best := cell[u]
		most := weight[cell[u]]
		for _, a := range row {
			other := cell[a.To]
			if weight[other] > most {
				best, most = other, weight[other]
			}
			weight[other] = 0
		}
		if best != cell[u] {
			cell[u] = best
			c.label[u] = labels[best]
			moved++
		}
	}
	return moved
}
