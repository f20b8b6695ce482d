package parallel

import (
	"sync"
	"sync/atomic"
)

// A share is the run of blocks that one worker starts on. Giving a worker the same
// share in each loop keeps its data in that core's cache.
type share struct {
	next atomic.Int64
	end  int64
	_    [112]byte // One share to a pair of cache lines.
}

// A Pool is a thread pool with work stealing, whose workers spin between loops. The caller of a loop is worker 0.
// A pool serves one computation: a loop that starts during another one runs on its caller alone, until that one ends.
type Pool struct {
	// owner is held by the caller whose loop has the workers.
	owner    sync.Mutex
	shares   []share
	task     Task
	panicked savedPanic

	// started counts the workers' goroutines, which start with the first loop that needs them.
	started int
	workers sync.WaitGroup

	// loop goes up when a loop opens and again when it closes, so it is odd while one is open.
	loop atomic.Int64
	// inside counts the workers that have joined the loop, and asleep those that wait on wake.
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
	// While another loop has the workers, do the blocks here, one at a time.
	first := 0
	for ; !p.owner.TryLock(); first++ {
		task.Do(0, first)
		if first == blocks-1 {
			return
		}
	}
	defer p.owner.Unlock()
	for ; p.started < len(p.shares)-1; p.started++ {
		worker := p.started + 1
		p.workers.Go(func() { p.serve(worker) })
	}
	p.run(first, blocks, task)
}

// Close waits for the workers to end. No loop may follow it.
func (p *Pool) Close() {
	p.closed.Store(true)
	p.loop.Add(2) // This ends the workers' polling without opening a loop.
	close(p.wake)
	p.workers.Wait()
}

// run shares out the blocks from first on, and returns when all are done. The caller must hold p.owner.
// It never waits for a worker that has not joined the loop, so a busy machine slows it no more than it must.
func (p *Pool) run(first, blocks int, task Task) {
	p.task = task
	for i := range p.shares {
		p.shares[i].next.Store(int64(first + (blocks-first)*i/len(p.shares)))
		p.shares[i].end = int64(first + (blocks-first)*(i+1)/len(p.shares))
	}
	p.loop.Add(1) // Open the loop.
	p.wakeWorkers()
	p.work(0)
	p.loop.Add(1) // Close it, and wait for the workers that are still inside.
	for polls := 1; p.inside.Load() != 0; polls++ {
		pause(polls)
	}
	p.task = nil
	p.panicked.raise()
}

func (p *Pool) wakeWorkers() {
	for range p.asleep.Load() {
		select {
		case p.wake <- struct{}{}:
		default:
		}
	}
}

// work does the worker's own share, and then steals whatever is left of the others.
func (p *Pool) work(worker int) {
	defer p.panicked.save()
	for i := range p.shares {
		s := &p.shares[(worker+i)%len(p.shares)]
		for s.next.Load() < s.end {
			block := s.next.Add(1) - 1
			if block < s.end {
				p.task.Do(worker, int(block))
			}
		}
	}
}

// serve is a worker's goroutine. It joins each loop that it finds open, until the pool is closed.
func (p *Pool) serve(worker int) {
	var seen int64
	for !p.closed.Load() {
		seen = p.await(seen)
		isOpen := seen%2 == 1
		if !isOpen {
			continue
		}
		p.inside.Add(1)
		if p.loop.Load() == seen { // The loop may have closed before this worker was counted.
			p.work(worker)
		}
		p.inside.Add(-1)
	}
}

// await polls, and then sleeps, until p.loop differs from seen, and returns it. A stale wake-up may make it return early.
func (p *Pool) await(seen int64) int64 {
	for polls := 1; polls < pollsBeforeSleep; polls++ {
		loop := p.loop.Load()
		if loop != seen {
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
