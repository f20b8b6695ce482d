package precond

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// A Structure is the parts of a preconditioner that do not depend on the weights. Another with the same aggregates
// can share them. The zero value has none.
type Structure struct {
	single keptTransfers[float32]
	double keptTransfers[float64]
}

// keptTransfers has those of each aggregation, in one precision.
type keptTransfers[T kernel.Real] map[*format.Contraction]keptTransfer[T]

// A keptTransfer has a transfer's two matrices, and the layouts that they join.
type keptTransfer[T kernel.Real] struct {
	fine, coarse              kernel.Layout
	restriction, prolongation *kernel.Matrix[T]
}

func transfersOf[T kernel.Real](s *Structure) keptTransfers[T] {
	return graph.Pick[keptTransfers[T]](s.single, s.double)
}

// transferOf shares an earlier transfer if that fits, and adds the result to the preconditioner's own structure.
func transferOf[T kernel.Real](b *build, a *kernel.Laplacian[T], c *format.Contraction, next node[T]) (t *transfer[T]) {
	old, found := transfersOf[T](&b.Earlier)[c]
	if found && a.Equals(old.fine) && next.Equals(old.coarse) {
		t = &transfer[T]{old.restriction, old.prolongation, next}
	} else {
		t = piecewiseConstant(b.on, a, c, next)
	}
	if b.Keeps {
		transfersOf[T](&b.made.Structure)[c] = keptTransfer[T]{a.Layout, next.Layout, t.restriction, t.prolongation}
	}
	return t
}
