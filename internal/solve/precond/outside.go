package precond

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// outside is the link of somebody else's solver of the last graph, which has n free vertices and its own weights.
func outside[T kernel.Real](solve func(on *host.Host, x, b []float64) error, n int, unit float64) link[T] {
	return func(node[T]) node[T] {
		return node[T]{n: n, bind: func(w *Workspace) krylov.Operator[T] {
			return &outsideSolver[T]{w, solve, unit, make([]float64, n), make([]float64, n)}
		}}
	}
}

type outsideSolver[T kernel.Real] struct {
	workspace *Workspace
	solve     func(on *host.Host, x, b []float64) error
	unit      float64
	x, b      []float64
}

// Apply takes one vector.
func (o *outsideSolver[T]) Apply(z, r kernel.Vectors[T]) {
	for v := range o.b {
		o.b[v] = float64(r.Values[v])
	}
	w := o.workspace
	if w.Err == nil {
		w.Err = o.solve(w.Double.On, o.x, o.b)
	}
	if w.Err != nil {
		clear(o.x)
	}
	for v, x := range o.x {
		z.Values[v] = T(x * o.unit)
	}
}
