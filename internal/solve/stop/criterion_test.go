package stop

import (
	"math"
	"testing"

	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

var (
	inf = math.Inf(1)

	open    = Goal{}
	tol     = Goal{Tol: 1e-8}
	eps     = Goal{Eps: 1e-8}
	entries = Goal{EntryEps: 1e-5}
	usual   = Goal{Eps: 1e-8, EntryAim: 1e-5}
)

// residual is the quality of an x that has had no proof.
func residual(relative float64) Quality { return Unchecked(relative) }

// proved is that of an x with these bounds on its relative errors, and a residual like the first.
func proved(energy, entries float64) Quality {
	q := residual(energy)
	bound := certify.Bound{Error: energy, Size: 1}
	q.Bounds = certify.Bounds{Energy: bound, Tamed: bound, Entries: certify.Bound{Error: entries, Size: 1}}
	q.Proved = true
	return q
}

// held is that of an x whose residual is different once a penalty's rows are tamed.
func held(plain, tamed float64) Quality {
	q := residual(plain)
	q.Residual.Tamed = tamed
	return q
}

// heldInEnergy is the same for the proved error in energy.
func heldInEnergy(plain, tamed, entries float64) Quality {
	q := proved(plain, entries)
	q.Tamed.Size = plain / tamed
	return q
}

// sized multiplies x, and so both the errors and the sizes, by a factor.
func sized(q Quality, factor float64) Quality {
	for _, b := range []*certify.Bound{&q.Energy, &q.Tamed, &q.Entries} {
		b.Error *= factor
		b.Size *= factor
	}
	return q
}

// A trial is a step, and the judgement that it must get.
type trial struct {
	x       Quality
	outcome krylov.Outcome
	// spent says that the iterations are used up, and floor that float64 can do no better.
	spent, floor bool
	want         judgement
}

type judgement struct {
	keep bool
	next Action
}

var (
	keepAndGoOn     = judgement{true, Continue}
	keepAndEscalate = judgement{true, Escalate}
	keepAndFinish   = judgement{true, Finish}
	dropAndGoOn     = judgement{false, Continue}
	dropAndEscalate = judgement{false, Escalate}
	dropAndFinish   = judgement{false, Finish}
)

func (j judgement) String() string {
	verb := map[bool]string{true: "keep", false: "drop"}[j.keep]
	return verb + " and " + map[Action]string{Continue: "go on", Escalate: "escalate", Finish: "finish"}[j.next]
}

// start returns the criterion of a b of norm 1, with x in hand. The zero Quality stands for no x.
func start(goal Goal, x Quality) *Criterion {
	c := New(goal)
	c.Size = certify.Norms{Given: 1, Left: 1, Tamed: 1}
	c.Best = residual(1)
	if x != (Quality{}) {
		c.Best = x
		c.HasX = true
	}
	return &c
}

// judge takes the trial as a step that ends after so many iterations.
func (s trial) judge(c *Criterion, iterations int) judgement {
	keep, next := c.Judge(Step{
		Quality:    s.x,
		Outcome:    s.outcome,
		Iterations: iterations,
		Spent:      s.spent,
		IsAtFloor:  func() bool { return s.floor },
	})
	return judgement{keep, next}
}

func TestEnter(t *testing.T) {
	for _, row := range []struct {
		rule  string
		goal  Goal
		guess Quality
		want  Action
	}{
		{"a solve from zero has work to do", tol, Quality{}, Continue},
		{"a guess that reaches the goal needs no step", tol, residual(1e-9), Finish},
		{"a guess that misses it does", tol, residual(1e-7), Continue},
		{"a guess without a proof cannot reach Eps", eps, residual(1e-15), Continue},
		{"no guess reaches an open goal", open, proved(1e-15, 1e-15), Continue},
	} {
		if got := start(row.goal, row.guess).Enter(Tier{}); got != row.want {
			t.Errorf("%s: got action %d, want %d", row.rule, got, row.want)
		}
	}
}

func TestZeroIsTheExactSolutionOfZero(t *testing.T) {
	c := New(Goal{Eps: 1e-15, EntryEps: 1e-15, Tol: 1e-15})
	if c.Enter(Tier{}) != Finish || c.Figures() != (Figures{Met: true}) {
		t.Errorf("got %+v, want to finish with no error", c.Figures())
	}
}

// Each row is a solve on one tier, which starts from zero unless it has an x. A stall is a step that gains 1.5 times or less.
func TestJudge(t *testing.T) {
	for _, row := range []struct {
		rule  string
		goal  Goal
		tier  Tier
		from  Quality
		steps []trial
	}{
		// Reaching the goal.
		{rule: "a solve goes on until its residual is within Tol", goal: tol, steps: []trial{
			{x: residual(1e-4), want: keepAndGoOn},
			{x: residual(2e-8), want: keepAndGoOn},
			{x: residual(1e-8), want: keepAndFinish},
		}},
		{rule: "only a proof reaches Eps", goal: eps, steps: []trial{
			{x: residual(1e-12), want: dropAndGoOn},
			{x: proved(9e-9, 1), want: keepAndFinish},
		}},
		{rule: "Eps is relative to the solution, which may be smaller than x", goal: Goal{Eps: 0.5}, steps: []trial{
			{x: proved(0.4, 1), want: keepAndGoOn},
			{x: proved(0.3, 1), want: keepAndFinish},
		}},
		{rule: "every limit must hold", goal: Goal{Eps: 1e-4, Tol: 1e-8, EntryEps: 1e-5}, steps: []trial{
			{x: proved(1e-6, 1e-6), want: keepAndGoOn},
			{x: proved(1e-9, 1e-4), want: keepAndGoOn},
			{x: proved(1e-9, 1e-6), want: keepAndFinish},
		}},
		{rule: "an aim for the entries is pursued like a limit", goal: usual, steps: []trial{
			{x: proved(1e-9, 1e-3), want: keepAndGoOn},
			{x: proved(1e-9, 1e-6), want: keepAndFinish},
		}},
		{rule: "a penalty's rows cannot reach Tol for the rest", goal: tol, steps: []trial{
			{x: held(1e-12, 1e-3), want: keepAndGoOn},
			{x: held(1e-12, 1e-9), want: keepAndFinish},
		}},
		{rule: "nor can they reach Eps for the rest", goal: eps, steps: []trial{
			{x: heldInEnergy(1e-12, 1e-3, 1), want: keepAndGoOn},
			{x: heldInEnergy(1e-12, 1e-9, 1), want: keepAndFinish},
		}},
		{rule: "an open goal ends only with the iterations", goal: open, steps: []trial{
			{x: residual(1e-15), want: keepAndGoOn},
			{x: residual(1e-16), spent: true, want: keepAndFinish},
		}},
		{rule: "a goal that is reached outranks a slow iteration", goal: tol, steps: []trial{
			{x: residual(1e-9), outcome: krylov.Slow, want: keepAndFinish},
		}},

		// Polishing.
		{rule: "a small exact factor takes three steps whatever the goal", goal: tol, tier: Tier{Polishes: true}, steps: []trial{
			{x: residual(1e-14), want: keepAndGoOn},
			{x: residual(1e-15), want: keepAndGoOn},
			{x: residual(1e-16), want: keepAndFinish},
		}},
		{rule: "it stops at a residual of zero", goal: tol, tier: Tier{Polishes: true}, steps: []trial{
			{x: residual(0), want: keepAndFinish},
		}},
		{rule: "it stops at a step that loses the goal", goal: tol, tier: Tier{Polishes: true}, steps: []trial{
			{x: residual(1e-14), want: keepAndGoOn},
			{x: residual(1e-3), want: dropAndFinish},
		}},

		// Running out of iterations.
		{rule: "the last step is kept if it is better", goal: tol, from: residual(1e-2), steps: []trial{
			{x: residual(1e-3), outcome: krylov.Slow, spent: true, want: keepAndFinish},
		}},
		{rule: "the last step is dropped if it is worse", goal: tol, from: residual(1e-2), steps: []trial{
			{x: residual(1e-1), spent: true, want: dropAndFinish},
		}},
		{rule: "an only answer is kept though its residual is above zero's", goal: tol, steps: []trial{
			{x: residual(3), spent: true, want: keepAndFinish},
		}},
		{rule: "an only answer that is not a number is dropped", goal: tol, steps: []trial{
			{x: residual(math.NaN()), spent: true, want: dropAndFinish},
		}},

		// What counts as a gain.
		{rule: "a step that gains over 1.5 times is no stall", goal: tol, from: residual(1), steps: []trial{
			{x: residual(0.6), want: keepAndGoOn},
			{x: residual(0.36), want: keepAndGoOn},
			{x: residual(0.22), want: keepAndGoOn},
		}},
		{rule: "a first proof replaces an x whose residual looked better", goal: eps, from: residual(1e-7), steps: []trial{
			{x: proved(1e-3, 1), want: keepAndGoOn},
		}},
		{rule: "a first proof that bounds nothing does not", goal: eps, from: residual(1e-7), steps: []trial{
			{x: Quality{Bounds: certify.NoBounds(), Proved: true}, want: dropAndGoOn},
		}},
		{rule: "an x that shrinks with its error gains", goal: eps, from: sized(proved(2, 2), 1e6), steps: []trial{
			{x: sized(proved(2, 2), 1e3), want: keepAndGoOn},
			{x: proved(2, 2), want: keepAndGoOn},
		}},
		{rule: "until the norms are reached, the entries do not count", goal: usual, from: proved(1e-4, 1e-3), steps: []trial{
			{x: proved(1e-6, 1e-1), want: keepAndGoOn},
			{x: proved(1e-5, 1e-9), want: dropAndGoOn},
		}},
		{rule: "after that only they count, while the norms hold", goal: usual, from: proved(1e-12, 1e-2), steps: []trial{
			{x: proved(1e-9, 1e-3), want: keepAndGoOn},
			{x: proved(1e-7, 1e-9), want: dropAndGoOn},
		}},
		{rule: "progress on held rows counts while they fill the residual", goal: tol, from: held(1e-2, 1e-6), steps: []trial{
			{x: held(1e-4, 1e-1), want: keepAndGoOn},
		}},

		// Moving to a stronger tier.
		{rule: "a slow iteration escalates at once", goal: tol, steps: []trial{
			{x: residual(1e-2), outcome: krylov.Slow, want: keepAndEscalate},
		}},
		{rule: "a breakdown gets a second chance", goal: tol, steps: []trial{
			{x: residual(inf), outcome: krylov.Broken, want: dropAndGoOn},
			{x: residual(math.NaN()), outcome: krylov.Broken, want: dropAndEscalate},
		}},
		{rule: "a small gain is kept, but the second stall escalates", goal: tol, from: residual(1e-2), steps: []trial{
			{x: residual(0.7e-2), want: keepAndGoOn},
			{x: residual(0.5e-2), want: keepAndEscalate},
		}},
		{rule: "a good step between two stalls does not undo the first", goal: tol, from: residual(1e-2), steps: []trial{
			{x: residual(1e-2), want: dropAndGoOn},
			{x: residual(1e-4), want: keepAndGoOn},
			{x: residual(1e-3), want: dropAndEscalate},
		}},
		{rule: "a fragile tier is left at its first stall", goal: tol, tier: Tier{Fragile: true}, steps: []trial{
			{x: residual(1e-2), want: keepAndGoOn},
			{x: residual(1e-2), want: dropAndEscalate},
		}},
		{rule: "a fragile tier is left at a breakdown, even one that gains", goal: tol, tier: Tier{Fragile: true}, steps: []trial{
			{x: residual(1e-2), outcome: krylov.Broken, want: keepAndEscalate},
		}},

		// Giving up.
		{rule: "the second stall ends a solve at float64's floor", goal: tol, from: residual(1e-7), steps: []trial{
			{x: residual(1e-7), want: dropAndGoOn},
			{x: residual(1e-7), floor: true, want: dropAndFinish},
		}},
		{rule: "the floor is no fault of a fragile tier", goal: tol, tier: Tier{Fragile: true}, from: residual(1e-7), steps: []trial{
			{x: residual(1e-7), floor: true, want: dropAndGoOn},
			{x: residual(1e-7), floor: true, want: dropAndFinish},
		}},
		{rule: "a slow iteration that hardly moves x is not at the floor", goal: tol, from: residual(1e-7), steps: []trial{
			{x: residual(1e-7), floor: true, want: dropAndGoOn},
			{x: residual(1e-7), floor: true, outcome: krylov.Slow, want: dropAndEscalate},
		}},
		{rule: "the last tier goes on however slowly it gains", goal: tol, tier: Tier{Last: true}, steps: []trial{
			{x: residual(1e-1), outcome: krylov.Slow, want: keepAndGoOn},
		}},
		{rule: "the last tier gives up at its fourth stall", goal: tol, tier: Tier{Last: true}, from: residual(1e-2), steps: []trial{
			{x: residual(1e-2), want: dropAndGoOn},
			{x: residual(1e-2), want: dropAndGoOn},
			{x: residual(1e-2), want: dropAndGoOn},
			{x: residual(1e-2), want: dropAndFinish},
		}},
		{rule: "entries that stall are left to the scales", goal: usual, tier: Tier{HasScales: true}, from: proved(1e-9, 1e-1), steps: []trial{
			{x: proved(1e-10, 1e-2), want: keepAndGoOn},
			{x: proved(1e-12, 1e-2), want: dropAndFinish},
		}},
		{rule: "norms that stall are not", goal: usual, tier: Tier{HasScales: true}, from: proved(1e-6, 1e-2), steps: []trial{
			{x: proved(1e-6, 1e-2), want: dropAndGoOn},
		}},
	} {
		t.Run(row.rule, func(t *testing.T) {
			c := start(row.goal, row.from)
			if c.Enter(row.tier) != Continue {
				t.Fatal("it ended before its first step")
			}
			for i, step := range row.steps {
				best := c.Best
				if step.want.keep {
					best = step.x
				}
				if got := step.judge(c, i+1); got != step.want {
					t.Fatalf("step %d: got %q, want %q", i+1, got, step.want)
				}
				if c.Best != best {
					t.Fatalf("step %d: the x in hand is %+v, want %+v", i+1, c.Best, best)
				}
			}
		})
	}
}

func TestEachTierCountsItsOwnStalls(t *testing.T) {
	c := start(tol, residual(1e-2))
	stall := trial{x: residual(1e-2)}
	for tier := range 2 {
		c.Enter(Tier{})
		for _, want := range []judgement{dropAndGoOn, dropAndEscalate} {
			if got := stall.judge(c, 1); got != want {
				t.Fatalf("tier %d: got %q, want %q", tier, got, want)
			}
		}
	}
}

func isNear(got, want float64) bool { return got == want || math.Abs(got/want-1) < 1e-6 }

// A residual of +Inf and a reduction of 1 ask for nothing.
func TestAim(t *testing.T) {
	for _, row := range []struct {
		rule                string
		goal                Goal
		from                Quality
		stalled             bool
		residual, reduction float64
	}{
		{rule: "an open goal aims for no residual at all", goal: open, residual: 0, reduction: 1},
		{rule: "Tol is aimed just below", goal: tol, residual: 1e-8 * residualMargin, reduction: 1},
		{rule: "a near miss takes a whole step", goal: tol, from: residual(1.1e-8), residual: 1.1e-8 * usualStep, reduction: 1},
		{rule: "a stall lengthens that", goal: tol, from: residual(1.1e-8), stalled: true, residual: 1.1e-8 * stepAfterStall, reduction: 1},
		{rule: "the residual must fall as far as its tamed norm misses", goal: tol, from: held(1e-9, 1e-4), residual: 1e-13 * residualMargin, reduction: 1},
		{rule: "a first proof is expected to overstate", goal: eps, residual: inf, reduction: 1e-8 * proofMargin / overstatement},
		{rule: "a proof says how far there is to go", goal: eps, from: proved(1e-5, 1), residual: inf, reduction: 1e-3 * proofMargin},
		{rule: "a limit on the entries counts from the start", goal: entries, residual: inf, reduction: 1e-5 * proofMargin / overstatement / entryFactor},
		{rule: "an aim for them waits for the norms", goal: usual, from: proved(1e-7, 1), residual: inf, reduction: 1e-1 * proofMargin},
		{rule: "unless those would nearly meet it", goal: usual, from: proved(1e-7, 1e-3), residual: inf, reduction: 1e-2 * proofMargin},
		{rule: "then it counts", goal: usual, from: proved(1e-9, 1), residual: inf, reduction: 1e-5 * proofMargin},
	} {
		c := start(row.goal, row.from)
		if row.stalled {
			trial{x: row.from}.judge(c, 1)
		}
		residual, reduction := c.Aim()
		if !isNear(residual, row.residual) || !isNear(reduction, row.reduction) {
			t.Errorf("%s: got a residual of %g and a reduction of %g, want %g and %g", row.rule, residual, reduction, row.residual, row.reduction)
		}
	}
}

func TestFigures(t *testing.T) {
	for _, row := range []struct {
		rule    string
		goal    Goal
		x       Quality
		atFloor bool
		want    Figures
	}{
		{rule: "without a proof there are no bounds", goal: tol, x: residual(1e-9), want: Figures{1e-9, inf, inf, true}},
		{rule: "a small residual is no bound", goal: eps, x: residual(1e-9), want: Figures{1e-9, inf, inf, false}},
		{rule: "the energy bound is relative to the solution", goal: eps, x: proved(0.5, 0.1), want: Figures{0.5, 1, 0.1, false}},
		{rule: "an error as large as x bounds nothing", goal: eps, x: proved(2, 3), want: Figures{2, inf, 3, false}},
		{rule: "an aim is no promise", goal: usual, x: proved(1e-9, 1e-2), want: Figures{1e-9, 1e-9, 1e-2, true}},
		{rule: "a limit is", goal: entries, x: proved(1e-9, 1e-2), want: Figures{1e-9, 1e-9, 1e-2, false}},
		{rule: "a residual that held rows hide is given tamed", goal: tol, x: held(1e-12, 1e-3), want: Figures{1e-3, inf, inf, false}},
		{rule: "so is an error that they hide", goal: eps, x: heldInEnergy(1e-12, 0.5, 1), want: Figures{1e-12, 1, 1, false}},
		{rule: "but not for a near miss", goal: tol, x: held(1e-12, 1e-7), want: Figures{1e-12, inf, inf, true}},
		{rule: "nor at float64's floor", goal: tol, x: held(1e-12, 1e-3), atFloor: true, want: Figures{1e-12, inf, inf, true}},
		{rule: "nor if the entries are proved good", goal: eps, x: heldInEnergy(1e-12, 0.5, 1e-6), want: Figures{1e-12, 1e-12, 1e-6, true}},
		{rule: "a tamed bound within Eps is the one given", goal: eps, x: heldInEnergy(1e-12, 1e-9, 1), want: Figures{1e-12, 1e-9, 1, true}},
	} {
		c := start(row.goal, row.x)
		if row.atFloor {
			trial{x: residual(inf), floor: true}.judge(c, 1)
		}
		got, want := c.Figures(), row.want
		boundsAgree := isNear(got.ErrorBound, want.ErrorBound) && isNear(got.EntryBound, want.EntryBound)
		if !boundsAgree || !isNear(got.Residual, want.Residual) || got.Met != want.Met {
			t.Errorf("%s: got %+v, want %+v", row.rule, got, want)
		}
	}
}
