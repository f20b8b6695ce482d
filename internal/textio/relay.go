package textio

import (
	"sync"

	"github.com/sddkit/sddkit/internal/host"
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
	others.Wait()
	return r.err
}

func (r *relay) run(runner runner) {
	for {
		r.taking.Lock()
		piece, found := r.taken, runner.take()
		r.taken++
		r.taking.Unlock()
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
