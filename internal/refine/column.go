package refine

import (
	"cmp"
	"context"
	"math"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/hierarchy"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/precond"
)

type state int

const (
	running state = iota
	// stuck columns need a stronger chain.
	stuck
	finished
)

// A column is one right-hand side on its way through Solve.
type column struct {
	w    *Workspace
	goal *Goal
	// The slot's x is the best solution so far, times rhs.Scale.
	*slot
	rhs  *certify.RHS
	best quality
	// size is b's, as the checker measures it.
	size certify.Norms
	// zero says that x is still zero, and atFloor that the last step changed only its last digits.
	zero, atFloor bool
	// leastLeft is the least that any step has left of the residual.
	leastLeft float64

	engine *engine
	run    krylov.Run
	state  state
	// stalls counts the steps with this engine that gained little.
	stalls int
}

func (w *Workspace) newColumn(ctx context.Context, index int, slot *slot, guess, b []float64, goal *Goal) *column {
	if w.trial == nil {
		w.trial = memory.Raw[float64](w.on, len(b))
	}
	if slot.residual == nil {
		slot.x, slot.residual = memory.Raw[float64](w.on, len(b)), kernel.NewVector[float64](w.on, len(b))
	}
	var origin certify.Origin
	if goal.Origins != nil {
		origin = goal.Origins[index]
		origin.Low = w.order.in(w.on, origin.Low, &slot.low)
	}
	c := &column{w: w, goal: goal, slot: slot, rhs: w.checker.NewRHS(w.order.in(w.on, b, &slot.b), origin), zero: !goal.Warm, leastLeft: 1}
	c.run.MaxIterations, c.run.Singular = cmp.Or(goal.MaxIter, math.MaxInt), w.system.Null.IsAny()
	c.run.OnIteration = func(iteration int, residual float64) bool {
		if goal.OnIteration != nil {
			goal.OnIteration(index, iteration, residual/c.size.Left)
		}
		return ctx.Err() == nil
	}
	if goal.Warm {
		parallel.Scale(w.on, c.x, w.order.in(w.on, guess, &c.x), c.rhs.Scale)
		c.settle(c.x)
	}
	return c
}

func (c *column) isUnfinished() bool { return c.state != finished }

func (c *column) isRunning() bool { return c.state == running }

// settle gives x least norm, and rounds it as finish will, so that what is checked is what is returned.
func (c *column) settle(x []float64) {
	c.w.system.Null.Project(c.w.on, x)
	if extreme := math.Abs(math.Log2(c.rhs.Scale*c.w.system.Root())) > 300; extreme {
		parallel.Scale(c.w.on, x, x, 1/c.rhs.Scale)
		parallel.Scale(c.w.on, x, x, c.rhs.Scale)
	}
}

func (c *column) begin(e *engine) {
	c.engine, c.state, c.stalls = e, running, 0
	c.run.Restart()
	c.run.Depth, c.run.Budget = e.made.Resolution, e.budget
	c.size = c.w.checker.Size(c.rhs, c.residual, &e.check)
	if !c.zero {
		// The residual of a guess that is far worse than zero would take more steps than it saves.
		const wild = 1e4
		c.best = c.check(c.x, c.goal.NeedsProof())
		c.zero = c.size.Left == 0 || !(c.best.residual.Left < math.MaxFloat64) || c.run.Iterations == 0 && c.best.residual.Left > wild
		if c.zero {
			c.check(nil, false)
		}
	}
	if c.zero {
		c.best = unchecked(1)
	}
	if c.size.Left == 0 {
		c.best = quality{Bounds: guessed(0, 0), proved: true}
	}
	if c.size.Left == 0 || c.goal.isReached(c.best) && !c.zero {
		c.state = finished
	}
}

// check leaves x's residual in the slot, and returns a verdict.
func (c *column) check(x []float64, prove bool) quality {
	q, checker := quality{Bounds: certify.NoBounds(), proved: prove && c.w.Provable(c.w.on)}, c.w.checker
	if q.proved {
		q.residual, q.Bounds = checker.Prove(c.rhs, x, c.residual, &c.engine.check)
	} else {
		q.residual = checker.Residual(c.rhs, x, c.residual, &c.engine.check)
	}
	q.residual = certify.Norms{Given: q.residual.Given / c.size.Given, Left: q.residual.Left / c.size.Left, Tamed: q.residual.Tamed / c.size.Tamed}
	return q
}

const (
	// overstatement is how far a proof is expected to overstate the error, until there has been one.
	overstatement = 12
	// entryFactor is how much larger than that the entries' bound is expected to be, until there is an x.
	entryFactor = 100
)

// aim sets how far the next step should go: to the goal, but always a clear step.
func (c *column) aim() {
	goal, best, least := c.goal, c.best, 0.4
	if c.stalls > 0 {
		least = 0.02
	}
	c.run.Residual, c.run.Reduction = math.Inf(1), 1
	if goal.isOpen() {
		c.run.Residual = 0
	}
	if residual := max(best.residual.Given, best.residual.Tamed); goal.Tol > 0 && residual > goal.Tol {
		c.run.Residual = c.size.Left * best.residual.Left * min(0.95*goal.Tol/residual, least)
	}
	if !isWithin(best.bound(best.energy()), goal.Eps) {
		c.run.Reduction = min(least, 0.6*goal.Eps/min(best.energy(), overstatement))
	}
	if !isWithin(best.entryBound(), goal.entries()) && (goal.EntryEps > 0 || goal.areNormsReached(best) || !best.proved && !c.zero) {
		c.run.Reduction = min(c.run.Reduction, least, 0.6*goal.entries()/min(best.Entries.Ratio(), overstatement*entryFactor))
	}
}

// correct sets the trial solution to x plus a correction.
func (c *column) correct(correction []float64) {
	trial, factor, layout := c.w.trial, 1/c.w.system.Root(), &c.engine.made.Layout
	parallel.Range(c.w.on, len(c.x), func(lo, hi int) {
		if c.zero {
			clear(trial[lo:hi])
		} else {
			copy(trial[lo:hi], c.x[lo:hi])
		}
		for v := lo; v < hi; v++ {
			trial[v] += correction[layout.Index(v)] * factor
		}
	})
	c.settle(trial)
}

// isAtFloor reports whether trial differs from x only in the last digits, so that float64 can do no better.
func (c *column) isAtFloor() bool {
	largest, change := 0.0, 0.0
	for v, x := range c.x {
		largest, change = max(largest, math.Abs(x)), max(change, math.Abs(x-c.w.trial[v]))
	}
	return !c.zero && c.w.system.Most(change) <= 1e-14*c.w.system.Most(largest)
}

// judge keeps a step's correction if it helps, and decides what comes next.
func (c *column) judge(correction []float64) {
	c.correct(correction)
	if c.engine.isDirect() {
		c.run.Iterations++
	}
	spent := c.run.Iterations >= c.run.MaxIterations
	if spent && c.goal.isOpen() && !c.goal.Prove && c.run.Outcome == krylov.Reached {
		c.keep(unchecked(math.NaN()))
		c.state = finished
		return
	}
	q := c.assess()
	gain, met := max(c.goal.gain(c.best, q), c.heldGain(q)), c.goal.isReached(q)
	if c.atFloor = false; !met && !(gain > 1.5) {
		c.stalls++
		c.atFloor = c.run.Outcome != krylov.Slow && c.isAtFloor()
	}
	kept := met || gain > 1 || (spent && c.zero && q.residual.Left < math.MaxFloat64)
	if kept {
		c.keep(q)
	}
	if c.state = c.next(spent, met); c.state == running && !kept {
		c.run.Restart()
		c.run.Depth = math.Sqrt(c.run.Depth)
		c.check(c.solution(), c.best.proved)
	}
}

// heldGain is a step's progress on held rows, which the iteration must settle before the tamed norms can fall.
func (c *column) heldGain(q quality) float64 {
	before := c.leastLeft
	if q.residual.Left < before {
		c.leastLeft = q.residual.Left
	}
	if c.best.residual.Left*c.size.Left <= 4*c.best.residual.Tamed*c.size.Tamed {
		return 0
	}
	return before / c.leastLeft
}

func (c *column) keep(q quality) {
	trial := &c.w.trial
	c.x, *trial, c.zero, c.best = *trial, c.x, false, q
}

// assess checks the trial solution. It saves the proof while the iteration goes well and is still short of Eps.
func (c *column) assess() quality {
	guess := overstatement * c.run.Reduced
	if !c.zero {
		guess = c.best.energy() * c.run.Reduced
	}
	early := !c.engine.isDirect() && c.run.Outcome == krylov.Reached && !c.best.proved && c.run.Reduced < 0.1 && c.goal.Eps > 0 && guess > 2*c.goal.Eps
	q := c.check(c.w.trial, c.goal.NeedsProof() && !early)
	if !q.proved && c.goal.Eps > 0 && q.residual.Left < math.MaxFloat64 {
		if q.Bounds = guessed(guess, 0); c.goal.entries() > 0 && c.w.Provable(c.w.on) {
			q.Bounds = guessed(guess, c.w.checker.EntryFactor(c.rhs, c.w.trial))
		}
	}
	if c.engine.isDirect() {
		c.run.OnIteration(c.run.Iterations, q.residual.Left*c.size.Left)
	}
	return q
}

func (c *column) next(spent, met bool) state {
	// A small system's direct solution is refined until every entry is right, the faint ones too.
	const polishing = 3
	switch {
	case met && !spent && c.engine.isDirect() && c.w.system.Vertices <= hierarchy.DirectSize && c.run.Iterations < polishing && c.best.residual.Left > 0:
		return running
	case spent || met || (c.atFloor && c.stalls > 1):
		return finished
	case c.goal.isReached(c.best) && !c.zero:
		return finished
	case c.stalls > 0 && c.goal.areNormsReached(c.best) && c.wantsScales():
		return finished
	case c.engine.last && c.stalls > 3:
		return finished
	case !c.engine.last && (c.stalls > 1 || c.run.Outcome == krylov.Slow):
		return stuck
	case c.engine.made.Storage() == precond.CSB && (c.run.Outcome != krylov.Reached || c.stalls > 0 && !c.atFloor):
		return stuck
	}
	return running
}

// solution returns x, or nil for zero.
func (c *column) solution() []float64 {
	if c.zero {
		return nil
	}
	return c.x
}

func (c *column) finish(result []float64) Report {
	if c.zero {
		clear(c.x)
	} else if doubtful := c.goal.isMet(c.best) && !c.goal.areNormsReached(c.best); !c.best.proved && (c.goal.Prove || c.goal.NeedsProof() || doubtful) {
		c.best = c.check(c.x, true)
	}
	c.w.order.out(c.w.on, result, c.x, 1/c.rhs.Scale)
	report := c.goal.report(c.best, c.atFloor)
	report.Iterations = c.run.Iterations
	return report
}
