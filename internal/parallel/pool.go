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

// A pool runs one loop at a time, on the caller and len(shares)-1 helpers.
type pool struct {
	owner  sync.Mutex
	shares []share
	task   Task
	fault  atomic.Pointer[any]

	// loop is odd while a loop is open; inside counts the helpers that have joined it.
	loop    atomic.Int64
	inside  atomic.Int32
	asleep  atomic.Int32
	wake    chan struct{}
	retired atomic.Bool
}

func newPool(threads int) *pool {
	p := &pool{shares: make([]share, threads), wake: make(chan struct{}, threads)}
	for worker := 1; worker < threads; worker++ {
		go p.help(worker)
	}
	return p
}

// run needs p.owner. It never waits for a helper that has not joined, so a busy
// machine slows it no more than it must.
func (p *pool) run(blocks int, task Task) {
	p.task = task
	for i := range p.shares {
		p.shares[i].next.Store(int64(blocks * i / len(p.shares)))
		p.shares[i].end = int64(blocks * (i + 1) / len(p.shares))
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
	if fault := p.fault.Swap(nil); fault != nil {
		panic(*fault)
	}
}

func (p *pool) wakeHelpers() {
	for range p.asleep.Load() {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
}

// work does the worker's own share, then whatever is left of the others.
func (p *pool) work(worker int) {
	defer p.keepFault()
	for i := range p.shares {
		s := &p.shares[(worker+i)%len(p.shares)]
		for s.next.Load() < s.end {
			if block := s.next.Add(1) - 1; block < s.end {
				p.task.Do(worker, int(block))
			}
		}
	}
}

// keepFault hands a panic to the loop's caller, whose deferred clean-ups must run.
func (p *pool) keepFault() {
	if fault := recover(); fault != nil {
		kept := fault
		p.fault.Store(&kept)
	}
}

func (p *pool) help(worker int) {
	for seen := int64(0); !p.retired.Load(); {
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
func (p *pool) await(seen int64) int64 {
	for polls := 1; polls < pollsBeforeSleep; polls++ {
		if loop := p.loop.Load(); loop != seen {
			return loop
		}
		if polls%pollsPerYield == 0 {
			yield()
		}
	}
	p.asleep.Add(1)
	if p.loop.Load() == seen && !p.retired.Load() {
		<-p.wake
	}
	p.asleep.Add(-1)
	return p.loop.Load()
}
