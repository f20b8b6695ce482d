package parallel

import (
	"sync"
	"sync/atomic"
)

// A solve runs thousands of loops of some microseconds each, which is less than
// it takes to wake a thread. So helpers poll this many times before they sleep.
const (
	pollsBeforeSleep = 1 << 21
	pollsPerYield    = 1 << 16
)

// A share is the run of blocks that one worker starts on. Giving a worker the same
// share in each loop keeps its data in that core's cache.
type share struct {
	next atomic.Int64
	end  int64
	_    [112]byte // One share to a pair of cache lines.
}

// A Pool is a Runner whose helpers stay ready between loops. It serves one computation: a loop
// that starts during another one runs on its caller alone, until that one ends.
type Pool struct {
	owner  sync.Mutex
	shares []share
	task   Task
	fault  fault

	// Helpers start with the first loop that needs them.
	started int
	helpers sync.WaitGroup

	// loop is odd while a loop is open; inside counts the helpers that have joined it.
	loop   atomic.Int64
	inside atomic.Int32
	asleep atomic.Int32
	wake   chan struct{}
	closed atomic.Bool
}

// NewPool returns a pool of so many threads, the caller's included. It must be closed.
func NewPool(threads int) *Pool {
	return &Pool{shares: make([]share, threads), wake: make(chan struct{}, threads)}
}

// Threads implements Runner.
func (p *Pool) Threads() int { return len(p.shares) }

// Run implements Runner, and allocates nothing.
func (p *Pool) Run(blocks int, task Task) {
	if recorded(len(p.shares), blocks, task) {
		return
	}
	if blocks <= 1 || len(p.shares) == 1 {
		runAlone(blocks, task)
		return
	}
	first := 0
	for ; !p.owner.TryLock(); first++ {
		if task.Do(0, first); first == blocks-1 {
			return
		}
	}
	defer p.owner.Unlock()
	for ; p.started < len(p.shares)-1; p.started++ {
		worker := p.started + 1
		p.helpers.Go(func() { p.help(worker) })
	}
	p.run(first, blocks, task)
}

// Close waits for the helpers to end. No loop may follow it.
func (p *Pool) Close() {
	p.closed.Store(true)
	p.loop.Add(2)
	close(p.wake)
	p.helpers.Wait()
}

// run needs p.owner. It never waits for a helper that has not joined, so a busy
// machine slows it no more than it must.
func (p *Pool) run(first, blocks int, task Task) {
	p.task = task
	for i := range p.shares {
		p.shares[i].next.Store(int64(first + (blocks-first)*i/len(p.shares)))
		p.shares[i].end = int64(first + (blocks-first)*(i+1)/len(p.shares))
	}
	p.loop.Add(1)
	p.wakeHelpers()
	p.work(0)
	p.loop.Add(1)
	for polls := 1; p.inside.Load() != 0; polls++ {
		if polls%pollsPerYield == 0 {
			yield()
		}
	}
	p.task = nil
	p.fault.raise()
}

func (p *Pool) wakeHelpers() {
	for range p.asleep.Load() {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
}

// work does the worker's own share, then whatever is left of the others.
func (p *Pool) work(worker int) {
	defer p.fault.keep()
	for i := range p.shares {
		s := &p.shares[(worker+i)%len(p.shares)]
		for s.next.Load() < s.end {
			if block := s.next.Add(1) - 1; block < s.end {
				p.task.Do(worker, int(block))
			}
		}
	}
}

func (p *Pool) help(worker int) {
	for seen := int64(0); !p.closed.Load(); {
		if seen = p.await(seen); seen%2 == 1 {
			p.inside.Add(1)
			if p.loop.Load() == seen {
				p.work(worker)
			}
			p.inside.Add(-1)
		}
	}
}

// await returns p.loop once it may differ from seen.
func (p *Pool) await(seen int64) int64 {
	for polls := 1; polls < pollsBeforeSleep; polls++ {
		if loop := p.loop.Load(); loop != seen {
			return loop
		}
		if polls%pollsPerYield == 0 {
			yield()
		}
	}
	p.asleep.Add(1)
	if p.loop.Load() == seen && !p.closed.Load() {
		<-p.wake
	}
	p.asleep.Add(-1)
	return p.loop.Load()
}
