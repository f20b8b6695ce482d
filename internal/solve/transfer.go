package solve

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A transfer is P·Z·Pᵀ times a constant, for a solver Z of another graph.
type transfer[T kernel.Real] struct {
	machine     *kernel.Machine[T]
	there, back *kernel.Matrix[T]
	next        callee[T]
}

// newTransfer takes P by rows, which all have the same number of entries. An index of next.N is no entry.
func newTransfer[T kernel.Real](m *kernel.Machine[T], rows int, to []int32, weight []float64, gain float64, next Node[T]) *transfer[T] {
	each, start := len(to)/max(1, rows), memory.Raw[int](rows+1)
	parallel.Range(rows+1, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			start[i] = i * each
		}
	})
	columns := graph.Transpose[T](start, to, weight, next.N, 1)
	return &transfer[T]{
		machine: m, next: callee[T]{Node: next},
		there: kernel.NewMatrix(kernel.Source[T]{
			Rows: next.N, Columns: rows, Entries: len(to),
			Row: func(i int, _ []graph.Arc[T]) []graph.Arc[T] { return columns.Row(i) },
		}),
		back: kernel.NewMatrix(kernel.Source[T]{
			Rows: rows, Columns: next.N, Entries: len(to),
			Row: func(i int, room []graph.Arc[T]) []graph.Arc[T] {
				for k := start[i]; k < start[i+1]; k++ {
					room = append(room, graph.Arc[T]{To: to[k], W: T(gain * weight[k])})
				}
				return room
			},
		}),
	}
}

// add sets z to base plus the transfer of r. base may be nil or z.
func (t *transfer[T]) add(z, base, r kernel.Vectors[T]) {
	in, out := t.next.vectors(t.machine, len(r))
	t.machine.Gather(in, t.there, r, nil)
	t.next.Apply(out, in)
	t.machine.Gather(z, t.back, out, base)
}

func (t *transfer[T]) Apply(z, r kernel.Vectors[T]) { t.add(z, nil, r) }

func signOf(flipped []bool, v int) float64 {
	if flipped != nil && flipped[v] {
		return -1
	}
	return 1
}

// NewCover returns the operator that solves the double cover for (r, -r), and halves the difference.
func NewCover[T kernel.Real](m *kernel.Machine[T], c *format.Cover, layout Layout, next Node[T]) Node[T] {
	n := next.N / 2
	to, weight := memory.Raw[int32](2*n), memory.Raw[float64](2*n)
	parallel.Range(n, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			v := layout.Vertex(i)
			to[2*i], to[2*i+1] = int32(next.Index(v)), int32(next.Index(n+v))
			weight[2*i], weight[2*i+1] = signOf(c.Swapped, v), -signOf(c.Swapped, v)
		}
	})
	return Node[T]{newTransfer(m, n, to, weight, 0.5, next), layout, n}
}
