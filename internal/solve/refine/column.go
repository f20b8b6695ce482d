package refine

import (
	"cmp"
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/stop"
)

// A column is one right-hand side on its way through Solve.
type column struct {
	w    *Workspace
	goal *Goal
	// The slot's x is the best solution so far, times rhs.Scale. It is unspecified until the criterion has one.
	*slot
	rhs *certify.RHS

	stop stop.Criterion
	next stop.Action
	// tier is the one that the column is on, or is to go on with. engine is that of the last that it has begun.
	tier   *tier
	engine *engine
	// toGo is the number of iterations that were still needed when the run last turned out to be slow.
	toGo float64
	run  krylov.Run

	estimate   float64
	unresolved int
}

// A slot is one column's own vectors. It needs b, low and slack only to put those in the system's order.
type slot struct{ x, residual, b, low, slack []float64 }

// newColumn takes a right-hand side in the system's order.
func (w *Workspace) newColumn(ctx context.Context, index int, slot *slot, rhs *certify.RHS, goal *Goal) *column {
	n := w.system.N
	if w.trial == nil {
		w.trial = kernel.NewVector[float64](w.on, n)[:n]
	}
	if slot.residual == nil {
		slot.x = kernel.NewVector[float64](w.on, n)[:n]
		slot.residual = kernel.NewVector[float64](w.on, n)
	}
	c := &column{w: w, tier: w.first, goal: goal, slot: slot, rhs: rhs, stop: stop.New(goal.limits()), estimate: math.Inf(1)}
	c.run.MaxIterations = cmp.Or(goal.MaxIter, math.MaxInt)
	c.run.Singular = w.system.Null.IsAny()
	c.run.Persists = func(toGo float64) bool { return c.persists(ctx, toGo) }
	c.run.OnIteration = func(iteration int, residual float64) bool {
		if goal.OnIteration != nil {
			goal.OnIteration(index, iteration, residual/c.stop.Size.Left)
		}
		return ctx.Err() == nil
	}
	return c
}

// startFrom takes a guess in the caller's order.
func (c *column) startFrom(guess []float64) {
	parallel.Scale(c.w.on, c.x, c.w.order.in(c.w.on, guess, &c.x), c.rhs.Scale)
	c.settle(c.x)
	c.stop.HasX = true
}

func (c *column) isUnfinished() bool { return c.next != stop.Finish }

func (c *column) isRunning() bool { return c.next == stop.Continue }

func (c *column) isSpent() bool { return c.run.Iterations >= c.run.MaxIterations }

// solution returns x, or nil for zero.
func (c *column) solution() []float64 {
	if c.stop.HasX {
		return c.x
	}
	return nil
}

// settle gives x least norm, and rounds it as finish will, so that what is checked is what is returned.
func (c *column) settle(x []float64) {
	c.w.system.Null.Project(c.w.on, x)
	mayUnderflow := math.Abs(math.Log2(c.rhs.Scale*c.w.system.Root())) > 300
	if mayUnderflow {
		parallel.Scale(c.w.on, x, x, 1/c.rhs.Scale)
		parallel.Scale(c.w.on, x, x, c.rhs.Scale)
	}
}

// begin starts on a tier, and leaves the residual in its layout.
func (c *column) begin(e *engine) {
	c.engine = e
	c.run.Restart()
	c.run.Outcome = krylov.Reached // An exact factor has no iteration to set it.
	c.run.Depth, c.run.Budget = e.made.Resolution, e.budget
	c.run.IsTrial = e.budget == policy.SmootherBudget && c.w.system.Deficit == nil
	c.stop.Size = c.w.checker.Size(c.rhs, c.residual, &e.check)
	if c.stop.HasX {
		c.stop.Best = c.check(c.x, c.goal.NeedsProof())
		left := c.stop.Best.Residual.Left
		isWildGuess := c.run.Iterations == 0 && left > wildGuess
		if c.stop.Size.Left == 0 || !(left < math.MaxFloat64) || isWildGuess {
			c.stop.HasX = false
			c.check(nil, false)
		}
	}
	if !c.stop.HasX {
		c.stop.Best = stop.Unchecked(1)
	}
	tier := e.tier
	tier.HasScales = c.w.hasScales() && c.stop.Entries() > 0 && c.w.Provable(c.w.on)
	c.next = c.stop.Enter(tier)
}

// check leaves x's residual in the slot, and returns its quality.
func (c *column) check(x []float64, prove bool) stop.Quality {
	checker, how := c.w.checker, &c.engine.check
	if !prove || !c.w.Provable(c.w.on) {
		return stop.Quality{Residual: c.relative(checker.Residual(c.rhs, x, c.residual, how)), Bounds: certify.NoBounds()}
	}
	if !c.engine.tier.Polishes && checker.CanProvePlainly() {
		norms, bounds, doubt := checker.ProvePlainly(c.rhs, x, c.residual, how)
		if q := (stop.Quality{Residual: c.relative(norms), Bounds: bounds, Proved: true}); doubt.IsSlight || c.isReachedDespite(q, doubt) {
			return q
		}
	}
	norms, bounds := checker.Prove(c.rhs, x, c.residual, how)
	return stop.Quality{Residual: c.relative(norms), Bounds: bounds, Proved: true}
}

// isReachedDespite reports whether a proof is enough although it is mostly rounding, as that of an exact factor's solution is.
func (c *column) isReachedDespite(q stop.Quality, doubt certify.Doubt) bool {
	more := c.relative(certify.Norms{Given: doubt.Residual, Left: doubt.Residual, Tamed: doubt.Residual})
	q.Residual = certify.Norms{Given: q.Residual.Given + more.Given, Left: q.Residual.Left + more.Left, Tamed: q.Residual.Tamed + more.Tamed}
	return c.rhs.Rows == nil && c.stop.IsReached(q) && q.WorstEnergy() <= max(c.goal.Eps, quickEnergy)
}

// relative divides a residual's norms by b's.
func (c *column) relative(norms certify.Norms) certify.Norms {
	size := c.stop.Size
	return certify.Norms{Given: norms.Given / size.Given, Left: norms.Left / size.Left, Tamed: norms.Tamed / size.Tamed}
}

// judge checks a step's correction, keeps it if it helps, and finds out what comes next.
func (c *column) judge(correction []float64) {
	c.setTrial(correction)
	if c.engine.isDirect() {
		c.run.Iterations++
	}
	onlyCountsIterations := c.stop.IsOpen() && !c.goal.Prove
	if onlyCountsIterations && c.isSpent() && c.run.Outcome == krylov.Reached {
		c.keepTrial()
		c.stop.Best, c.stop.HasX = stop.Unchecked(math.NaN()), true
		c.next = stop.Finish
		return
	}
	step := stop.Step{Quality: c.checkTrial(), Outcome: c.run.Outcome, Iterations: c.run.Iterations, Spent: c.isSpent(), IsAtFloor: c.isAtFloor}
	step.LowersEnergy = c.w.system.Deficit != nil && c.run.Outcome == krylov.Slow
	var keep bool
	keep, c.next = c.stop.Judge(step)
	if keep {
		c.keepTrial()
	} else if c.isRunning() {
		// The same step would fail again, so the next starts afresh, and trusts the iteration for half as many digits.
		c.run.Restart()
		c.run.Depth = math.Sqrt(c.run.Depth)
		c.check(c.solution(), c.stop.Best.Proved)
	}
}

// setTrial sets the trial solution to x plus a correction.
func (c *column) setTrial(correction []float64) {
	trial, factor, layout := c.w.trial, 1/c.w.system.Root(), &c.engine.made.Layout
	parallel.Range(c.w.on, len(c.x), func(lo, hi int) {
		if c.stop.HasX {
			copy(trial[lo:hi], c.x[lo:hi])
		} else {
			clear(trial[lo:hi])
		}
		for v := lo; v < hi; v++ {
			trial[v] += correction[layout.Index(v)] * factor
		}
	})
	c.settle(trial)
}

func (c *column) keepTrial() { c.x, c.w.trial = c.w.trial, c.x }

// checkTrial returns the trial solution's quality. Even a proof that is far from the goal pays, since it shows how far to go.
func (c *column) checkTrial() stop.Quality {
	q := c.check(c.w.trial, c.goal.NeedsProof() || c.goal.Prove && c.engine.isDirect())
	if c.engine.isDirect() {
		c.run.OnIteration(c.run.Iterations, q.Residual.Left*c.stop.Size.Left)
	}
	return q
}

// isAtFloor reports whether float64 can do no better: the trial solution differs from x only in the
// last digits, or else the matrix is not dominant, and rounding the trial would explain its residual.
func (c *column) isAtFloor() bool {
	if !c.stop.HasX {
		return false
	}
	system, change := c.w.system, 0.0
	for v, x := range c.x {
		change = max(change, math.Abs(x-c.w.trial[v]))
	}
	if system.Ranks.Max(change) <= lastDigits*system.Largest(c.w.on, c.x) {
		return true
	}
	return system.Deficit != nil && c.inspect(c.w.trial).AtFloor
}

func (c *column) inspect(x []float64) certify.Inspection {
	return c.w.checker.Inspect(c.rhs, x, c.residual, &c.engine.check)
}

// report proves x if that is still to do, and describes it.
func (c *column) report() Report {
	best := c.stop.Best
	metByHeldRows := c.stop.IsMet(best) && !c.stop.AreNormsReached(best)
	switch {
	case !c.stop.HasX:
		clear(c.x)
	case !best.Proved && (c.goal.Prove || c.goal.NeedsProof() || metByHeldRows):
		c.stop.Best = c.check(c.x, true)
	}
	r := Report{Figures: c.stop.Figures(), Iterations: c.run.Iterations, EntryEstimate: c.estimate, Unresolved: c.unresolved}
	if c.goal.Estimate > 0 {
		r.Met = c.estimate <= c.goal.Estimate
	}
	return r
}
