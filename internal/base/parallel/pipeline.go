package parallel

import (
	"math"
	"sync/atomic"
	"time"
)

// A Pipeline runs a loop in which each turn needs results of the earlier ones, but has work to do before it needs the latest.
// Turns are taken in order, so a thread only ever waits for one that has begun.
//
// On a busy machine a thread may lose its processor in mid-turn, and threads that wait for each
// other would then go at the scheduler's pace. So after one long wait, the caller does the rest alone.
type Pipeline struct {
	body     Turns
	patience time.Duration
	stalled  atomic.Bool
	taken    atomic.Int64
	_        [120]byte // The next counter has a pair of cache lines to itself.
	// published counts the turns whose results are ready.
	published atomic.Int64
}

// Turns is the body of a pipeline. A turn calls Await as it goes, and then Publish.
type Turns interface{ Turn(turn int) }

// Run does so many turns, and allocates nothing. longest is about the most time that one should take.
func (p *Pipeline) Run(on Runner, turns int, longest time.Duration, body Turns) {
	p.body, p.patience = body, leastPatience+longest
	p.stalled.Store(false)
	p.taken.Store(0)
	p.published.Store(0)
	on.Run(turns, p)
	for turn := int(p.taken.Load()); turn < turns; turn++ {
		body.Turn(turn)
	}
}

// Do implements Task, by taking the next turn.
func (p *Pipeline) Do(_, _ int) {
	if p.stalled.Load() {
		return
	}
	turn := p.taken.Add(1) - 1
	defer func() {
		if hasPanicked := p.published.Load() <= turn; hasPanicked {
			p.published.Store(math.MaxInt64) // That ends all waiting.
		}
	}()
	p.body.Turn(int(turn))
}

// Await returns when a turn has published its results.
func (p *Pipeline) Await(turn int) {
	if p.published.Load() > int64(turn) {
		return
	}
	began := time.Now()
	for polls := 1; p.published.Load() <= int64(turn); polls++ {
		pause(polls)
	}
	if time.Since(began) > p.patience {
		p.stalled.Store(true)
	}
}

// Publish says that a turn's results are ready. It must have awaited the turn before.
func (p *Pipeline) Publish(turn int) { p.published.CompareAndSwap(int64(turn), int64(turn)+1) }
