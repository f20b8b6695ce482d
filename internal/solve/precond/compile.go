package precond

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// An Outer is a choice of outermost iteration.
type Outer int

const (
	// CG is flexible conjugate gradients.
	CG Outer = iota
	// Chebyshev needs a linear preconditioner, so its inner iterations are Chebyshev's too.
	Chebyshev
	// None leaves that linear preconditioner by itself, in the first graph's own layout.
	None
)

// Options says what to make of a hierarchy.
type Options struct {
	// Weights describes the first graph. All levels are divided by its unit.
	Weights graph.Weights
	// Single has the outer iteration, which must be CG, and all below it work in float32.
	Single bool
	Outer  Outer
	// Last, if not nil, solves the last graph.
	Last func(on *host.Host, x, b []float64) error
	Seed uint64
	// Earlier has parts to share. Keeps asks for this preconditioner's own.
	Earlier Structure
	Keeps   bool
}

// A Compiler makes a preconditioner from levels, which it is given from the first down.
type Compiler interface {
	// Add takes what it needs of a level, and neither changes nor keeps it.
	Add(level *policy.Level)
	// Finish follows the last level.
	Finish() *Preconditioner
}

// NewCompiler returns a compiler that has had no level.
func NewCompiler(on *host.Host, o Options) Compiler {
	if o.Single {
		return newCompiler[float32](on, o)
	}
	return newCompiler[float64](on, o)
}

// A compiler has the levels above the core in float64, and the others in T.
type compiler[T kernel.Real] struct {
	*build
	exact stack[float64]
	inner stack[T]
	// outer puts the outer iteration round the inner levels. It is nil until the core has come.
	outer func(inner node[T]) node[float64]
}

// A build is what the parts of a compiler share.
type build struct {
	on *host.Host
	Options
	made *Preconditioner
}

func newCompiler[T kernel.Real](on *host.Host, o Options) *compiler[T] {
	made := &Preconditioner{Core: -1, Resolution: krylov.Resolution[T](), Blocks: o.Outer == CG && o.Last == nil}
	made.Structure = Structure{single: keptTransfers[float32]{}, double: keptTransfers[float64]{}}
	b := &build{on, o, made}
	return &compiler[T]{build: b, exact: stack[float64]{build: b}, inner: stack[T]{build: b, linear: o.Outer != CG}}
}

func (c *compiler[T]) Add(l *policy.Level) {
	kind, first := steps.Of(l.Step), len(c.made.Levels) == 0
	exact := kind.Fidelity == steps.Exact || c.isDirect(l)
	c.made.Levels = append(c.made.Levels, Record{Sparsified: kind.Claim != nil})
	switch {
	case c.Outer == None && first:
		c.addBare(l)
	case c.outer != nil: // The level lies below the core.
		c.inner.addSolver(l)
	case l.Graph.Spool != nil:
		c.addSpooledCore(l)
	case exact && (l.Deficit == nil || l.Factor != nil):
		c.exact.addStep(l, nil)
	case l.Step == nil && c.Single && l.Deficit == nil && suitsGaussSeidel(c.on, l.Graph):
		c.addGaussSeidel(l.Graph)
	default:
		c.addCore(l)
	}
}

// addBare adds a first level that has no outer iteration. T is then float64.
func (c *compiler[T]) addBare(l *policy.Level) {
	c.outer = func(inner node[T]) node[float64] { return any(inner.inLayout(c.on, kernel.Layout{})).(node[float64]) }
	c.inner.addStep(l, nil)
}

func (c *compiler[T]) Finish() *Preconditioner {
	var core node[float64]
	if c.outer != nil {
		core = c.outer(linked(c.inner.links, node[T]{}))
	}
	top := linked(c.exact.links, core)
	c.made.Layout = top.Layout
	c.made.N = top.n
	c.made.bind = top.bind
	return c.made
}

// depth returns the number of the level in hand.
func (b *build) depth() int { return len(b.made.Levels) - 1 }

func (b *build) record() *Record { return &b.made.Levels[b.depth()] }

// isDirect reports whether a level is the last, and is solved by its exact factor.
func (b *build) isDirect(l *policy.Level) bool {
	return l.Step == nil && b.Last == nil && policy.IsDirect(l.Graph)
}
