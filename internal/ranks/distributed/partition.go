package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// partition moves g's vertices so that few edges are cut, and neighbours are close within each rank.
// It lines them up, and gives each rank an equal stretch of the line.
func partition[T graph.Real](g *Graph, rows *graph.Rows[T], seed uint64) (*Graph, *plan) {
	position := lineUp(g, rows, slices.Repeat([]int64{1}, g.Len()), seed)
	stretches := EvenRanges(g.Ranges.Total(), g.Size)
	return g.move(g.Size, func(v int) place { return place{stretches.Owner(position[v]), position[v]} })
}

// lineUp returns positions on a line, where each vertex takes up its size. It finds cells, lines up the
// graph of those, and puts each vertex where its cell is.
func lineUp[T graph.Real](g *Graph, rows *graph.Rows[T], sizes []int64, seed uint64) []int64 {
	const cellsPerRank, leastCell, largestCell = 256, 4, 256
	labels, cell := Distinct(findCells(g, rows, int(max(leastCell, min(largestCell, g.Ranges.Total()/int64(cellsPerRank*g.Size)))), seed))
	cells := newPool(g.Comm, g.Ranges, labels)
	held, cellSizes := make([]int64, len(labels)), make([]int64, cells.size)
	for v, size := range sizes {
		held[cell[v]] += size
	}
	// The ranks that share a cell follow each other within it.
	c := newCarrier[int64](cells.plan)
	within := make([]int64, len(cells.owned))
	for i, size := range c.collect(held) {
		within[i] = cellSizes[cells.owned[i]]
		cellSizes[cells.owned[i]] += size
	}
	starts := lineUpCells(quotient(g, cells, cell), cellSizes, g.Ranges.Total(), seed)
	for i, own := range cells.owned {
		within[i] += starts[own]
	}
	exchange(g.Comm, cells.readers, within, cells.owners, held)() // The labels ascend, so they need no slots.
	position := make([]int64, len(sizes))
	for v, size := range sizes {
		position[v] = held[cell[v]]
		held[cell[v]] += size
	}
	return position
}

// quotient returns the graph of the cells, whose weights count edges.
func quotient(g *Graph, cells pool, cell []int32) *Graph {
	ranges := Ranges(g.Offsets(cells.size))
	own := make([]int64, cells.size)
	for i := range own {
		own[i] = ranges[g.Rank] + int64(i)
	}
	numbers, number := fetch(cells.plan, own), make([]int64, len(cell))
	for v, i := range cell {
		number[v] = numbers[i]
	}
	return g.image(ranges, number, func(e Entry) (Entry, bool) { return Entry{U: e.U, V: e.V, W: 1}, e.U != e.V && e.V != Ground }).Graph()
}

// lineUpCells is lineUp for a graph that was made of one with so many vertices. Rank 0 takes it once it is small.
func lineUpCells(g *Graph, sizes []int64, before int64, seed uint64) []int64 {
	const small, smallPerRank = 1 << 14, 1 << 9
	if total := g.Ranges.Total(); total > int64(small+smallPerRank*g.Size) && 10*total < 9*before {
		return lineUp(g, withCut(g, graph.Adjacency[float32](g.On, g.local, g.Len(), 1), 1), sizes, random.Derive(seed, 1))
	}
	whole, p := g.gather(1)
	sizes = slices.Concat(mpi.Gather(g.Comm, sizes)...)
	var positions []int64
	if whole != nil {
		positions = dissect(graph.Adjacency[float32](g.On, whole.local, whole.Len(), 1), sizes, g.Size)
	}
	return newCarrier[int64](p).restore(make([]int64, g.Len()), positions)
}
