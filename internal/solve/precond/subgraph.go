package precond

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
)

// A subgraph's solution overshoots, and jumps across the edges that it lacks. A smoother removes most of those jumps.
// So the subgraph takes the coarse graph's place in a cycle, and only a share of its solution is added.
// The cycle is symmetric and definite for any share.

// subgraphCycle is the link of that cycle.
func subgraphCycle[T kernel.Real](on *host.Host, a *kernel.Laplacian[T], sweeps int) link[T] {
	return func(next node[T]) node[T] {
		next = next.inLayout(on, a.Layout)
		return node[T]{a.Layout, a.N, func(w *Workspace) krylov.Operator[T] {
			correction := damped[T]{next.callee(w)}
			return overshooting[T]{NewCycle(spaceOf[T](w, a.N), matrixOf(w, a), sweeps, correction, backendOf[T](w).NewWavefront(a, sweeps+1))}
		}}
	}
}

// overshooting wraps a cycle whose spectrum reaches far beyond 1, so that NewInner does not guess its step lengths.
type overshooting[T kernel.Real] struct{ krylov.Operator[T] }

// damped is the Correction that adds a share of the subgraph's solution.
type damped[T kernel.Real] struct{ *callee[T] }

func (d damped[T]) Solve(r kernel.Vectors[T]) { d.Apply(d.space.Fit(&d.out, r.Width), r) }

func (d damped[T]) Add(z, base kernel.Vectors[T]) {
	d.space.Axpby(z, kernel.Same(1), base, kernel.Same(subgraphShare), d.space.Fit(&d.out, z.Width))
}
