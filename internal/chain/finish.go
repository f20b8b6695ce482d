// Package chain chooses a chain's levels, turns them into a preconditioner, and solves with it.
package chain

import (
	"fmt"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
)

// DirectSize is the most vertices in a last graph that is solved directly.
const DirectSize = 400

// Options says how to finish a chain, and what else a solver should use.
type Options struct {
	// Method is "auto", "kmp" or "paper". The empty string means auto.
	Method string
	// Kappa, if not zero, fixes the paper's κ.
	Kappa float64
	Seed  uint64
	// OnLevel, if not nil, is called after a level is appended.
	OnLevel func(level int)
	// OnFallback, if not nil, is called when a solver starts to build a stronger chain.
	OnFallback func()
	// Lean lets a solver empty the chain's levels, the first too, as it goes. It must then be used only
	// for Solve, with the plan's own outer iteration.
	Lean bool
	// Last, if not nil, solves the last graph, and no levels are added.
	Last func(x, b []float64) error
	// Precond, if not nil, is a chain for other weights on the same vertices, whose levels are used.
	Precond *format.Chain
}

// Finish appends levels until the last graph needs none, and sets the chain's plan.
func Finish(on *host.Host, c *format.Chain, o Options) error {
	weights := graph.Survey(on, c.Levels[0].Graph)
	if fitsSingle(weights) {
		return finish(c, o, newWorkshop[float32](on, weights, false))
	}
	return finish(c, o, newWorkshop[float64](on, weights, false))
}

func finish[T graph.Real](c *format.Chain, o Options, shop *workshop[T]) error {
	switch o.Method {
	case "", "auto":
		finishAuto(c, o, shop)
		return nil
	case "kmp":
		return finishKMP(shop.on, c, o)
	case "paper":
		return finishPaper(shop.on, c, o)
	}
	return fmt.Errorf("there is no method %q: use auto, kmp or paper", o.Method)
}

// fitsSingle reports whether float32 can precondition a graph. Its rounding adds an energy of
// about 1e-15 times the weights' range to each correction.
func fitsSingle(w graph.Weights) bool { return w.Most <= w.Least*1e13 }

// extend appends a level.
func (o *Options) extend(c *format.Chain, step format.Step, next *graph.Graph) {
	if c.Append(step, next); o.OnLevel != nil {
		o.OnLevel(len(c.Levels) - 1)
	}
}

// isDirect reports whether g, as a last graph, is solved by elimination.
func isDirect(g *graph.Graph) bool { return g.N <= DirectSize || g.Edges() == 0 }

// isExact reports whether a step loses nothing.
func isExact(step format.Step) bool {
	switch step := step.(type) {
	case *format.Renumbering:
		return true
	case *format.Elimination:
		return !step.Sampled
	}
	return false
}
