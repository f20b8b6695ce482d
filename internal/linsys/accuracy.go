package linsys

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/refine"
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
var ErrUnprovable = errors.New("--entry-eps or --eps cannot be proved, since the matrix is not diagonally dominant; use --tol")

// An Accuracy is what solutions are held to.
type Accuracy struct {
	refine.Goal
	// Notice, if not empty, tells the user of a default that is not the usual one, or of what the proofs leave out.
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
		a.Tol = defaultAccuracy
		a.Notice = fmt.Sprintf("the matrix is not diagonally dominant, so the error cannot be proved; solving to --tol %g", a.Tol)
	case !provable || a.EntryEps > 0:
	case a.Eps == 0 && a.Tol == 0:
		a.Eps, a.EntryAim, a.lenient = defaultAccuracy, entryFactor*defaultAccuracy, true
	default:
		a.EntryAim = guardOf(max(a.Eps, a.Tol), s.IsWide())
	}
	if a.NeedsProof() && s.DropsRemainder(on) {
		a.Notice = "the rounding of the diagonal is too large, beside the faintest edges, for a proof about the matrix as given; " +
			"rows that sum to zero within rounding are taken to do so exactly"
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
		w.Iterations, w.Residual = max(w.Iterations, r.Iterations), max(w.Residual, r.Residual)
		w.ErrorBound, w.EntryBound = max(w.ErrorBound, r.ErrorBound), max(w.EntryBound, r.EntryBound)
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
	return fmt.Sprintf("%s, residual %.2g%s%s", Count(t.Worst.Iterations, "iteration"), t.Worst.Residual,
		boundPhrase("entry_bound", t.Worst.EntryBound), boundPhrase("error at most", t.Worst.ErrorBound))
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
