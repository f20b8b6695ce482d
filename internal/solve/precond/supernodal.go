package precond

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// supernodal is the link of a complete factor whose weights are multiplied by scale, for vectors in the given layout.
func supernodal[T kernel.Real](on *host.Host, factor *cholesky.Factor, scale float64, layout kernel.Layout) link[T] {
	index := kernel.Indices(on, len(factor.Order), func(k int) int { return layout.Index(int(factor.Order[k])) })
	return func(node[T]) node[T] {
		return node[T]{layout, len(index), func(w *Workspace) krylov.Operator[T] {
			return &supernodalSolver[T]{factor.NewWorkspace(w.Double.On, scale), backendOf[T](w), index}
		}}
	}
}

// A supernodalSolver works in float64, whatever the vectors are in. It can work in place.
type supernodalSolver[T kernel.Real] struct {
	*cholesky.Workspace
	backend *kernel.Backend[T]
	// index says where vectors hold each position of the factor.
	index []int32
}

func (s *supernodalSolver[T]) Apply(z, r kernel.Vectors[T]) {
	width := r.Width
	x := s.Vectors(width)
	parallel.Range(s.backend.On, len(s.index), func(lo, hi int) { copyRows(x, r.Values, s.index, lo, hi, width, false) })
	s.Solve()
	parallel.Range(s.backend.On, len(s.index), func(lo, hi int) { copyRows(z.Values, x, s.index, lo, hi, width, true) })
	s.backend.Work += 2 * int64(s.Entries*width)
}

// copyRows sets to's row k to from's row index[k], for k from lo to hi-1. With back, it sets to's row index[k] to from's row k.
func copyRows[To, From kernel.Real](to []To, from []From, index []int32, lo, hi, width int, back bool) {
	toBlock, fromBlock := memory.View[[kernel.Width]To](to), memory.View[[kernel.Width]From](from)
	for k := lo; k < hi; k++ {
		i, j := k, int(index[k])
		if back {
			i, j = j, i
		}
		if width == 1 {
			to[i] = To(from[j])
			continue
		}
		// A composite literal would go through the stack, and make each miss of the cache wait for the last.
		t, f := &toBlock[i], &fromBlock[j]
		t[0], t[1], t[2], t[3] = To(f[0]), To(f[1]), To(f[2]), To(f[3])
		t[4], t[5], t[6], t[7] = To(f[4]), To(f[5]), To(f[6]), To(f[7])
	}
}
