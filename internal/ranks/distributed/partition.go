package distributed

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// partition moves g's vertices so that few edges are cut, and neighbours are close within each rank.
// It puts them in a linear order, and gives each rank an equal stretch of that.
func partition[T graph.Real](g *Graph, rows *graph.Rows[T], seed uint64) (*Graph, *exchange) {
	position := linearOrder(g, rows, slices.Repeat([]int64{1}, g.Len()), seed)
	stretches := EvenRanges(g.Ranges.Total(), g.Size)
	return g.move(g.Size, func(v int) destination { return destination{stretches.Owner(position[v]), position[v]} })
}

// linearOrder returns each vertex's position in an order that keeps neighbours close. A vertex takes up as many places as its size.
// It is multilevel: it groups the vertices into cells, orders the graph of the cells, and puts each vertex where its cell is.
func linearOrder[T graph.Real](g *Graph, rows *graph.Rows[T], sizes []int64, seed uint64) []int64 {
	const cellsPerRank, leastCell, largestCell = 256, 4, 256
	cellSize := max(leastCell, min(largestCell, g.Ranges.Total()/int64(cellsPerRank*g.Size)))
	labels, cell := Distinct(findCells(g, rows, int(cellSize), seed))
	cells := newSparseReduction(g.Comm, g.Ranges, labels)

	// A cell may span ranks. Its owner adds up the sizes of their pieces, and places those one after another.
	pieceSizes := make([]int64, len(labels))
	for v, size := range sizes {
		pieceSizes[cell[v]] += size
	}
	cellSizes := make([]int64, cells.size)
	pieceStarts := make([]int64, len(cells.owned))
	for i, size := range newBuffered[int64](cells.exchange).collect(pieceSizes) {
		pieceStarts[i] = cellSizes[cells.owned[i]]
		cellSizes[cells.owned[i]] += size
	}
	cellStarts := orderCells(quotient(g, cells, cell), cellSizes, g.Ranges.Total(), seed)
	for i, own := range cells.owned {
		pieceStarts[i] += cellStarts[own]
	}

	// The labels ascend, so the pieces' starts arrive in their order.
	next := make([]int64, len(labels))
	startTransfer(g.Comm, cells.readers, pieceStarts, cells.owners, next)()
	position := make([]int64, len(sizes))
	for v, size := range sizes {
		position[v] = next[cell[v]]
		next[cell[v]] += size
	}
	return position
}

// quotient returns the graph of the cells, whose weights count edges.
func quotient(g *Graph, cells sparseReduction, cell []int32) *Graph {
	ranges := Ranges(g.Offsets(cells.size))
	own := make([]int64, cells.size)
	for i := range own {
		own[i] = ranges[g.Rank] + int64(i)
	}
	numbers := fetch(cells.exchange, own)
	number := make([]int64, len(cell))
	for v, i := range cell {
		number[v] = numbers[i]
	}
	countOnce := func(e Entry) (_ Entry, kept bool) {
		e.W = 1
		return e, e.U != e.V && e.V != Ground
	}
	return g.renumbered(ranges, number, countOnce).Graph()
}

// orderCells is linearOrder for the graph of the cells, which stand for a graph with before vertices.
// Once the graph is small, or has stopped shrinking, rank 0 orders it alone.
func orderCells(g *Graph, sizes []int64, before int64, seed uint64) []int64 {
	const small, smallPerRank = 1 << 14, 1 << 9
	total := g.Ranges.Total()
	isLarge := total > int64(small+smallPerRank*g.Size)
	hasShrunk := 10*total < 9*before
	if isLarge && hasShrunk {
		return linearOrder(g, withCut(g, graph.Adjacency[float32](g.On, g.local, g.Len(), 1), 1), sizes, random.Derive(seed, 1))
	}
	whole, p := g.gather(1)
	sizes = slices.Concat(mpi.Gather(g.Comm, sizes)...)
	var positions []int64
	if whole != nil {
		positions = dissect(graph.Adjacency[float32](g.On, whole.local, whole.Len(), 1), sizes, g.Size)
	}
	return newBuffered[int64](p).restore(make([]int64, g.Len()), positions)
}
