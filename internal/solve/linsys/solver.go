// Package linsys solves a user's system: right-hand sides over its unknowns go in, and solutions and their bounds
// come out. It holds all that rpcheb and the public package solver have in common, new values for a matrix included.
package linsys

import (
	"context"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/solve/refine"
)

// Options says how a system is set up, and what is asked of its solutions.
type Options struct {
	refine.Options
	// Goal is what the user asked for. Without a bound or a residual, it is the default accuracy.
	Goal refine.Goal
	// Reusable keeps what Update needs, and what the preconditioner does unless Outer is "none". That includes the chain.
	Reusable bool
}

// A Solver is a system that is set up. Goroutines can share it, each with a Workspace of its own.
type Solver struct {
	Problem *format.Problem
	// Accuracy is what solutions are held to.
	Accuracy Accuracy
	options  Options
	// chain is nil unless the solver is reusable.
	chain *format.Chain

	// first is the set-up that it was made with. renewed takes its place if that is stale, and stops paying.
	first *setup
	// renewed and linear, which is the preconditioner, are made when they are first needed.
	renewed, linear lazy.Value[*setup]
}

// New sets up a solver of c's system. It does not change c, and unless it is reusable keeps only what solves need.
func New(ctx context.Context, on *host.Host, c *format.Chain, o Options) (*Solver, error) {
	s := newSolver(c, o)
	if err := s.start(ctx, on, c, refine.Structure{}); err != nil {
		return nil, err
	}
	return s, nil
}

func newSolver(c *format.Chain, o Options) *Solver {
	s := &Solver{Problem: c.Problem, options: o}
	if o.Reusable {
		s.chain = c
	}
	return s
}

// start makes the first set-up, which tells what can be proved.
func (s *Solver) start(ctx context.Context, on *host.Host, c *format.Chain, earlier refine.Structure) (err error) {
	s.first, err = s.setUp(ctx, on, c, s.options.Outer, earlier)
	if err == nil && s.options.Outer != "none" {
		s.Accuracy, err = AccuracyOf(on, s.first.Solver, s.options.Goal)
	}
	return err
}

// AccuracyFor returns what solutions would be held to under another goal.
func (s *Solver) AccuracyFor(on *host.Host, asked refine.Goal) (Accuracy, error) {
	return AccuracyOf(on, s.current().Solver, asked)
}

// Update returns a solver of c, which has one level: new values on the pattern of s, which is reusable and stays as it is.
// The aggregates, the orders and the proof's forest are kept for as long as that pays.
func (s *Solver) Update(ctx context.Context, on *host.Host, c *format.Chain) (*Solver, error) {
	next, old := newSolver(c, s.options), s.current()
	history, keep := old.staleness.forUpdate()
	var earlier refine.Structure
	var hasOldAggregates bool
	if keep && isAlike(s.chain, c) {
		earlier = old.Structure
		c, hasOldAggregates = earlier.Outline.Apply(on, c)
	}
	if err := next.start(ctx, on, c, earlier); err != nil {
		return nil, err
	}
	hasOldForest := earlier.Span.Is(next.first.Structure.Span)
	next.first.staleness.start(history, hasOldAggregates || hasOldForest)
	return next, nil
}

// isAlike reports whether two systems have the same vertices, signs and null space.
func isAlike(a, b *format.Chain) bool {
	p, q := a.Problem, b.Problem
	return a.Levels[0].Graph.Free() == b.Levels[0].Graph.Free() && p.Singular == q.Singular && (p.Shortfall == nil) == (q.Shortfall == nil) &&
		slices.Equal(p.Flipped, q.Flipped) && slices.Equal(p.Component, q.Component)
}

// A setup is a chain that is ready to solve.
type setup struct {
	*refine.Solver
	staleness staleness
}

func (s *Solver) setUp(ctx context.Context, on *host.Host, c *format.Chain, outer string, earlier refine.Structure) (*setup, error) {
	o, goal := s.options.Options, s.options.Goal
	o.Outer = outer
	o.Policy.Context = ctx
	o.Earlier = earlier
	o.Keeps = s.options.Reusable && o.Precond == nil
	o.Prove = outer != "none" && (MayProve(goal) || o.Keeps && goal.Prove)
	solver, err := refine.New(ctx, on, c, o)
	return &setup{Solver: solver}, withRow(s.Problem, err)
}

func (s *Solver) current() *setup {
	if renewed, made := s.renewed.Peek(); made {
		return renewed
	}
	return s.first
}

// renew chooses levels for the solver's own weights.
func (s *Solver) renew(ctx context.Context, on *host.Host) (*setup, error) {
	return s.renewed.Get(ctx, func() (*setup, error) {
		fresh, err := s.setUp(ctx, on, s.chain, s.options.Outer, refine.Structure{})
		fresh.staleness.start(s.first.staleness.afterFailure(), false)
		return fresh, err
	})
}

// linearForm returns the set-up whose preconditioner is a fixed linear operator.
func (s *Solver) linearForm(ctx context.Context, on *host.Host) (*setup, error) {
	if s.options.Outer == "none" {
		return s.first, nil
	}
	return s.linear.Get(ctx, func() (*setup, error) { return s.setUp(ctx, on, s.chain, "none", refine.Structure{}) })
}

// Levels returns the number of graphs in the chain.
func (s *Solver) Levels() int { return s.current().Levels() }
