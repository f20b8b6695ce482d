package solve

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A transfer is P·Z·Pᵀ, for a solver Z of another graph.
type transfer[T kernel.Real] struct {
	machine     *kernel.Machine[T]
	there, back *kernel.Matrix[T]
	next        callee[T]
}

// newTransfer takes P by rows, which have each entries. fill writes those of some rows from first on.
// An index of next.N is no entry.
func newTransfer[T kernel.Real](m *kernel.Machine[T], rows, each int, next Node[T], fill func(arcs []graph.Arc[T], first int)) *transfer[T] {
	p := &graph.Rows[T]{Start: memory.Raw[int](m.On, rows+1), Arcs: memory.Raw[graph.Arc[T]](m.On, rows*each)}
	p.Start[rows] = len(p.Arcs)
	parallel.Range(m.On, rows, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.Start[i] = i * each
		}
		fill(p.Arcs[lo*each:hi*each], lo)
	})
	return &transfer[T]{
		machine: m, next: callee[T]{Node: next},
		there: kernel.NewMatrix(m.On, kernel.Source[T]{Rows: p.Transposed(m.On, next.N), Columns: rows}),
		back:  kernel.NewMatrix(m.On, kernel.Source[T]{Rows: p, Columns: next.N}),
	}
}

// add sets z to base plus the transfer of r. base may be absent, or z.
func (t *transfer[T]) add(z, base, r kernel.Vectors[T]) {
	in, out := t.next.vectors(t.machine, r.Width)
	t.machine.Gather(in, t.there, r, kernel.Vectors[T]{})
	t.next.Apply(out, in)
	t.machine.Gather(z, t.back, out, base)
}

func (t *transfer[T]) Apply(z, r kernel.Vectors[T]) { t.add(z, kernel.Vectors[T]{}, r) }

func signOf[T kernel.Real](flipped []bool, v int) T {
	if flipped != nil && flipped[v] {
		return -1
	}
	return 1
}

// NewCover returns the operator that solves the double cover for (r, -r), and halves the difference.
func NewCover[T kernel.Real](m *kernel.Machine[T], c *format.Cover, layout Layout, next Node[T]) Node[T] {
	n := next.N / 2
	return Node[T]{newTransfer(m, n, 2, next, func(arcs []graph.Arc[T], first int) {
		for i := range len(arcs) / 2 {
			v := layout.Vertex(first + i)
			w := signOf[T](c.Swapped, v) / math.Sqrt2
			arcs[2*i], arcs[2*i+1] = graph.Arc[T]{To: int32(next.Index(v)), W: w}, graph.Arc[T]{To: int32(next.Index(n + v)), W: -w}
		}
	}), layout, n}
}
