package parallel

import (
	"sync"
	"sync/atomic"
)

// Goroutines is a Runner that starts up to so many goroutines for each loop. It has nothing
// to close, and suits loops that are long beside the time that it takes to wake a thread.
type Goroutines int

// Threads implements Runner.
func (g Goroutines) Threads() int { return int(g) }

// Run implements Runner.
func (g Goroutines) Run(blocks int, task Task) {
	if recorded(int(g), blocks, task) {
		return
	}
	if blocks <= 1 || g <= 1 {
		runAlone(blocks, task)
		return
	}
	var next atomic.Int64
	var panicked savedPanic
	work := func(worker int) {
		defer panicked.save()
		for {
			block := int(next.Add(1)) - 1
			if block >= blocks {
				return
			}
			task.Do(worker, block)
		}
	}
	var workers sync.WaitGroup
	for worker := 1; worker < min(int(g), blocks); worker++ {
		workers.Go(func() { work(worker) })
	}
	work(0)
	workers.Wait()
	panicked.raise()
}

// Apart runs work on a goroutine of its own, and waits for it. Any panic is raised again in the caller.
func Apart(work func()) {
	var panicked savedPanic
	var worker sync.WaitGroup
	worker.Go(func() {
		defer panicked.save()
		work()
	})
	worker.Wait()
	panicked.raise()
}

// A savedPanic carries a panic from a worker to the loop's caller, whose deferred clean-ups must run.
type savedPanic struct{ value atomic.Pointer[any] }

// save recovers from any panic, and keeps its value. It must be deferred.
func (s *savedPanic) save() {
	value := recover()
	if value != nil {
		kept := value // Only this copy escapes, so nothing is allocated without a panic.
		s.value.Store(&kept)
	}
}

// raise panics again with the saved value, if there is one.
func (s *savedPanic) raise() {
	value := s.value.Swap(nil)
	if value != nil {
		panic(*value)
	}
}
