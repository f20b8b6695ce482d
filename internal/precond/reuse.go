package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/cholesky"
	"github.com/sddkit/sddkit/internal/kernel"
)

// A Structure is the parts of a preconditioner that do not depend on the weights. Another with the same aggregates, or the same
// pattern in its complete factor, can share them. The zero value has none.
type Structure struct {
	transfers map[*format.Contraction]keptTransfer
	schedule  cholesky.Schedule
}

// A keptTransfer has a transfer's two matrices, of either precision, and the layouts that they join.
type keptTransfer struct {
	fine, coarse              kernel.Layout
	restriction, prolongation any
}

// transferOf takes what it can from b's earlier transfers, and adds to those that it keeps.
func transferOf[T kernel.Real](b *build, a *kernel.Laplacian[T], c *format.Contraction, next node[T]) (t *transfer[T]) {
	old := b.Earlier.transfers[c]
	if restriction, fits := old.restriction.(*kernel.Matrix[T]); fits && a.Equals(old.fine) && next.Equals(old.coarse) {
		t = &transfer[T]{restriction, old.prolongation.(*kernel.Matrix[T]), next}
	} else {
		t = piecewiseConstant(b.on, a, c, next)
	}
	if b.Kept != nil {
		if b.Kept.transfers == nil {
			b.Kept.transfers = map[*format.Contraction]keptTransfer{}
		}
		b.Kept.transfers[c] = keptTransfer{a.Layout, next.Layout, t.restriction, t.prolongation}
	}
	return t
}

// factorOf is elimination, with the schedule that b's earlier structure has for e's pattern, if any.
func factorOf[T kernel.Real](b *build, e *format.Elimination, scale float64, layout kernel.Layout) link[T] {
	solver := b.Earlier.schedule.Solver(b.on, e, scale)
	if solver == nil {
		solver = supernodalSolverOf(b.on, e, scale)
	}
	if solver != nil && b.Kept != nil {
		b.Kept.schedule = solver.Schedule
	}
	return eliminationBy[T](b.on, solver, e, scale, layout)
}
