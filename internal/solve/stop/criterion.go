// Package stop is the stopping criterion of iterative refinement. It sees no vector, only what checks have found.
//
// A solve takes steps. Each asks a Krylov iteration for a correction, as far as Aim says, and checks the result.
// Judge then says whether to keep that, and whether to go on, to move to a stronger preconditioner, or to finish.
package stop

import (
	"cmp"
	"math"

	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A Criterion follows one right-hand side through its steps.
type Criterion struct {
	Goal
	// Best is the quality of the x in hand, and HasX says that it is more than the zero that a solve starts with.
	Best Quality
	HasX bool
	// Size has the norms of b.
	Size certify.Norms

	tier Tier
	// stalls counts the tier's steps that gained little.
	stalls int
	// atFloor says that the last step stalled since float64 can do no better.
	atFloor bool
	// leastLeft is the least that any step has left of the residual.
	leastLeft float64
}

// A Tier describes the preconditioner in use, and what could follow it.
type Tier struct {
	// Last says that there is no stronger one.
	Last bool
	// Fragile says that rounding can defeat it, so that it gets no second chance.
	Fragile bool
	// Polishes says that it is a small system's exact factor.
	Polishes bool
	// HasScales says that the entries can be finished one scale of the weights at a time.
	HasScales bool
}

// A Step is what one step of refinement came to.
type Step struct {
	Quality
	Outcome krylov.Outcome
	// Iterations counts those of all the steps so far, and Spent says that no more are allowed.
	Iterations int
	Spent      bool
	// LowersEnergy says that the step is known to have brought x nearer in the energy norm, even if its residual has grown.
	LowersEnergy bool
	// IsAtFloor reports whether float64 can do no better. It is dear, and is asked only of a stall.
	IsAtFloor func() bool
}

// An Action is what a column does next.
type Action int

// The actions.
const (
	Continue Action = iota
	// Escalate keeps x, and goes on with the next tier.
	Escalate
	Finish
)

// New returns the criterion of a solve that has not begun.
func New(goal Goal) Criterion { return Criterion{Goal: goal, leastLeft: 1} }

// Enter starts a tier, and reports whether it has anything to do.
func (c *Criterion) Enter(tier Tier) Action {
	c.tier, c.stalls = tier, 0
	if c.Size.Left == 0 { // Zero is exact.
		c.Best = exact()
		return Finish
	}
	if c.isReached() {
		return Finish
	}
	return Continue
}

// Judge says whether a step's x replaces the one in hand, and what comes next.
func (c *Criterion) Judge(s Step) (keep bool, next Action) {
	reached := c.IsReached(s.Quality)
	gain := max(c.gain(c.Best, s.Quality), c.gainOnHeldRows(s.Quality))
	c.atFloor = false
	if !reached && !(gain > leastGain) {
		c.stalls++
		c.atFloor = s.Outcome != krylov.Slow && s.IsAtFloor()
	}
	isOnlyAnswer := s.Spent && !c.HasX
	keep = reached || gain > 1 || (isOnlyAnswer || s.LowersEnergy) && s.Residual.Left < math.MaxFloat64
	if keep {
		c.Best, c.HasX = s.Quality, true
	}
	switch {
	case s.Spent:
		return keep, Finish
	case c.isReached():
		return keep, c.afterReaching(s, reached)
	case c.isHopeless():
		return keep, Finish
	case c.needsStrongerTier(s.Outcome):
		return keep, Escalate
	}
	return keep, Continue
}

func (c *Criterion) isReached() bool { return c.HasX && c.IsReached(c.Best) }

// afterReaching finishes, unless a few more steps cost nothing.
func (c *Criterion) afterReaching(s Step, byThisStep bool) Action {
	if byThisStep && c.tier.Polishes && s.Iterations < polishingSteps && c.Best.Residual.Left > 0 {
		return Continue
	}
	return Finish
}

// isHopeless reports whether no preconditioner that is left would do better.
func (c *Criterion) isHopeless() bool {
	atFloor := c.atFloor && c.stalls >= stallsToLeave
	exhausted := c.tier.Last && c.stalls >= stallsToGiveUp
	// An iteration minimizes energy, so it cannot mend the entries on faint edges once that is small.
	leftToScales := c.stalls > 0 && c.tier.HasScales && c.AreNormsReached(c.Best)
	return atFloor || exhausted || leftToScales
}

// needsStrongerTier reports whether the one in use is too slow, or has stopped gaining.
func (c *Criterion) needsStrongerTier(outcome krylov.Outcome) bool {
	if c.tier.Fragile && (outcome != krylov.Reached || c.stalls > 0 && !c.atFloor) {
		return true
	}
	return !c.tier.Last && (outcome == krylov.Slow || c.stalls >= stallsToLeave)
}

// gainOnHeldRows is a step's progress on a penalty's rows, which the iteration must settle before the tamed norms can fall.
func (c *Criterion) gainOnHeldRows(q Quality) float64 {
	before := c.leastLeft
	if q.Residual.Left < before {
		c.leastLeft = q.Residual.Left
	}
	heldRowsFillResidual := c.Best.Residual.Left*c.Size.Left > 4*c.Best.Residual.Tamed*c.Size.Tamed
	if !heldRowsFillResidual {
		return 0
	}
	return before / c.leastLeft
}

// Aim returns how far the next step should go: the norm of the residual that it should
// reach, and the factor by which it should shrink the error's energy norm.
func (c *Criterion) Aim() (residual, reduction float64) {
	best, least := c.Best, usualStep
	if c.stalls > 0 {
		least = stepAfterStall
	}
	residual, reduction = math.Inf(1), 1
	if c.IsOpen() {
		residual = 0
	}
	if !isWithin(best.worstResidual(), c.Tol) {
		residual = c.Size.Left * best.Residual.Left * min(least, residualMargin*c.Tol/best.worstResidual())
	}
	if !isWithin(best.bound(best.WorstEnergy()), c.Eps) {
		reduction = min(least, proofMargin*c.Eps/min(best.WorstEnergy(), overstatement))
	}
	if c.AreEntriesReached(best) {
		return residual, reduction
	}
	// Entries that are only an aim wait for the norms, unless those would nearly meet it.
	forEntries := min(least, proofMargin*c.Entries()/min(best.Entries.Ratio(), overstatement*entryFactor))
	if c.EntryEps > 0 || c.AreNormsReached(best) || best.Proved && forEntries*nearlyMet > reduction {
		reduction = min(reduction, forEntries)
	}
	return residual, reduction
}

// Figures are what is reported of the x that a solve ends with.
type Figures struct {
	// Residual is ‖b - Ax‖/‖b‖. It is NaN if the goal asks for nothing but a number of iterations.
	Residual float64
	// ErrorBound is a proved bound on ‖x - A⁺b‖_A/‖A⁺b‖_A, or +Inf.
	ErrorBound float64
	// EntryBound is a proved bound on max|x - A⁺b|/max|x|, or +Inf.
	EntryBound float64
	// Met says that what the goal promises holds.
	Met bool
}

// Figures describes the x in hand. If a penalty's rows meet the goal for the rest, it gives the tamed figures,
// unless x is as good as float64 makes it, or its entries are proved to be good.
func (c *Criterion) Figures() Figures {
	q := c.Best
	metByHeldRows := !c.IsOpen() && c.areNormsMet(q) && c.NormGap(q) > swamped
	if metByHeldRows && !c.atFloor && !(q.EntryBound() <= goodEntries) {
		q.Residual.Given = q.worstResidual()
		q.Energy = q.Tamed
	}
	f := Figures{Residual: q.Residual.Given, ErrorBound: q.bound(q.Energy.Ratio()), EntryBound: q.EntryBound(), Met: c.IsMet(q)}
	if tamed := q.bound(q.WorstEnergy()); tamed <= cmp.Or(c.Eps, 1) {
		f.ErrorBound = tamed
	}
	return f
}
