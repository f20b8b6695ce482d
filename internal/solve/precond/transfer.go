package precond

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/steps"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A transfer has a prolongation P, the restriction Pᵀ, and the solver of the graph that they lead to.
type transfer[T kernel.Real] struct {
	restriction, prolongation *kernel.Matrix[T]
	next                      node[T]
}

// newTransfer takes P by rows, which have each entries. fill writes those of some rows from first on.
// An index of next.n is no entry.
func newTransfer[T kernel.Real](on *host.Host, rows, each int, next node[T], fill func(arcs []graph.Arc[T], first int)) *transfer[T] {
	p := &graph.Rows[T]{Start: memory.Raw[int](on, rows+1), Arcs: memory.Raw[graph.Arc[T]](on, rows*each)}
	p.Start[rows] = len(p.Arcs)
	parallel.Range(on, rows, func(lo, hi int) {
		for i := lo; i < hi; i++ {
			p.Start[i] = i * each
		}
		fill(p.Arcs[lo*each:hi*each], lo)
	})
	return &transfer[T]{
		restriction:  kernel.NewMatrix(on, kernel.Source[T]{Rows: p.Transposed(on, next.n), Columns: rows}),
		prolongation: kernel.NewMatrix(on, kernel.Source[T]{Rows: p, Columns: next.n, OneEach: each == 1}),
		next:         next,
	}
}

func (t *transfer[T]) bind(w *Workspace) correction[T] { return correction[T]{t, t.next.callee(w)} }

// A correction is a transfer in a workspace.
type correction[T kernel.Real] struct {
	*transfer[T]
	coarse *callee[T]
}

func (c correction[T]) Solve(r kernel.Vectors[T]) {
	in, out := c.coarse.vectors(r.Width)
	c.coarse.space.SpMV(in, c.restriction, r, kernel.Vectors[T]{})
	c.coarse.Apply(out, in)
}

func (c correction[T]) Add(z, base kernel.Vectors[T]) {
	_, out := c.coarse.vectors(z.Width)
	c.coarse.space.SpMV(z, c.prolongation, out, base)
}

func (c correction[T]) Apply(z, r kernel.Vectors[T]) {
	c.Solve(r)
	c.Add(z, kernel.Vectors[T]{})
}

// cover is the link that solves the double cover for (r, -r), and halves the difference.
func cover[T kernel.Real](on *host.Host, c *format.Cover, layout kernel.Layout) link[T] {
	return func(next node[T]) node[T] {
		n := next.n / 2
		t := newTransfer(on, n, 2, next, func(arcs []graph.Arc[T], first int) {
			for i := range len(arcs) / 2 {
				v := layout.Vertex(first + i)
				w := steps.Sign[T](c.Swapped, v) / math.Sqrt2
				arcs[2*i], arcs[2*i+1] = graph.Arc[T]{To: int32(next.Index(v)), W: w}, graph.Arc[T]{To: int32(next.Index(n + v)), W: -w}
			}
		})
		return node[T]{layout, n, func(w *Workspace) krylov.Operator[T] { return t.bind(w) }}
	}
}
