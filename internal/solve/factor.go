package solve

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A factor substitutes forward, solves the remaining graph, and substitutes back. It can work in place.
type factor[T kernel.Real] struct {
	machine          *kernel.Machine[T]
	n, eliminated    int
	lower, upper     *kernel.Triangle[T]
	inverse          []T
	next             callee[T]
	work             kernel.Store[T]
	in, out          []int32
	toNext, fromNext []int32
}

// NewFactor returns the operator of an elimination whose weights are multiplied by scale,
// for vectors in the given layout. next is not called if no free vertex remains.
func NewFactor[T kernel.Real](m *kernel.Machine[T], e *format.Elimination, scale float64, layout Layout, next Node[T]) Node[T] {
	n, eliminated := len(e.Order), len(e.Pivot)
	f := &factor[T]{machine: m, n: n, eliminated: eliminated, next: callee[T]{Node: next}, inverse: memory.Make[T](m.On, kernel.Length(n))}
	f.in = indices(m.On, n, func(k int) int { return layout.Index(int(e.Order[k])) })
	f.out = graph.Inverse(m.On, f.in)[:n]
	f.toNext = indices(m.On, next.N, func(i int) int { return eliminated + next.Vertex(i) })
	f.fromNext = indices(m.On, next.N, next.Index)
	parallel.Range(m.On, eliminated, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			if e.Pivot[k] > 0 {
				f.inverse[k] = T(1 / (e.Pivot[k] * scale))
			}
		}
	})
	f.lower, f.upper = triangles[T](m.On, e)
	return Node[T]{f, layout, n}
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

// stagesOf cuts the eliminated vertices into the longest runs that have no two neighbours.
func stagesOf(on *host.Host, e *format.Elimination) []int {
	nearest := indices(on, len(e.Pivot), func(k int) int {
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
			stages, end = append(stages, k), least
		}
		end = min(end, least)
	}
	return append(stages, len(e.Pivot))
}

func (f *factor[T]) Apply(z, r kernel.Vectors[T]) {
	m := f.machine
	work := m.Fit(&f.work, f.n, r.Width)
	in, out := f.next.vectors(m, r.Width)
	m.Pick(work, 0, r, f.in)
	m.Substitute(work, f.lower)
	m.Pick(in, 0, work, f.toNext)
	m.Scale(work, work, f.inverse, 1)
	if f.next.N > 0 {
		f.next.Apply(out, in)
		m.Pick(work, f.eliminated, out, f.fromNext)
	}
	m.Substitute(work, f.upper)
	m.Pick(z, 0, work, f.out)
}
