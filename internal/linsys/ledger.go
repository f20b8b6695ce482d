package linsys

import (
	"cmp"
	"math"
	"sync"
)

const (
	// setUpCost is about what a set-up costs, in iterations. Keeping the aggregates saves half of it.
	setUpCost = 14
	// usualPace stands in until fresh aggregates have been timed.
	usualPace = 2.5
)

// A ledger decides how long stale aggregates pay, as one decides between renting and buying: they are dropped once
// the further iterations that they have cost would have bought new ones. It counts, so that results do not depend on a clock.
type ledger struct {
	lock  sync.Mutex
	stale bool
	history
}

// A history is what a ledger hands to the next.
type history struct {
	// pace is the iterations for each digit with fresh aggregates, and excess what stale ones have taken beyond that.
	pace, excess float64
	// Where stale aggregates fail at once, the next rest updates do without them. That pause doubles with each such failure in a row.
	rest, pause int
}

func (l *ledger) open(h history, stale bool) {
	if l.history, l.stale = h, stale; !stale {
		l.excess = 0
	}
}

// record notes a solve in which the residual fell by a factor over some iterations.
func (l *ledger) record(iterations int, factor float64) {
	digits := math.Log10(factor)
	if iterations < 2 || !(digits > 0 && digits < math.MaxFloat64) {
		return
	}
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.stale {
		l.excess = max(0, l.excess+float64(iterations)-digits*cmp.Or(l.pace, usualPace))
	} else {
		l.pace = float64(iterations) / digits
	}
}

// allowance returns the iterations that one solve may take with stale aggregates, which is zero once they are spent.
func (l *ledger) allowance() int {
	const mostDigits = 14
	l.lock.Lock()
	defer l.lock.Unlock()
	if l.excess >= setUpCost {
		return 0
	}
	return int(min(math.MaxInt32, setUpCost+mostDigits*cmp.Or(l.pace, usualPace)))
}

// carriedOver returns the history for an update, and whether that should keep the aggregates.
func (l *ledger) carriedOver() (h history, keep bool) {
	l.lock.Lock()
	defer l.lock.Unlock()
	switch h = l.history; {
	case h.rest > 0:
		h.rest--
		return h, false
	case h.excess >= setUpCost:
		h = h.paused()
		h.rest--
		return h, false
	case l.stale:
		h.pause = 0
	}
	return h, h.excess < setUpCost/2
}

// afterFailure returns the history for the set-up that replaces this one between updates.
func (l *ledger) afterFailure() history {
	l.lock.Lock()
	defer l.lock.Unlock()
	return l.paused()
}

func (h history) paused() history {
	const longest = 16
	h.pause = min(longest, max(1, 2*h.pause))
	h.rest = h.pause
	return h
}
