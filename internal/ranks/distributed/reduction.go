package distributed

import "github.com/sddkit/sddkit/internal/ranks/mpi"

// A sparseReduction is an all-reduce for each of some global numbers, among only the ranks that have that number.
// The owner of the number merges their items.
type sparseReduction struct {
	*exchange
	// size counts this rank's own numbers that some rank has. The exchange's owned are indices among them.
	size int
}

// newSparseReduction takes the numbers that this rank has, without repeats.
func newSparseReduction(comm *mpi.Comm, ranges Ranges, numbers []int64) sparseReduction {
	p := newExchange(comm, ranges, numbers)
	owned := make([]int64, len(p.owned))
	for i, v := range p.owned {
		owned[i] = int64(v)
	}
	owned, p.owned = Distinct(owned)
	return sparseReduction{p, len(owned)}
}

// combine takes an item for each of this rank's numbers, and returns all ranks' totals.
// Each total starts as the zero value, and takes in the items in the order of the ranks.
func combine[T any](p sparseReduction, items []T, merge func(total, item T) T) []T {
	c := newBuffered[T](p.exchange)
	totals := make([]T, p.size)
	for i, item := range c.collect(items) {
		totals[p.owned[i]] = merge(totals[p.owned[i]], item)
	}
	return c.fetch(make([]T, len(items)), totals)
}
