package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// supernodalSolverOf returns the solver of a large, complete and exact factor, whose level sets would be too narrow
// for SELL. It returns nil for any other.
func supernodalSolverOf(on *host.Host, e *format.Elimination, scale float64) *cholesky.Solver {
	if len(e.Order) <= policy.DirectSize {
		return nil
	}
	return cholesky.NewSolver(on, e, scale)
}

func supernodal[T kernel.Real](on *host.Host, solver *cholesky.Solver, e *format.Elimination, layout kernel.Layout) link[T] {
	index := kernel.Indices(on, len(e.Order), func(k int) int { return layout.Index(int(e.Order[k])) })
	return func(node[T]) node[T] {
		return node[T]{layout, len(index), func(w *Workspace) krylov.Operator[T] {
			return &supernodalSolver[T]{solver.NewWorkspace(w.Double.On), backendOf[T](w), index}
		}}
	}
}

// A supernodalSolver takes a block's vectors in turn. It can work in place.
type supernodalSolver[T kernel.Real] struct {
	*cholesky.Workspace
	backend *kernel.Backend[T]
	// index says where vectors hold each position of the factor.
	index []int32
}

func (s *supernodalSolver[T]) Apply(z, r kernel.Vectors[T]) {
	for j := range r.Width {
		parallel.Range(s.backend.On, len(s.index), func(lo, hi int) {
			x, values := s.X[lo:hi], r.Values[j:]
			for k, i := range s.index[lo:hi] {
				x[k] = float64(values[int(i)*r.Width])
			}
		})
		s.Solve()
		parallel.Range(s.backend.On, len(s.index), func(lo, hi int) {
			x, values := s.X[lo:hi], z.Values[j:]
			for k, i := range s.index[lo:hi] {
				values[int(i)*r.Width] = T(x[k])
			}
		})
		s.backend.Work += 2 * int64(s.Entries())
	}
}
