package precond

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// A factor is a partial Cholesky factor, with the orders in which it gathers vectors.
type factor[T kernel.Real] struct {
	n, eliminated    int
	lower, upper     *kernel.Triangle[T]
	inverse          []T
	in, out          []int32
	toNext, fromNext []int32
}

// elimination is the link of a factor whose weights are multiplied by scale, for vectors in the given layout.
func elimination[T kernel.Real](on *host.Host, e *format.Elimination, scale float64, layout kernel.Layout) link[T] {
	// A large complete factor's level sets would be too narrow for SELL.
	if len(e.Order) > policy.DirectSize {
		if complete := cholesky.FromElimination(on, e); complete != nil {
			return supernodal[T](on, complete, scale, layout)
		}
	}
	f := newFactor[T](on, e, scale, layout)
	return func(next node[T]) node[T] {
		f.toNext = kernel.Indices(on, next.n, func(i int) int { return f.eliminated + next.Vertex(i) })
		f.fromNext = kernel.Indices(on, next.n, next.Index)
		return node[T]{layout, f.n, func(w *Workspace) krylov.Operator[T] { return &substitution[T]{factor: f, next: next.callee(w)} }}
	}
}

func newFactor[T kernel.Real](on *host.Host, e *format.Elimination, scale float64, layout kernel.Layout) *factor[T] {
	n, eliminated := len(e.Order), len(e.Pivot)
	f := &factor[T]{n: n, eliminated: eliminated, inverse: memory.Make[T](on, kernel.Length(n))}
	f.in = kernel.Indices(on, n, func(k int) int { return layout.Index(int(e.Order[k])) })
	f.out = graph.Inverse(on, f.in)[:n]
	parallel.Range(on, eliminated, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if e.Pivot[k] > 0 {
				f.inverse[k] = T(1 / (e.Pivot[k] * scale))
			}
		}
	})
	f.lower, f.upper = triangles[T](on, e)
	return f
}

func triangles[T kernel.Real](on *host.Host, e *format.Elimination) (lower, upper *kernel.Triangle[T]) {
	n, stages := len(e.Order), stagesOf(on, e)
	rows := &graph.Rows[T]{Start: e.Start, Arcs: memory.Raw[graph.Arc[T]](on, len(e.To))}
	parallel.Range(on, len(e.To), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			rows.Arcs[k] = graph.Arc[T]{To: e.To[k], W: T(e.Share[k])}
		}
	})
	upper = kernel.NewTriangle(on, kernel.Source[T]{Rows: rows, Columns: n}, stages, true)
	rows = rows.Transposed(on, n)
	return kernel.NewTriangle(on, kernel.Source[T]{Rows: rows, Columns: n}, append(stages, n), false), upper
}

// stagesOf cuts the eliminated vertices into level sets: the longest runs that have no two neighbours.
func stagesOf(on *host.Host, e *format.Elimination) []int {
	nearest := kernel.Indices(on, len(e.Pivot), func(k int) int {
		least := int32(math.MaxInt32)
		for _, to := range e.To[e.Start[k]:e.Start[k+1]] {
			least = min(least, to)
		}
		return int(least)
	})
	var stages []int
	end := int32(0)
	for k, least := range nearest {
		if int32(k) == end {
			stages = append(stages, k)
			end = least
		}
		end = min(end, least)
	}
	return append(stages, len(e.Pivot))
}

// A substitution goes forward through a factor, solves the remaining graph, and goes back. It can work in place.
type substitution[T kernel.Real] struct {
	*factor[T]
	next *callee[T]
	work kernel.Store[T]
}

func (f *substitution[T]) Apply(z, r kernel.Vectors[T]) {
	be := f.next.space.Backend
	work := be.Fit(&f.work, f.n, r.Width)
	in, out := f.next.vectors(r.Width)
	be.Gather(work, 0, r, f.in)
	be.Substitute(work, f.lower)
	be.Gather(in, 0, work, f.toNext)
	be.Scale(work, work, f.inverse, 1)
	if f.next.space.N > 0 {
		f.next.Apply(out, in)
		be.Gather(work, f.eliminated, out, f.fromNext)
	}
	be.Substitute(work, f.upper)
	be.Gather(z, 0, work, f.out)
}
