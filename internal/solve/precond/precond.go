// Package precond compiles levels to operators: multigrid cycles, partial Cholesky factors and inner
// iterations. A Preconditioner never changes; all that a solve writes is in its own Workspace.
package precond

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/csb"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A Preconditioner corrects a solution from its residual. The leading exact steps are taken once,
// in float64, round an outer iteration on the graph that they leave, which is called the core.
type Preconditioner struct {
	// Layout is how residuals and corrections hold the first graph's N free vertices.
	kernel.Layout
	N int
	// Levels records what was made of each level.
	Levels []Record
	// Core is the level of the outer iteration, or -1 if every step is exact.
	Core int
	// Resolution is how far the outer iteration can shrink a residual before it drifts from the true one.
	Resolution float64
	// Blocks says that a workspace can take a block of vectors, and in place.
	Blocks bool
	// Tiles is the graph itself if that is stored in CSB, and Exact if it is in SELL with every digit. A check can share them.
	Tiles *csb.Matrix
	Exact kernel.Widenable
	// Work counts the matrix entries that were used to measure spectra.
	Work int64
	// Structure is empty unless the options asked to keep it.
	Structure Structure

	// interval is that of an outer Chebyshev iteration.
	interval krylov.Interval
	bind     func(*Workspace) krylov.Operator[float64]
}

// A Record says what was made of one level.
type Record struct {
	// Sparsified says that the next level is a sparsifier.
	Sparsified bool
	// Single says that its arithmetic is in float32.
	Single  bool
	Storage Storage
	// Layout is the order of a stored graph's vectors.
	Layout kernel.Layout
}

// A Storage is a way to hold a graph for products.
type Storage int

const (
	// Unstored is a graph that nothing multiplies by.
	Unstored Storage = iota
	// SELL is a kernel.Matrix, whose products are sums of differences.
	SELL
	// CSB is a csb.Matrix, on which rounding hides any bottleneck below about 1e-7 of the volume.
	CSB
	// Spool is a graph that is read from the disk for each product.
	Spool
)

// Storage returns that of the core.
func (p *Preconditioner) Storage() Storage {
	if p.Core < 0 {
		return Unstored
	}
	return p.Levels[p.Core].Storage
}

// A Workspace is a preconditioner with the vectors of one solve at a time.
type Workspace struct {
	krylov.Operator[float64]
	// Outer is the outer iteration inside the operator, or nil.
	Outer krylov.Outer
	// Double makes the operator's arguments.
	Double *kernel.Backend[float64]
	single *kernel.Backend[float32]
	// Err is an outside solver's first failure, after which its answers are zero.
	Err error
}

func newWorkspace(on *host.Host) *Workspace {
	return &Workspace{Double: kernel.NewBackend[float64](on), single: kernel.NewBackend[float32](on)}
}

// NewWorkspace returns a workspace that runs on the given host. Its vectors are made as they are first used.
func (p *Preconditioner) NewWorkspace(on *host.Host) *Workspace {
	w := newWorkspace(on)
	w.Operator = p.bind(w)
	return w
}

// Work returns the number of matrix entries that the workspace has used.
func (w *Workspace) Work() int64 { return w.Double.Work + w.single.Work }

func backendOf[T kernel.Real](w *Workspace) *kernel.Backend[T] {
	return graph.Pick[*kernel.Backend[T]](w.single, w.Double)
}

func spaceOf[T kernel.Real](w *Workspace, n int) krylov.Local[T] {
	return krylov.Local[T]{Backend: backendOf[T](w), N: n}
}
