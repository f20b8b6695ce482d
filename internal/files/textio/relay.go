package textio

import (
	"cmp"
	"errors"
	"sync"

	"github.com/sddkit/sddkit/internal/base/host"
)

// A runner carries one piece of a text at a time through a relay.
type runner interface {
	// take claims the next piece, if there is one. Runners take turns at it.
	take() bool
	// work runs beside other runners' steps.
	work()
	// commit is called for one piece at a time, in their order.
	commit() error
	// finish runs beside other runners' steps, if commit succeeded.
	finish()
}

// A relay keeps pieces in order while threads overlap input or output with their work,
// each on a piece that stays in its cache. Unlike a parallel loop, it may block.
type relay struct {
	taking sync.Mutex
	taken  int

	lock      sync.Mutex
	turn      sync.Cond
	committed int
	err       error
	// fault is the first panic, which is raised again on the caller's goroutine.
	fault any
}

// runRelay runs until the pieces end, and returns the error of the first that fails.
func runRelay(on *host.Host, newRunner func() runner) error {
	r := &relay{}
	r.turn.L = &r.lock
	var others sync.WaitGroup
	for range on.Threads() - 1 {
		others.Go(func() { r.run(newRunner()) })
	}
	r.run(newRunner())
	if others.Wait(); r.fault != nil {
		panic(r.fault)
	}
	return r.err
}

func (r *relay) run(runner runner) {
	defer r.keepFault()
	for {
		piece, found := r.take(runner)
		if !found {
			return
		}
		runner.work()
		if !r.commit(runner, piece) {
			return
		}
		runner.finish()
	}
}

func (r *relay) commit(runner runner, piece int) bool {
	r.lock.Lock()
	defer r.lock.Unlock()
	for r.committed != piece && r.err == nil {
		r.turn.Wait()
	}
	if r.err == nil {
		r.err = runner.commit()
	}
	r.committed++
	r.turn.Broadcast()
	return r.err == nil
}

func (r *relay) take(runner runner) (piece int, found bool) {
	r.taking.Lock()
	defer r.taking.Unlock()
	r.taken++
	return r.taken - 1, runner.take()
}

// keepFault, when deferred, makes a panic stop the other runners.
func (r *relay) keepFault() {
	if fault := recover(); fault != nil {
		r.lock.Lock()
		defer r.lock.Unlock()
		r.fault, r.err = cmp.Or(r.fault, fault), errors.New("a thread panicked")
		r.turn.Broadcast()
	}
}
