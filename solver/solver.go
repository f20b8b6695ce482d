// Package solver solves symmetric diagonally dominant (SDD) and graph Laplacian systems, and proves a bound
// on the error of each solution. It is the solver of the command rpcheb.
//
// Nothing here changes its arguments, prints, exits or leaves a goroutine behind. Vertices and rows count from 0.
package solver

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/linsys"
	hierarchy "github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

var (
	// ErrInaccurate says that the accuracy was not reached. It comes with the best solution, and its report.
	ErrInaccurate = errors.New("accuracy not reached")
	// ErrFill says that an exact factor would not fit the memory.
	ErrFill = hierarchy.ErrFill
)

// Options says how to solve. The zero value, or nil, suits most systems.
type Options struct {
	// Method is "auto", which is the default, or "direct": an exact factor, which is dear to make and
	// quick to use on flat meshes and circuits. "kmp" uses trees and sparsifiers alone, and "paper" is for study.
	Method string

	// Eps, EntryEps and Tol are the most that a report's ErrorBound, EntryBound and Residual may be. Each that is not zero must hold.
	// With none, the aim is an Eps of 1e-8 and an EntryEps of 1e-5, or what rounding allows if that is 1e-4 or better.
	// A matrix that is not dominant has no proof, and its default is a Tol of 1e-8 and an EntryEstimate of 1e-5.
	Eps, EntryEps, Tol float64
	// MaxIter, if not zero, limits the iterations for each right-hand side.
	MaxIter int

	// Project accepts a b outside the range of a singular matrix, and solves in least squares.
	Project bool
	// Compensate accepts a positive definite matrix that no scaling makes diagonally dominant.
	Compensate bool
	// Laplacian, if "yes" or "no", says whether a matrix whose rows nearly sum to zero is meant for a singular Laplacian.
	// By default it is taken for one if rounding is the only explanation.
	Laplacian string

	// Threads is the most that one call uses. Zero means GOMAXPROCS. Results do not depend on it.
	Threads int
	// Seed keys the random choices. Zero means 1, as in the commands.
	Seed uint64
}

// A Report describes a solution x beside the exact one, x*.
type Report struct {
	// ErrorBound is a proved bound on ‖x - x*‖/‖x*‖ in the norm that A defines, or +Inf.
	ErrorBound float64
	// EntryBound is a proved bound on max|x - x*|/max|x|, or +Inf.
	EntryBound float64
	// Residual is ‖b - Ax‖/‖b‖ in the 2-norm.
	Residual   float64
	Iterations int
	// EntryEstimate is an estimate of max|x - x*|/max|x|, or +Inf. It is made by default where there is no proof.
	EntryEstimate float64
	// Repaired says that x* and these figures belong to a matrix that is within rounding of A, coarser than float64's:
	// one whose mirrors are equal, or whose rows sum to zero. [Solver.Notices] says which.
	Repaired bool
}

// A Solver is a matrix that is set up for many solves. Goroutines can share it, and it needs no closing.
type Solver struct {
	options Options
	// reduce is nil for a solver that was made from a chain.
	reduce  reducer
	system  *linsys.Solver
	notices linsys.Notices
	// idle holds *workspace values between calls.
	idle sync.Pool
}

// A workspace gets threads for the length of each call.
type workspace struct {
	*linsys.Workspace
	on      *host.Host
	mapping *linsys.Map
}

// configured returns a solver that has only its options, with their defaults.
func configured(asked *Options) (*Solver, error) {
	o := *cmp.Or(asked, &Options{})
	for _, bound := range []float64{o.Eps, o.EntryEps, o.Tol} {
		if !(bound >= 0 && bound < 1) {
			return nil, fmt.Errorf("Options.Eps, Options.EntryEps and Options.Tol must lie between 0 and 1, not at %g", bound)
		}
	}
	if o.Laplacian != "" && o.Laplacian != system.Yes && o.Laplacian != system.No {
		return nil, fmt.Errorf("Options.Laplacian is %q, and must be yes, no or empty", o.Laplacian)
	}
	if o.MaxIter < 0 || o.Threads < 0 {
		return nil, errors.New("Options.MaxIter and Options.Threads cannot be negative")
	}
	o.Threads, o.Seed = min(cmp.Or(o.Threads, runtime.GOMAXPROCS(0)), runtime.GOMAXPROCS(0)), cmp.Or(o.Seed, 1)
	return &Solver{options: o}, nil
}

func (s *Solver) goal() refine.Goal {
	o := s.options
	return refine.Goal{Eps: o.Eps, EntryEps: o.EntryEps, Tol: o.Tol, MaxIter: o.MaxIter, Prove: true}
}

// startThreads gives a host its threads, and returns the function that ends them.
func (s *Solver) startThreads(on *host.Host) (stop func()) {
	pool := parallel.NewPool(s.options.Threads)
	on.Runner, on.Allocator = pool, memory.ForSolver
	return func() {
		pool.Close()
		on.Runner = parallel.Goroutines(s.options.Threads)
	}
}

func (s *Solver) withValues(ctx context.Context, values []float64) (*Solver, error) {
	return s.setUp(ctx, func(on *host.Host, log *linsys.Notices) (*format.Chain, error) { return s.reduce(on, values, log) })
}

// setUp returns a solver like s for the chain that describe gives. It reuses what it can of any system that s has.
func (s *Solver) setUp(ctx context.Context, describe func(*host.Host, *linsys.Notices) (*format.Chain, error)) (*Solver, error) {
	next, o, on := &Solver{options: s.options, reduce: s.reduce}, s.options, new(host.Host)
	defer s.startThreads(on)()
	chain, err := describe(on, &next.notices)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, respell(err)
	}
	if s.system != nil {
		next.system, err = s.system.Update(ctx, on, chain)
	} else {
		next.system, err = linsys.New(ctx, on, chain, linsys.Options{
			Options:  refine.Options{Policy: hierarchy.Options{Method: o.Method, Seed: o.Seed}},
			Goal:     s.goal(),
			Reusable: true,
		})
	}
	if err != nil {
		return nil, respell(err)
	}
	if notice := next.system.Accuracy.Notice; notice != "" {
		next.notices = append(next.notices, notice)
	}
	return next, nil
}

// Len returns the number of unknowns.
func (s *Solver) Len() int { return s.system.Problem.Unknowns }

// Notices returns what rpcheb would say about how it understood the matrix. The wording may change.
func (s *Solver) Notices() []string {
	var notices []string
	for _, notice := range s.notices {
		notices = append(notices, spelling.Replace(notice))
	}
	return notices
}

// Update returns a solver for new values of the entries that [FromCSR] was given, or new weights of the edges that
// [FromEdges] was, in the same order. It reuses the aggregates and orders of s, which stays as it is. Once they
// cost more iterations than they save, it or a solve chooses new ones, so the last digits of x depend on what was solved before.
func (s *Solver) Update(ctx context.Context, values []float64) (*Solver, error) {
	if s.reduce == nil {
		return nil, errors.New("a solver that was made from a chain has no values to update")
	}
	return s.withValues(ctx, values)
}

// Solve returns the x of Ax = b, starting from guess unless that is nil. A singular A gets the solution of least norm.
func (s *Solver) Solve(ctx context.Context, b, guess []float64) ([]float64, Report, error) {
	var guesses [][]float64
	if guess != nil {
		guesses = [][]float64{guess}
	}
	x, reports, err := s.SolveColumns(ctx, [][]float64{b}, guesses)
	if x == nil {
		return nil, Report{}, err
	}
	return x[0], reports[0], err
}

// SolveColumns is Solve for several right-hand sides, which is quicker than one at a time. guesses is nil, or has one for each.
func (s *Solver) SolveColumns(ctx context.Context, b, guesses [][]float64) ([][]float64, []Report, error) {
	x, found, err := s.answer(ctx, func(m *linsys.Map) (*linsys.Request, error) {
		return m.Solving(linsys.CloneColumns(memory.ForSolver, b), linsys.CloneColumns(memory.ForSolver, guesses), s.options.Project)
	})
	if err != nil {
		return nil, nil, err
	}
	reports := make([]Report, len(found))
	for j, r := range found {
		reports[j] = Report{
			ErrorBound: r.ErrorBound, EntryBound: r.EntryBound, Residual: r.Residual, Iterations: r.Iterations,
			EntryEstimate: r.EntryEstimate, Repaired: s.system.Problem.Repaired,
		}
	}
	var tally linsys.Tally
	if tally.Add(s.system.Accuracy, found...); tally.Shortcoming() != "" {
		err = inaccurate(spelling.Replace(tally.Shortcoming()))
	}
	return x, reports, err
}

type inaccurate string

func (e inaccurate) Error() string { return string(e) }
func (inaccurate) Unwrap() error   { return ErrInaccurate }

// Precondition returns Mr, for a fixed, symmetric and definite M that is near A's inverse, or on a singular A its
// pseudoinverse. That suits the caller's own Krylov iteration or eigensolver. The first call sets M up.
func (s *Solver) Precondition(ctx context.Context, r []float64) ([]float64, error) {
	z, _, err := s.answer(ctx, func(m *linsys.Map) (*linsys.Request, error) { return m.Applying([][]float64{slices.Clone(r)}) })
	if err != nil {
		return nil, err
	}
	return z[0], nil
}

// answer runs a request in a workspace that no other goroutine has.
func (s *Solver) answer(ctx context.Context, ask func(*linsys.Map) (*linsys.Request, error)) ([][]float64, []refine.Report, error) {
	if err := ctx.Err(); err != nil {
		return nil, nil, err
	}
	w, made := s.idle.Get().(*workspace)
	if !made {
		on := host.New(s.options.Threads)
		w = &workspace{s.system.NewWorkspace(on), on, linsys.NewMap(on, s.system.Problem)}
	}
	x, reports, err := s.answerIn(ctx, w, ask)
	s.idle.Put(w) // One that has panicked, for want of memory, is not used again.
	return x, reports, respell(err)
}

func (s *Solver) answerIn(ctx context.Context, w *workspace, ask func(*linsys.Map) (*linsys.Request, error)) ([][]float64, []refine.Report, error) {
	defer s.startThreads(w.on)()
	request, err := ask(w.mapping)
	if err != nil {
		return nil, nil, err
	}
	return w.Answer(ctx, request)
}
