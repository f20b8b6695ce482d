package policy

import "math"

// A kCycle plans Notay and Vassilevski's K-cycle, from the first level down. It gives two inner iterations to each
// graph that has only a rough preconditioner, wherever the work of one outer iteration still shrinks from level to level.
type kCycle struct {
	// doublings counts the levels above that take two iterations. Each doubles the visits to those below.
	doublings int
	// first is the work on the first rough level, and allowed what all the visits to the level in hand may take.
	first, allowed float64
	// skipped says that the rough level above takes one iteration.
	skipped bool
}

// work returns that of all the visits to a level of some size, with one iteration in each.
func (k *kCycle) work(size int) float64 { return math.Ldexp(float64(size+visitCost), k.doublings) }

// iterations plans the next rough level.
func (k *kCycle) iterations(size int) int {
	if k.first == 0 { // The outer iteration works on this one.
		k.first = k.work(size)
		k.allowed = k.first
		return 1
	}
	k.allowed *= workShrink
	doubled := 2 * k.work(size)
	isAffordable := doubled <= k.allowed
	// Errors multiply over levels with one iteration, so the level after such a one may cost as much as the first.
	isOverdue := k.skipped && doubled <= k.first
	k.skipped = !isAffordable && !isOverdue
	if k.skipped {
		return 1
	}
	k.doublings++
	return 2
}

// smoothing plans a last level that has only a smoother.
func (k *kCycle) smoothing(size int) int {
	affordable := int(workShrink * k.allowed / k.work(size))
	return max(1, min(mostSmoothing, affordable))
}
