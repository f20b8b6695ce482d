package chain

import (
	"math"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/solve"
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
	solver *Solver
	goal   *Goal
	// The slot's x is the best solution so far, times load.Scale.
	*slot
	load *solve.Load
	best quality
	// norm is b's, as the checker measures it.
	norm float64
	zero bool

	engine    *engine
	strongest bool
	run       solve.Run
	state     state
	// strikes counts the rounds with this engine that gained little.
	strikes int
}

func (s *Solver) newColumn(index int, slot *slot, guess, b []float64, goal *Goal) *column {
	if slot.residual == nil {
		slot.x, slot.residual = memory.Raw[float64](s.on, len(b)), kernel.NewVector[float64](s.on, len(b))
	}
	c := &column{solver: s, goal: goal, slot: slot, load: s.checker.NewLoad(s.order.in(s.on, b, &slot.b)), zero: !goal.Warm}
	c.run.MaxIterations = goal.MaxIter
	if goal.MaxIter == 0 {
		c.run.MaxIterations = math.MaxInt
	}
	if goal.OnIteration != nil {
		c.run.OnIteration = func(iteration int, residual float64) { goal.OnIteration(index, iteration, residual/c.norm) }
	}
	if goal.Warm {
		parallel.Scale(s.on, c.x, s.order.in(s.on, guess, &c.x), c.load.Scale)
		c.settle(s.on, c.x)
	}
	return c
}

func (c *column) isRunning() bool { return c.state == running }

// settle gives x least norm, and rounds it as finish will, so that what is checked is what is returned.
func (c *column) settle(on *host.Host, x []float64) {
	c.solver.null.Project(on, x)
	if extreme := math.Abs(math.Log2(c.load.Scale*c.solver.checker.Root())) > 300; extreme {
		parallel.Scale(on, x, x, 1/c.load.Scale)
		parallel.Scale(on, x, x, c.load.Scale)
	}
}

func (c *column) begin(on *host.Host, e *engine, strongest bool) {
	c.engine, c.strongest, c.state, c.strikes = e, strongest, running, 0
	c.run.Restart()
	c.run.Depth, c.run.Patience = e.depth, e.patience
	c.norm = c.read(on, nil, nil).Residual
	if !c.zero {
		c.best = c.check(on, c.x, c.goal.Eps > 0)
		c.zero = c.norm == 0 || !(c.best.residual < math.MaxFloat64)
		if c.zero {
			c.check(on, nil, false)
		}
	}
	if c.zero {
		c.best = quality{residual: 1, error: math.Inf(1)}
	}
	if c.norm == 0 {
		c.best = quality{proved: true}
	}
	if c.norm == 0 || (!c.zero && !c.goal.isOpen() && c.goal.isMet(c.best)) {
		c.state = finished
	}
}

// read leaves x's residual in the slot. It adds up in exact if that is given, and otherwise
// in two words only where one would lose the currents of faint edges.
func (c *column) read(on *host.Host, x []float64, exact []solve.Sum) solve.Reading {
	s := c.solver
	if exact == nil && (!fitsSingle(s.weights) || c.engine.outer == nil) {
		s.room.sums = memory.Resize(on, s.room.sums, len(c.x))
		exact = s.room.sums
	}
	if exact == nil && c.engine.shortcut != nil {
		return c.engine.shortcut.Check(s.checker, c.load, x, c.residual)
	}
	return s.checker.Check(c.load, x, c.residual, &c.engine.Layout, exact)
}

// check is read with a verdict.
func (c *column) check(on *host.Host, x []float64, prove bool) quality {
	s := c.solver
	var exact []solve.Sum
	if prove = prove && s.deficit == nil; prove {
		exact = s.theProver().Residual()
	}
	reading := c.read(on, x, exact)
	q := quality{residual: reading.Residual / c.norm, error: math.Inf(1), proved: prove}
	if prove {
		q.error = s.prover.Bound(reading.Energy)
	}
	return q
}

// overstatement is how far a proof is expected to overstate the error, until there has been one.
const overstatement = 12

// aim sets how far the next round should go: to the goal, but always a clear step.
func (c *column) aim() {
	least := 0.4
	if c.strikes > 0 {
		least = 0.02
	}
	c.run.Residual, c.run.Reduction = math.Inf(1), 1
	if c.goal.isOpen() {
		c.run.Residual = 0
	}
	if c.goal.Tol > 0 && c.best.residual > c.goal.Tol {
		c.run.Residual = c.norm * min(0.95*c.goal.Tol, least*c.best.residual)
	}
	if c.goal.Eps > 0 && !(c.best.bound() <= c.goal.Eps) {
		c.run.Reduction = min(least, 0.6*c.goal.Eps/min(c.best.error, overstatement))
	}
}

// correct sets the trial solution to x plus a correction.
func (c *column) correct(on *host.Host, correction []float64) {
	trial, factor, layout := c.solver.room.trial, 1/c.solver.checker.Root(), &c.engine.Layout
	parallel.Range(on, len(c.x), func(lo, hi int) {
		if c.zero {
			clear(trial[lo:hi])
		} else {
			copy(trial[lo:hi], c.x[lo:hi])
		}
		for v := lo; v < hi; v++ {
			trial[v] += correction[layout.Index(v)] * factor
		}
	})
	c.settle(on, trial)
}

// isAtFloor reports whether trial differs from x only in the last digits, so that float64 can do no better.
func (c *column) isAtFloor() bool {
	largest, change := 0.0, 0.0
	for v, x := range c.x {
		largest, change = max(largest, math.Abs(x)), max(change, math.Abs(x-c.solver.room.trial[v]))
	}
	return !c.zero && change <= 1e-14*largest
}

// judge keeps a round's correction if it helps, and decides what comes next.
func (c *column) judge(on *host.Host, correction []float64) {
	c.correct(on, correction)
	if c.engine.outer == nil {
		c.run.Iterations++
	}
	spent := c.run.Iterations >= c.run.MaxIterations
	if spent && c.goal.isOpen() && !c.goal.Prove && c.run.Outcome == solve.Reached {
		c.keep(quality{residual: math.NaN()})
		c.state = finished
		return
	}
	q := c.assess(on)
	gain := c.goal.gap(c.best) / c.goal.gap(q)
	if q.proved && !c.best.proved && q.error < math.MaxFloat64 {
		gain = math.Inf(1) // A first proof cannot be held against a guess.
	}
	met := !c.goal.isOpen() && c.goal.isMet(q)
	atFloor := false
	if !met && !(gain > 1.5) {
		c.strikes++
		atFloor = c.run.Outcome != solve.Slow && c.isAtFloor()
	}
	kept := met || gain > 1 || (spent && c.zero && q.residual < math.MaxFloat64)
	if kept {
		c.keep(q)
	}
	if c.state = c.next(spent, met, atFloor); c.state == running && !kept {
		c.run.Restart()
		c.run.Depth = math.Sqrt(c.run.Depth)
		c.check(on, c.solution(), false)
	}
}

func (c *column) keep(q quality) {
	trial := &c.solver.room.trial
	c.x, *trial, c.zero, c.best = *trial, c.x, false, q
}

// assess checks the trial solution. It saves the proof while the iteration goes well and is still short of Eps.
func (c *column) assess(on *host.Host) quality {
	guess := overstatement * c.run.Reduced
	if !c.zero {
		guess = c.best.error * c.run.Reduced
	}
	early := c.engine.outer != nil && c.run.Outcome == solve.Reached && !c.best.proved && c.run.Reduced < 0.1 && guess > 2*c.goal.Eps
	q := c.check(on, c.solver.room.trial, c.goal.Eps > 0 && !early)
	if !q.proved && c.goal.Eps > 0 && q.residual < math.MaxFloat64 {
		q.error = guess
	}
	if c.engine.outer == nil && c.run.OnIteration != nil {
		c.run.OnIteration(c.run.Iterations, q.residual*c.norm)
	}
	return q
}

func (c *column) next(spent, met, atFloor bool) state {
	// A small system's direct solution is refined until every entry is right, the faint ones too.
	const polishing = 3
	switch {
	case met && !spent && c.engine.outer == nil && c.solver.graph.N <= DirectSize && c.run.Iterations < polishing && c.best.residual > 0:
		return running
	case spent || met || (atFloor && c.strikes > 1):
		return finished
	case !c.goal.isOpen() && c.goal.isMet(c.best) && !c.zero:
		return finished
	case c.strongest && c.strikes > 3:
		return finished
	case !c.strongest && (c.strikes > 1 || c.run.Outcome == solve.Slow):
		return stuck
	case c.engine.swept && (c.run.Outcome != solve.Reached || c.strikes > 0 && !atFloor):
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

func (c *column) finish(on *host.Host, result []float64) Report {
	if c.zero {
		clear(c.x)
	} else if (c.goal.Prove || c.goal.Eps > 0) && !c.best.proved {
		c.best = c.check(on, c.x, true)
	}
	c.solver.order.out(on, result, c.x, 1/c.load.Scale)
	return Report{Iterations: c.run.Iterations, Residual: c.best.residual, ErrorBound: c.best.bound(), Met: c.goal.isMet(c.best)}
}
