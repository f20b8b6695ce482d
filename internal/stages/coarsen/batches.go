package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// pairInBatches is the matching for a graph whose neighbours are too scattered for it to be cut into blocks.
// The threads find the best matches of a batch of groups, and one thread then applies them in order. The groups
// of a batch are seldom neighbours, so few matches are out of date by their turn.
func (b *block[T]) pairInBatches(pass int32) {
	n := len(b.members)
	chunkSize := min(mostChunkSize, parallel.Blocks(n, batchesPerPass*chunksPerBatch))
	matches := make([]match, chunksPerBatch*chunkSize)
	var first, size int // The batch in hand.
	find := func(worker *block[T], chunk int) {
		if worker.link == nil {
			*worker = *b
			worker.link = memory.Make[T](b.on, n+1)
			worker.linked, worker.flippedRow = nil, nil
		}
		lo, hi := parallel.Span(size, chunkSize, chunk)
		for k := lo; k < hi; k++ {
			matches[k] = match{other: none}
			if b.isUnmatched(int32(first+k), pass) {
				matches[k] = worker.bestMatch(int32(first+k), pass)
			}
		}
	}
	for ; first < n; first += size {
		size = min(len(matches), n-first)
		parallel.ForUsing(b.on, b.workers, parallel.Blocks(size, chunkSize), find)
		b.applyAll(int32(first), matches[:size], pass)
	}
}

// applyAll applies the matches of the groups from first on. If a partner has been taken meanwhile, it searches again.
func (b *block[T]) applyAll(first int32, matches []match, pass int32) {
	for k, m := range matches {
		i := first + int32(k)
		if m.other == none || !b.isUnmatched(i, pass) {
			continue
		}
		partnerTaken := !m.grown && (!b.isUnmatched(m.other, pass) || math.IsNaN(float64(b.members[m.other].volume)))
		if partnerTaken {
			m = b.bestMatch(i, pass)
		}
		b.apply(i, m, pass)
	}
}
