package main

import (
	"fmt"
	"math"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cli"
	"github.com/sddkit/sddkit/internal/refine"
)

const defaultAccuracy = 1e-8

// An accuracy is what the user asked of x.
type accuracy struct {
	refine.Goal
	// lenient says that Eps is the default, which cli.AcceptableError may stand in for.
	lenient bool
}

func askedAccuracy(c *cli.Context, problem *format.Problem) (accuracy, error) {
	a := accuracy{Goal: refine.Goal{Eps: c.Float64("eps"), Tol: c.Float64("tol"), MaxIter: c.Int("max-iter"), Prove: c.IsSet("stats")}}
	switch provable := problem.Shortfall == nil; {
	case a.Eps > 0 && !provable:
		return a, cli.Usagef("--eps cannot be proved, since the matrix is not diagonally dominant; use --tol")
	case a.Eps > 0 || a.Tol > 0 || c.Bool("apply"):
	case provable:
		a.Eps, a.lenient = defaultAccuracy, true
	default:
		a.Tol = defaultAccuracy
		c.Notice("the matrix is not diagonally dominant, so the error cannot be proved; solving to --tol %g", a.Tol)
	}
	return a, nil
}

func (a accuracy) ranOut(r refine.Report) bool { return a.MaxIter > 0 && r.Iterations >= a.MaxIter }

// accepts reports whether a solve counts as done.
func (a accuracy) accepts(r refine.Report) bool {
	return r.Met || a.lenient && r.ErrorBound <= cli.AcceptableError && !a.ranOut(r)
}

// shortcoming says what a solve that is not accepted reached, and what to do about it.
func (a accuracy) shortcoming(r refine.Report) string {
	var reached []string
	if a.Eps > 0 && math.IsInf(r.ErrorBound, 1) {
		reached = append(reached, fmt.Sprintf("no error bound is proved, where --eps is %g", a.Eps))
	} else if a.Eps > 0 {
		reached = append(reached, fmt.Sprintf("the error bound is %.2g, where --eps is %g", r.ErrorBound, a.Eps))
	}
	if a.Tol > 0 {
		reached = append(reached, fmt.Sprintf("the residual is %.2g, where --tol is %g", r.Residual, a.Tol))
	}
	remedy := "x no longer improves, so ask for less"
	if a.ranOut(r) {
		remedy = "raise --max-iter"
	}
	return fmt.Sprintf("accuracy not reached in %s: %s; %s", count(r.Iterations, "iteration"), strings.Join(reached, ", and "), remedy)
}

func count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// A tally sums up the solves of one run.
type tally struct {
	solves, missed int
	// worst has the largest of each figure.
	worst refine.Report
	// settled is the largest bound that was accepted in place of the default.
	settled float64
	// firstMiss is the shortcoming of the solve numbered firstMissed, from 1.
	firstMiss   string
	firstMissed int
}

func (t *tally) add(a accuracy, r refine.Report) {
	t.solves++
	t.worst = refine.Report{Iterations: max(t.worst.Iterations, r.Iterations), Residual: max(t.worst.Residual, r.Residual), ErrorBound: max(t.worst.ErrorBound, r.ErrorBound)}
	switch {
	case r.Met:
	case a.accepts(r):
		t.settled = max(t.settled, r.ErrorBound)
	default:
		if t.missed++; t.missed == 1 {
			t.firstMiss, t.firstMissed = a.shortcoming(r), t.solves
		}
	}
}

// verdict returns the run's outcome, and says so if it settled for less than the default.
func (t *tally) verdict(c *cli.Context) error {
	if t.settled > 0 {
		c.Notice("proved a relative error of at most %.2g; rounding keeps this system from the default, %g", roundUp(t.settled), defaultAccuracy)
	}
	switch {
	case t.missed == 0:
		return nil
	case t.solves == 1:
		return cli.Inaccuratef("%s", t.firstMiss)
	}
	return cli.Inaccuratef("%d of %d right-hand sides fell short, first number %d: %s", t.missed, t.solves, t.firstMissed, t.firstMiss)
}

// roundUp rounds a bound to two digits, so that it stays a bound.
func roundUp(bound float64) float64 {
	if bound == 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(bound))-1)
	return math.Ceil(bound/unit) * unit
}
