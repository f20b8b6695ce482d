package refine

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/internal/solve/stop"
)

// An iteration's error is spread over all the entries, and swamps those that are far smaller than the largest. Where b
// has one sign, elimination only ever adds terms of that sign, and so gives each entry to its own precision.

// finishTails solves again by an exact factor if much of x is below its error bound. Where there is no cheap factor, it counts those entries.
func (c *column) finishTails(ctx context.Context) error {
	best := c.stop.Best
	if !c.stop.HasX || !best.Proved || c.engine.isDirect() || !c.w.checker.HasOneSign(c.rhs) {
		return nil
	}
	unresolved := c.w.checker.CountBelow(c.x, best.Entries.Error)
	if float64(unresolved) < tailShare*c.w.system.Size() {
		return nil
	}
	c.unresolved = unresolved
	if c.w.exact == nil || c.w.system.Deficit != nil || c.isSpent() {
		return nil
	}
	plan, err := c.w.exact.planWithin(ctx, c.w.on, max(tailTime, tailIterations*c.w.exact.iterationTime()))
	if plan == nil {
		return err
	}
	e, err := c.w.engine(ctx, &c.w.exact.tier)
	if err != nil {
		return err
	}
	iterated, criterion := slices.Clone(c.x), c.stop
	c.stop = stop.New(c.stop.Goal)
	c.begin(e)
	if err := c.w.run(ctx, e, []*column{c}); err != nil {
		return err
	}
	if c.stop.IsMet(c.stop.Best) || c.stop.NormGap(c.stop.Best) <= criterion.NormGap(best) {
		c.unresolved = c.w.checker.CountBelow(c.x, 0x1p-1000*max(1, c.rhs.Scale))
	} else {
		copy(c.x, iterated)
		c.stop = criterion
	}
	return nil
}
