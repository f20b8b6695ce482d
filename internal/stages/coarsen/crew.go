package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A crew is the threads of a graph whose neighbours are too scattered for it to be cut into blocks.
// Each has a copy of the one block, with a link and a linked of its own.
type crew[T graph.Real] struct{ copies parallel.Scratch[block[T]] }

// leastCrewed is the number of arcs from which a crew pays.
const leastCrewed = 1 << 16

// pairInBatches has the threads find the wishes of a batch of groups, and then follows them in order. The groups
// of a batch are seldom neighbours, so few wishes are out of date by their turn, and have to be found again.
func (b *block[T]) pairInBatches(pass int32) {
	const batches, chunks = 64, 64
	n := len(b.members)
	chunk := min(256, parallel.Blocks(n, batches*chunks))
	wishes, first, size := make([]wish, chunks*chunk), 0, 0
	find := func(own *block[T], block int) {
		if own.link == nil {
			*own = *b
			own.link, own.linked = memory.Make[T](b.on, n+1), nil
		}
		lo, hi := parallel.Span(size, chunk, block)
		for k := lo; k < hi; k++ {
			if wishes[k] = (wish{other: none}); b.isWaiting(int32(first+k), pass) {
				wishes[k] = own.wish(int32(first+k), pass)
			}
		}
	}
	for ; first < n; first += size {
		size = min(len(wishes), n-first)
		parallel.ForUsing(b.on, &b.crew.copies, parallel.Blocks(size, chunk), find)
		b.followAll(int32(first), wishes[:size], pass)
	}
}

func (b *block[T]) followAll(first int32, wishes []wish, pass int32) {
	for k, w := range wishes {
		i := first + int32(k)
		if w.other == none || !b.isWaiting(i, pass) {
			continue
		}
		if !w.isHost && (!b.isWaiting(w.other, pass) || math.IsNaN(float64(b.members[w.other].volume))) {
			w = b.wish(i, pass)
		}
		b.follow(i, w, pass)
	}
}
