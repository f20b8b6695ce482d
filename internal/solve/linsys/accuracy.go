package linsys

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/solve/stop"
)

const (
	defaultAccuracy = 1e-8
	// acceptableError is the most by which a result may be wrong, relatively, where the default goal is out of reach.
	acceptableError = 1e-4
	// entryFactor is how much more than the error in energy an entry's may be, unless the user says. That costs no iterations.
	entryFactor = 1e3
	// oneDigit is the entry bound from which nothing is known of x.
	oneDigit = 0.1
)

// ErrUnprovable refuses a bound that is asked of a matrix with no proof.
var ErrUnprovable = errors.New("--entry-eps or --eps cannot be proved, since the matrix is not diagonally dominant, or its rounding outweighs its faintest edges; use --tol")

// An Accuracy is what solutions are held to.
type Accuracy struct {
	refine.Goal
	// Notice, if not empty, tells the user of a default that is not the usual one.
	Notice string
	// lenient says that the goal is the default, for which less may stand in.
	lenient bool
}

// MayProve reports whether a goal's solves will have proofs, if the matrix allows them.
func MayProve(asked refine.Goal) bool { return asked.NeedsProof() || asked.Tol == 0 }

// AccuracyOf adds the default to a goal that has neither a bound nor a residual, and to any other the aim that keeps it from a wild entry.
func AccuracyOf(on *host.Host, s *refine.Solver, asked refine.Goal) (Accuracy, error) {
	a := Accuracy{Goal: asked}
	if !MayProve(asked) && !s.IsWide() {
		return a, nil
	}
	switch provable := s.Provable(on); {
	case !provable && asked.NeedsProof():
		return a, ErrUnprovable
	case !provable && a.Tol == 0:
		a.Tol, a.Estimate = defaultAccuracy, entryFactor*defaultAccuracy
		a.Notice = fmt.Sprintf("the error cannot be proved, since the matrix is not diagonally dominant, or its rounding outweighs its faintest edges; "+
			"solving to a residual of %g, and an estimated error of %g in the entries", a.Tol, a.Estimate)
	case !provable || a.EntryEps > 0:
	case a.Eps == 0 && a.Tol == 0:
		a.Eps, a.EntryAim = defaultAccuracy, entryFactor*defaultAccuracy
		a.Tails, a.lenient = true, true
	default:
		a.EntryAim = guardOf(max(a.Eps, a.Tol), s.IsWide())
	}
	return a, nil
}

// guardOf returns the aim for the entries that goes with a norm's, or zero. Only a faint cluster misses it.
func guardOf(norm float64, wide bool) float64 {
	if aim := 100 * entryFactor * norm; aim < oneDigit/2 {
		return aim
	} else if wide {
		return oneDigit / 2
	}
	return 0
}

func (a Accuracy) ranOut(r refine.Report) bool { return a.MaxIter > 0 && r.Iterations >= a.MaxIter }

// Accepts reports whether a solve counts as done.
func (a Accuracy) Accepts(r refine.Report) bool {
	if a.lenient {
		return r.EntryBound < oneDigit && (r.Met || r.ErrorBound <= acceptableError && !a.ranOut(r))
	}
	return r.Met
}

// Shortcoming says what a solve that is not accepted reached, and what to do about it.
func (a Accuracy) Shortcoming(r refine.Report) string {
	if a.Estimate > 0 {
		return fmt.Sprintf("accuracy not reached in %s: %s", Count(r.Iterations, "iteration"), a.unestimated(r))
	}
	var reached []string
	if a.Eps > 0 && math.IsInf(r.ErrorBound, 1) {
		reached = append(reached, fmt.Sprintf("no error bound is proved, where --eps is %g", a.Eps))
	} else if a.Eps > 0 {
		reached = append(reached, fmt.Sprintf("the error bound is %.2g, where --eps is %g", r.ErrorBound, a.Eps))
	}
	if a.EntryEps > 0 && !math.IsInf(r.EntryBound, 1) {
		reached = append(reached, fmt.Sprintf("the entry bound is %.2g, where --entry-eps is %g", r.EntryBound, a.EntryEps))
	} else if a.EntryEps > 0 || a.lenient && !(r.EntryBound < oneDigit) {
		reached = append(reached, "not one digit of the entries is proved")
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

// unestimated is the shortcoming of a solve whose estimate is too large.
func (a Accuracy) unestimated(r refine.Report) string {
	switch {
	case a.ranOut(r):
		return fmt.Sprintf("the residual is %.2g, and the error is not known to be small; raise --max-iter", r.Residual)
	case !math.IsInf(r.EntryEstimate, 1):
		return fmt.Sprintf("the error in the entries is estimated at %.2g; the matrix is too near to singular for float64, and --tol asks only for a residual", r.EntryEstimate)
	}
	return fmt.Sprintf("the residual is %.2g, and the error cannot be estimated; the matrix may be singular, "+
		"with no solution or with many: --tol asks only for a residual, and --laplacian yes takes rows that nearly sum to zero to do so exactly", r.Residual)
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
	// settled and settledEntry are the largest bounds that were accepted in place of the aims.
	settled, settledEntry float64
	// firstMiss is the shortcoming of the solve numbered firstMissed, from 1.
	firstMiss   string
	firstMissed int
}

// Add counts solves that were held to a.
func (t *Tally) Add(a Accuracy, reports ...refine.Report) {
	for _, r := range reports {
		t.Solves++
		w := &t.Worst
		w.Iterations = max(w.Iterations, r.Iterations)
		w.Residual = max(w.Residual, r.Residual)
		w.ErrorBound = max(w.ErrorBound, r.ErrorBound)
		w.EntryBound = max(w.EntryBound, r.EntryBound)
		w.EntryEstimate = max(w.EntryEstimate, r.EntryEstimate)
		w.Unresolved = max(w.Unresolved, r.Unresolved)
		if a.Accepts(r) {
			t.settle(a, r)
		} else if t.missed++; t.missed == 1 {
			t.firstMiss, t.firstMissed = a.Shortcoming(r), t.Solves
		}
	}
}

func (t *Tally) settle(a Accuracy, r refine.Report) {
	if !r.Met {
		t.settled = max(t.settled, r.ErrorBound)
	}
	if a.EntryAim > 0 && r.EntryBound > a.EntryAim {
		t.settledEntry = max(t.settledEntry, r.EntryBound)
	}
}

// Notice is empty unless a solve settled for less than it aimed at.
func (t *Tally) Notice() string {
	var parts []string
	if t.settled > 0 {
		parts = append(parts, fmt.Sprintf("proved a relative error of at most %.2g; rounding keeps this system from the default, %g", RoundUp(t.settled), defaultAccuracy))
	}
	if t.settledEntry >= oneDigit {
		parts = append(parts, "not one digit of the entries is proved, so some may be far off; --entry-eps makes that a failure")
	} else if t.settledEntry > 0 {
		parts = append(parts, fmt.Sprintf("each entry is proved only to within %.2g of the largest", RoundUp(t.settledEntry)))
	}
	if t.Worst.Unresolved > 0 {
		parts = append(parts, fmt.Sprintf("%d of the entries are too small beside the largest to have any digit that is known; rpcheb --method direct gives each its own precision, down to 1e-300", t.Worst.Unresolved))
	}
	return strings.Join(parts, "; ")
}

// Shortcoming is empty if every solve was accepted.
func (t *Tally) Shortcoming() string {
	if t.missed == 0 || t.Solves == 1 {
		return t.firstMiss
	}
	return fmt.Sprintf("%d of %d right-hand sides fell short, first number %d: %s", t.missed, t.Solves, t.firstMissed, t.firstMiss)
}

// Summary gives the worst figures in a phrase.
func (t *Tally) Summary() string {
	return fmt.Sprintf("%s, residual %.2g%s%s%s", Count(t.Worst.Iterations, "iteration"), t.Worst.Residual,
		boundPhrase("entry_bound", t.Worst.EntryBound), boundPhrase("error at most", t.Worst.ErrorBound),
		boundPhrase("error in the entries estimated at", t.Worst.EntryEstimate))
}

func boundPhrase(name string, bound float64) string {
	if math.IsInf(bound, 1) {
		return ""
	}
	return fmt.Sprintf(", %s %.2g", name, RoundUp(bound))
}

// RoundUp rounds a bound to two digits, so that it stays a bound.
func RoundUp(bound float64) float64 {
	if bound == 0 {
		return 0
	}
	unit := math.Pow(10, math.Floor(math.Log10(bound))-1)
	return math.Ceil(bound/unit) * unit
}

// Applied is the report of one application of the preconditioner, which promises nothing.
func Applied() refine.Report {
	none := math.Inf(1)
	return refine.Report{Figures: stop.Figures{Residual: math.NaN(), ErrorBound: none, EntryBound: none, Met: true}, Iterations: 1, EntryEstimate: none}
}
