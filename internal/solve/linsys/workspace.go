package linsys

import (
	"cmp"
	"context"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
	"github.com/sddkit/sddkit/internal/system/circuit"
)

// A Workspace holds all that a solve writes. It is for one goroutine at a time.
type Workspace struct {
	*Solver
	// OnIteration, if not nil, gets each iteration's own estimate of the relative residual.
	OnIteration func(column, iteration int, residual float64)
	// OnApply, if not nil, hears of each column that the preconditioner starts on.
	OnApply func(column int)

	on *host.Host
	// workspaces has one for each set-up that has been used.
	workspaces map[*setup]*refine.Workspace
}

// NewWorkspace returns a workspace whose solves run on the given host.
func (s *Solver) NewWorkspace(on *host.Host) *Workspace {
	return &Workspace{Solver: s, on: on, workspaces: map[*setup]*refine.Workspace{}}
}

func (w *Workspace) of(s *setup) *refine.Workspace {
	if w.workspaces[s] == nil {
		w.workspaces[s] = s.NewWorkspace(w.on)
	}
	return w.workspaces[s]
}

// Work returns the number of matrix entries that have been used so far.
func (w *Workspace) Work() (entries int64) {
	for _, workspace := range w.workspaces {
		entries += workspace.Work()
	}
	return entries
}

// FellBack reports whether any solve has left the chain's own levels.
func (w *Workspace) FellBack() bool { return w.of(w.current()).FellBack() }

// Condition estimates the system's condition number under those levels, or is NaN.
func (w *Workspace) Condition() float64 { return w.of(w.current()).Condition() }

// Answer consumes a request, and returns its vectors over the user's unknowns. They may be in the memory of the request's.
// The accuracy says whether a report is good enough. The preconditioner has no reports.
func (w *Workspace) Answer(ctx context.Context, r *Request) (x [][]float64, reports []refine.Report, err error) {
	if r.apply {
		x, err = r.b, w.apply(ctx, r.b)
	} else {
		x, reports, err = w.solveGraph(ctx, r.b, r.guess, r.origins())
	}
	if err != nil {
		return nil, nil, withRow(w.Problem, err)
	}
	return r.solutions(x), reports, nil
}

// Currents returns a circuit's, for the user's solution x of the user's b. They are as accurate as x was asked to be, or to six digits.
func (w *Workspace) Currents(ctx context.Context, c *circuit.Circuit, x, b []float64) (*circuit.Currents, error) {
	asked, goal := w.options.Goal, w.Accuracy.Goal
	goal.Tails = false
	refinement := c.Refine(x, b, max(1e-6, asked.Eps, asked.Tol, asked.EntryEps))
	for refinement.Next() {
		columns := [][]float64{refinement.Left.B}
		goal.Origins = []system.Origin{refinement.Left.Origin}
		if _, err := w.of(w.current()).Solve(ctx, columns, columns, goal); err != nil {
			return nil, err
		}
	}
	return refinement.Currents(), nil
}

func (w *Workspace) apply(ctx context.Context, r [][]float64) error {
	linear, err := w.linearForm(ctx, w.on)
	for j := 0; j < len(r) && err == nil; j++ {
		if w.OnApply != nil {
			w.OnApply(j)
		}
		err = w.of(linear).Apply(ctx, r[j], r[j])
	}
	return err
}

// solveGraph solves on the first graph, from the guesses in x unless that is nil.
func (w *Workspace) solveGraph(ctx context.Context, b, x [][]float64, origins []system.Origin) ([][]float64, []refine.Report, error) {
	goal, s := w.Accuracy.Goal, w.current()
	goal.Origins, goal.Warm = origins, x != nil
	if s.staleness.isStale {
		return w.solveStale(ctx, s, b, x, goal)
	}
	if x == nil {
		x = b
	}
	reports, err := w.run(ctx, s, x, b, goal)
	return x, reports, err
}

// solveStale gives stale aggregates their allowance, and goes on from where they got to with fresh ones.
func (w *Workspace) solveStale(ctx context.Context, s *setup, b, x [][]float64, goal refine.Goal) (_ [][]float64, first []refine.Report, err error) {
	if x == nil {
		x = w.columnsLike(b)
	}
	if allowance := s.staleness.allowance(); allowance > 0 {
		trial := goal
		trial.MaxIter = min(allowance, cmp.Or(goal.MaxIter, allowance))
		if first, err = w.run(ctx, s, x, b, trial); err != nil {
			return nil, nil, err
		}
		spent, allMet := 0, true
		for _, r := range first {
			spent = max(spent, r.Iterations)
			allMet = allMet && r.Met && w.Accuracy.Accepts(r)
		}
		if isOutOfIterations := spent > 0 && spent == goal.MaxIter; isOutOfIterations || allMet && spent < allowance {
			return x, first, nil
		}
		goal.Warm = true
		goal.MaxIter = max(0, goal.MaxIter-spent)
	}
	if s, err = w.renew(ctx, w.on); err != nil {
		return nil, nil, err
	}
	reports, err := w.run(ctx, s, x, b, goal)
	for j := range min(len(first), len(reports)) {
		reports[j].Iterations += first[j].Iterations
	}
	return x, reports, err
}

func (w *Workspace) columnsLike(b [][]float64) (x [][]float64) {
	for _, column := range b {
		x = append(x, memory.Raw[float64](w.on, len(column)))
	}
	return x
}

// run solves, and records how fast the first column converged.
func (w *Workspace) run(ctx context.Context, s *setup, x, b [][]float64, goal refine.Goal) ([]refine.Report, error) {
	var first, last float64
	iterations := -1
	goal.OnIteration = func(column, iteration int, residual float64) {
		if column == 0 {
			first, last = cmp.Or(first, residual), residual
			iterations++
		}
		if w.OnIteration != nil {
			w.OnIteration(column, iteration, residual)
		}
	}
	reports, err := w.of(s).Solve(ctx, x, b, goal)
	s.staleness.record(iterations, first/last)
	return reports, err
}
