package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A Part is an operator on vectors of N values in some layout. Parts are for a caller that joins
// levels itself, since each is one process's share of a larger graph.
type Part[T kernel.Real] struct {
	kernel.Layout
	N int
	krylov.Operator[T]
}

func (p Part[T]) node() node[T] {
	return node[T]{p.Layout, p.N, func(*Workspace) krylov.Operator[T] { return p.Operator }}
}

// Parts makes parts in one precision, which share a workspace.
type Parts[T kernel.Real] struct{ *Workspace }

// NewParts returns a maker of parts that run on the given host.
func NewParts[T kernel.Real](on *host.Host) Parts[T] { return Parts[T]{newWorkspace(on)} }

// Space returns that of vectors of n values.
func (p Parts[T]) Space(n int) krylov.Local[T] { return spaceOf[T](p.Workspace, n) }

// Matrix returns the operations of a stored graph.
func (p Parts[T]) Matrix(a *kernel.Laplacian[T]) Relaxer[T] { return matrixOf(p.Workspace, a) }

// InLayout returns the same operator for vectors in another layout.
func (p Parts[T]) InLayout(part Part[T], layout kernel.Layout) krylov.Operator[T] {
	return part.node().inLayout(p.Double.On, layout).bind(p.Workspace)
}

// Correction returns the coarse correction of a, through its aggregates, by next.
func (p Parts[T]) Correction(a *kernel.Laplacian[T], c *format.Contraction, next Part[T]) Correction[T] {
	return piecewiseConstant(p.Double.On, a, c, next.node()).bind(p.Workspace)
}

// Factor compiles a factor whose weights are multiplied by scale, and returns what puts it round the solver
// of the remaining graph. That solver is not called if it has no values.
func (p Parts[T]) Factor(e *format.Elimination, scale float64, layout kernel.Layout) func(next Part[T]) Part[T] {
	link := elimination[T](p.Double.On, e, scale, layout)
	return func(next Part[T]) Part[T] {
		made := link(next.node())
		return Part[T]{made.Layout, made.n, made.bind(p.Workspace)}
	}
}

// Whole returns the preconditioner that is the given part, which has an outer iteration in T inside it.
// It has its vectors already, so it can have only one workspace.
func Whole[T kernel.Real](part Part[float64], outer krylov.Outer) *Preconditioner {
	return &Preconditioner{
		Layout: part.Layout, N: part.N, Levels: []Record{{Single: graph.IsSingle[T](), Storage: SELL}}, Resolution: krylov.Resolution[T](),
		bind: func(w *Workspace) krylov.Operator[float64] {
			w.Outer = outer
			return part.Operator
		},
	}
}
