package linsys

import (
	"cmp"
	"math"
	"sync"
)

// The thresholds of staleness.
const (
	// setUpCost is about what a set-up costs, in iterations. Keeping the aggregates saves half of it.
	setUpCost = 14
	// usualPace is the iterations for each digit that stands in until fresh aggregates have been timed.
	usualPace = 2.5
	// mostDigits is the most that a solve gains.
	mostDigits = 14
	// longestPause is the most updates in a row that do without old aggregates after those have failed.
	longestPause = 16
)

// staleness decides how long aggregates that were chosen for other weights still pay. It is the ski-rental rule: they are dropped
// once the further iterations that they have cost would have bought new ones. It counts, so that results do not depend on a clock.
type staleness struct {
	lock sync.Mutex
	// isStale says that the set-up has such aggregates.
	isStale bool
	history
}

// A history is what one set-up hands to the next.
type history struct {
	// pace is the iterations for each digit with fresh aggregates, and excess what stale ones have taken beyond that.
	pace, excess float64
	// Where stale aggregates fail at once, the next pause updates do without them, and pauseLeft counts those down.
	// The pause doubles with each such failure in a row.
	pause, pauseLeft int
}

func (s *staleness) start(h history, isStale bool) {
	s.history, s.isStale = h, isStale
	if !isStale {
		s.excess = 0
	}
}

// record notes a solve in which the residual fell by a factor over some iterations.
func (s *staleness) record(iterations int, factor float64) {
	digits := math.Log10(factor)
	if iterations < 2 || !(digits > 0 && digits < math.MaxFloat64) {
		return
	}
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.isStale {
		s.excess = max(0, s.excess+float64(iterations)-digits*cmp.Or(s.pace, usualPace))
	} else {
		s.pace = float64(iterations) / digits
	}
}

// allowance returns the iterations that one solve may take with stale aggregates, which is zero once they have cost a set-up.
func (s *staleness) allowance() int {
	s.lock.Lock()
	defer s.lock.Unlock()
	if s.excess >= setUpCost {
		return 0
	}
	return int(min(math.MaxInt32, setUpCost+mostDigits*cmp.Or(s.pace, usualPace)))
}

// forUpdate returns the history for an update, and whether that should keep the aggregates.
func (s *staleness) forUpdate() (h history, keep bool) {
	s.lock.Lock()
	defer s.lock.Unlock()
	h = s.history
	if h.pauseLeft == 0 && h.excess >= setUpCost {
		h = h.paused()
	}
	if h.pauseLeft > 0 {
		h.pauseLeft--
		return h, false
	}
	if s.isStale { // They have not failed.
		h.pause = 0
	}
	return h, h.excess < setUpCost/2
}

// afterFailure returns the history for the set-up that replaces this one between updates.
func (s *staleness) afterFailure() history {
	s.lock.Lock()
	defer s.lock.Unlock()
	return s.paused()
}

func (h history) paused() history {
	h.pause = min(longestPause, max(1, 2*h.pause))
	h.pauseLeft = h.pause
	return h
}
