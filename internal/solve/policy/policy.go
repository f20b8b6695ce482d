// Package policy has the policies, which choose a chain's levels: a graph in, levels out.
package policy

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// IsDirect reports whether g, as a last graph, is solved by elimination.
func IsDirect(g *graph.Graph) bool { return g.N <= DirectSize || g.Edges() == 0 }

// Options says how to finish a chain.
type Options struct {
	// Method is "auto", "direct", "kmp" or "paper". The empty string means auto.
	Method string
	// Kappa, if not zero, fixes the paper's κ.
	Kappa float64
	Seed  uint64
	// Earlier, if not nil, is that of a complete factor for other weights. It is kept if it suits.
	Earlier *cholesky.Structure
	// Context, if not nil, can cancel a complete factor, the one level that may take minutes.
	Context context.Context
	// Closed adds no levels, since something else solves the last graph.
	Closed bool
	// Coarse says that the first graph is a level of another solver, which visits it often and never falls back for its sake.
	Coarse bool
	// Sparsifier is needed only if a graph is spooled.
	Sparsifier Sparsifier
	// Gauge is needed only by the paper's method.
	Gauge Gauge
	// OnLevel, if not nil, is for showing progress. It hears of each new level: its number, its graph, and the step that led to it.
	OnLevel func(level int, g *graph.Graph, from format.Step)
}

func (o *Options) isAuto() bool { return o.Method == "" || o.Method == "auto" }

// extend appends a level.
func (o *Options) extend(c *format.Chain, step format.Step, next *graph.Graph) {
	c.Append(step, next)
	o.announce(len(c.Levels)-1, next, step)
}

func (o *Options) announce(level int, g *graph.Graph, from format.Step) {
	if o.OnLevel != nil {
		o.OnLevel(level, g, from)
	}
}

// A Hierarchy hands out a finished chain's levels, once, from the first down. It makes each only when it is
// asked for, and keeps none, so a consumer that lets go of them never has all the graphs in memory.
type Hierarchy struct {
	// Method names the policy.
	Method string
	// Chebyshev says that the plan wants the Chebyshev iteration outermost.
	Chebyshev bool
	// Scaled says that a tree was scaled up, so that the first graph does not tell the range of the weights.
	Scaled bool
	Levels iter.Seq[*Level]
}

// Of returns c's levels, followed by those that the policy adds if c has no plan. It does not change c.
// s describes c's first graph.
func Of(on *host.Host, c *format.Chain, s System, o Options) (Hierarchy, error) {
	c = &format.Chain{Problem: c.Problem, Levels: slices.Clone(c.Levels), Plan: c.Plan}
	if err := o.LeaveSpool(on, c); err != nil {
		return Hierarchy{}, err
	}
	if c.Plan == nil && o.isAuto() {
		return auto(on, c.Levels, s, Quick, o), nil
	}
	if c.Plan == nil && o.Method == "direct" {
		levels, err := direct(on, c.Levels, s, o)
		return Hierarchy{Method: o.Method, Levels: slices.Values(levels)}, err
	}
	own := &format.Chain{Levels: c.Levels, Plan: c.Plan}
	if own.Plan == nil {
		if err := Finish(on, own, o); err != nil {
			return Hierarchy{}, err
		}
	}
	isScaled := slices.ContainsFunc(own.Levels, func(l format.Level) bool {
		claim := steps.Of(l.Step).Claim
		return claim != nil && claim.Kappa != 0
	})
	return Hierarchy{own.Plan.Method, own.Plan.Levels[0].Chebyshev, isScaled, func(yield func(*Level) bool) {
		for i := range own.Levels {
			var next *graph.Graph
			if i+1 < len(own.Levels) {
				next = own.Levels[i+1].Graph
			}
			level := take(on, own.Levels, i)
			s.advance(on, level, next)
			level.Iteration = own.Plan.Levels[i]
			level.Smoothed = own.Plan.Method == "kmp" && kmpSmooths(level)
			if !yield(level) {
				return
			}
		}
	}}, nil
}

// Finish appends levels to c until the last graph needs none, and sets its plan.
func Finish(on *host.Host, c *format.Chain, o Options) error {
	if err := o.LeaveSpool(on, c); err != nil {
		return err
	}
	switch {
	case o.isAuto(), o.Method == "direct":
		return finishByLevels(on, c, o)
	case o.Method == "kmp":
		return finishKMP(on, c, o)
	case o.Method == "paper":
		return finishPaper(on, c, o)
	}
	return fmt.Errorf("there is no method %q: use auto, direct, kmp or paper", o.Method)
}

// finishByLevels appends each graph when the policy hands out its level. The step that led to it came with the level before.
func finishByLevels(on *host.Host, c *format.Chain, o Options) error {
	silent := o
	silent.OnLevel = nil
	// A stage may have passed a spooled graph on without keeping it, and a sparsifier's weights serve as well.
	first := slices.IndexFunc(c.Levels, func(l format.Level) bool { return l.Graph.Spool == nil })
	made, err := Of(on, &format.Chain{Levels: c.Levels}, Describe(on, c.Levels[first].Graph, c.Problem), silent)
	if err != nil {
		return err
	}
	plan := &format.Plan{Method: made.Method}
	var from format.Step
	for level := range made.Levels {
		if isNew := len(plan.Levels) == len(c.Levels); isNew {
			o.extend(c, from, level.Graph)
		}
		plan.Levels = append(plan.Levels, level.Iteration)
		from = level.storedStep(on)
	}
	c.Plan = plan
	return nil
}

func deficitOf(c *format.Chain) []float64 {
	if c.Problem == nil {
		return nil
	}
	return c.Problem.Shortfall
}

// Borrow returns the chain that has other's levels below g, as if its first graph were a sparsifier of g,
// and tells g's system of their deficit.
func Borrow(on *host.Host, g *graph.Graph, s *System, other *format.Chain, o Options) (*format.Chain, error) {
	if other.Levels[0].Graph.Free() != g.Free() {
		return nil, errors.New("the preconditioner's chain was built for other vertices")
	}
	c := &format.Chain{Problem: other.Problem, Levels: slices.Clone(other.Levels), Plan: other.Plan}
	s.lent = deficitOf(other)
	if c.Plan == nil && !o.Closed {
		if err := Finish(on, c, o); err != nil {
			return nil, err
		}
	}
	c.Levels = slices.Insert(c.Levels, 0, format.Level{Graph: g, Step: &format.Sparsification{}})
	if c.Plan != nil {
		c.Plan = &format.Plan{Method: c.Plan.Method, Levels: slices.Concat([]format.Iteration{{}, {}}, c.Plan.Levels[1:])}
	}
	return c, nil
}
