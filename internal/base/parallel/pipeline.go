package parallel

import (
	"math"
	"sync/atomic"
)

// A Pipeline orders the blocks of a loop in which each needs results of the earlier ones, but has work to do before it needs the latest.
// A block calls Take first, whatever its own number, then Await as it goes, and then Publish. Turns are
// taken in order, so a thread only ever waits for one that is at work.
type Pipeline struct {
	taken atomic.Int64
	_     [120]byte // One counter to a pair of cache lines.
	// published counts the turns whose results are ready.
	published atomic.Int64
}

// Reset prepares for a loop.
func (p *Pipeline) Reset() {
	p.taken.Store(0)
	p.published.Store(0)
}

// Take returns the next turn, from 0.
func (p *Pipeline) Take() int { return int(p.taken.Add(1)) - 1 }

// Await returns when a turn has published its results.
func (p *Pipeline) Await(turn int) {
	for polls := 1; p.published.Load() <= int64(turn); polls++ {
		if polls%pollsPerYield == 0 {
			yield()
		}
	}
}

// Publish says that a turn's results are ready. It must have awaited the turn before.
func (p *Pipeline) Publish(turn int) { p.published.CompareAndSwap(int64(turn), int64(turn)+1) }

// Abandon ends all waiting unless a turn has been published. A block defers it, so that a panic leaves no thread waiting.
func (p *Pipeline) Abandon(turn int) {
	if p.published.Load() <= int64(turn) {
		p.published.Store(math.MaxInt64)
	}
}
