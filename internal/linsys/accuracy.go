package linsys

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/refine"
)

const (
	defaultAccuracy = 1e-8
	// acceptableError is the most by which a result may be wrong, relatively, where the default goal is out of reach.
	acceptableError = 1e-4
)

// ErrUnprovable refuses a bound that is asked of a matrix with no proof.
var ErrUnprovable = errors.New("--eps cannot be proved, since the matrix is not diagonally dominant; use --tol")

// An Accuracy is what solutions are held to.
type Accuracy struct {
	refine.Goal
	// Notice, if not empty, tells the user of a default that is not the usual one.
	Notice string
	// lenient says that Eps is the default, which acceptableError may stand in for.
	lenient bool
}

// AccuracyOf adds p's default to a goal that has neither a bound nor a residual.
func AccuracyOf(p *format.Problem, asked refine.Goal) (Accuracy, error) {
	a := Accuracy{Goal: asked}
	switch provable := p.Shortfall == nil; {
	case a.Eps > 0 && !provable:
		return a, ErrUnprovable
	case a.Eps > 0 || a.Tol > 0:
	case provable:
		a.Eps, a.lenient = defaultAccuracy, true
	default:
		a.Tol = defaultAccuracy
		a.Notice = fmt.Sprintf("the matrix is not diagonally dominant, so the error cannot be proved; solving to --tol %g", a.Tol)
	}
	return a, nil
}

func (a Accuracy) needsProof() bool { return a.Eps > 0 }

func (a Accuracy) ranOut(r refine.Report) bool { return a.MaxIter > 0 && r.Iterations >= a.MaxIter }

// Accepts reports whether a solve counts as done.
func (a Accuracy) Accepts(r refine.Report) bool {
	return r.Met || a.lenient && r.ErrorBound <= acceptableError && !a.ranOut(r)
}

// Shortcoming says what a solve that is not accepted reached, and what to do about it.
func (a Accuracy) Shortcoming(r refine.Report) string {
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
	return fmt.Sprintf("accuracy not reached in %s: %s; %s", Count(r.Iterations, "iteration"), strings.Join(reached, ", and "), remedy)
}

// Count returns a number with its noun.
func Count(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}

// A Tally sums up some solves.
type Tally struct {
	Solves int
	// Worst has the largest of each figure.
	Worst  refine.Report
	missed int
	// settled is the largest bound that was accepted in place of the default.
	settled float64
	// firstMiss is the shortcoming of the solve numbered firstMissed, from 1.
	firstMiss   string
	firstMissed int
}

// Add counts solves that were held to a.
func (t *Tally) Add(a Accuracy, reports ...refine.Report) {
	for _, r := range reports {
		t.Solves++
		t.Worst = refine.Report{Iterations: max(t.Worst.Iterations, r.Iterations), Residual: max(t.Worst.Residual, r.Residual), ErrorBound: max(t.Worst.ErrorBound, r.ErrorBound)}
		switch {
		case r.Met:
		case a.Accepts(r):
			t.settled = max(t.settled, r.ErrorBound)
		default:
			if t.missed++; t.missed == 1 {
				t.firstMiss, t.firstMissed = a.Shortcoming(r), t.Solves
			}
		}
	}
}

// Notice is empty unless a solve settled for less than the default.
func (t *Tally) Notice() string {
	if t.settled == 0 {
		return ""
	}
	return fmt.Sprintf("proved a relative error of at most %.2g; rounding keeps this system from the default, %g", RoundUp(t.settled), defaultAccuracy)
}

// Shortcoming is empty if every solve was accepted.
func (t *Tally) Shortcoming() string {
	if t.missed == 0 || t.Solves == 1 {
		return t.firstMiss
	}
	return fmt.Sprintf("%d of %d right-hand sides fell short, first number %d: %s", t.missed, t.Solves, t.firstMissed, t.firstMiss)
}

// RoundUp rounds a bound to two digits, so that it stays a bound.
func RoundUp(bound float64) float64 {
	if bound == 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(bound))-1)
	return math.Ceil(bound/unit) * unit
}
