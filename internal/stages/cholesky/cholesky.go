package cholesky

import (
	"context"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Matrix is that of a graph's free vertices, perhaps with another diagonal.
type Matrix struct {
	Graph *graph.Graph
	// Deficit, if not nil, is taken off the diagonal. Remainder, if not nil too, is then added to it.
	Deficit, Remainder []float64
	// Singular counts the components that are known to be, and Component is as in a format.Problem. A factor with a deficit needs them, and so does a Gaussian.
	Singular  int
	Component []int32
	// Indefinite lets the edges to the ground be negative, and pivots have either sign. By Sylvester's law of inertia, as
	// many pivots as eigenvalues are then negative. Nothing is done for stability, so the caller must check what it solves.
	Indefinite bool
}

// A Factor is L·D·Lᵀ, in the order of its plan. It never changes.
type Factor struct {
	*Structure
	// Pivots is D's diagonal. A singular matrix has a zero for each dimension of its null space.
	Pivots []float64
	// shares are the negatives of L's entries below the diagonal, column by column.
	shares []float64
	null   nullSpace
}

// Factor factors a matrix whose graph has the pattern that was analysed. It fails with an IndefiniteError if there is a negative eigenvalue.
func (p *Plan) Factor(ctx context.Context, on *host.Host, m Matrix) (*Factor, error) {
	ordered := graph.Renumbered(on, m.Graph, p.Order)
	return newStructure(on, p, ordered).factor(ctx, on, m, ordered)
}

// Refactor factors another matrix on the same vertices, in the same order, unless that passes a limit.
// If there is an entry for each of its edges, the structure is shared, and only the numbers are computed.
func (s *Structure) Refactor(ctx context.Context, on *host.Host, m Matrix, l Limit) (*Factor, error) {
	ordered := graph.Renumbered(on, m.Graph, s.Order)
	if s.covers(on, ordered) {
		return s.factor(ctx, on, m, ordered)
	}
	plan, err := AnalyseInOrder(ctx, on, m.Graph, s.Order, l)
	if err != nil {
		return nil, err
	}
	return plan.Factor(ctx, on, m)
}

func (s *Structure) factor(ctx context.Context, on *host.Host, m Matrix, ordered *graph.Graph) (*Factor, error) {
	unit := graph.Survey(on, ordered).Unit()
	pivots := newPivoting(on, m, s.Order, ordered, 1/unit)
	f := &Factor{Structure: s, Pivots: pivots.taken, shares: memory.Raw[float64](on, s.Entries)}
	f.null = nullSpace{singular: m.Singular, component: m.Component}
	work := &factorization{ctx: ctx, on: on, Factor: f, graph: ordered, scale: 1 / unit, pivots: pivots}
	if err := work.run(); err != nil {
		return nil, err
	}
	if !pivots.bySums {
		if err := f.judgeSmallPivots(on, pivots, ordered); err != nil {
			return nil, err
		}
	}
	parallel.Scale(on, f.Pivots, f.Pivots, unit)
	return f, nil
}
