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
	var fault fault
	work := func(worker int) {
		defer fault.keep()
		for block := int(next.Add(1)) - 1; block < blocks; block = int(next.Add(1)) - 1 {
			task.Do(worker, block)
		}
	}
	var helpers sync.WaitGroup
	for worker := 1; worker < min(int(g), blocks); worker++ {
		helpers.Go(func() { work(worker) })
	}
	work(0)
	helpers.Wait()
	fault.raise()
}

// A fault hands a panic to a loop's caller, whose deferred clean-ups must run.
type fault struct{ value atomic.Pointer[any] }

func (f *fault) keep() {
	if value := recover(); value != nil {
		kept := value
		f.value.Store(&kept)
	}
}

func (f *fault) raise() {
	if value := f.value.Swap(nil); value != nil {
		panic(*value)
	}
}
