package eigen

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// A shiftedFactor applies |shift|·(Op + shift)⁻¹, by an exact factor.
type shiftedFactor struct {
	op    *operator
	order []int32
	shift float64
	// gain is the magnitude of the shift on the factor's scale.
	gain float64
	// root is the operator's, on the factor's scale and in its order.
	root []float64
	// negatives counts the negative pivots, and so the eigenvalues below −shift, null ones included.
	negatives int
	factor    *cholesky.Factor
	// workspaces has one for each thread.
	workspaces parallel.Scratch[*cholesky.Workspace]
}

// factorShifted returns nil if the factor breaks down.
func (op *operator) factorShifted(plan *cholesky.Plan, shift float64) *shiftedFactor {
	order := plan.Order
	fraction, shiftPower := math.Frexp(shift)
	rootPower := largestRootPower - math.Ilogb(slices.Max(op.root))
	weightPower := 2*rootPower - shiftPower
	f := &shiftedFactor{op: op, order: order, shift: shift, gain: math.Abs(fraction)}
	f.root = memory.Raw[float64](op.on, len(order))
	excess := memory.Raw[float64](op.on, len(order))
	for k, v := range order {
		f.root[k] = math.Ldexp(op.root[v], rootPower)
		excess[v] = fraction * f.root[k] * f.root[k]
		if op.problem.Shortfall != nil {
			excess[v] -= math.Ldexp(op.problem.Shortfall[v], weightPower)
		}
	}
	shifted := graph.WithGround(op.on, op.cappedGraph(weightPower), excess)
	factor, err := plan.Factor(context.Background(), op.on, cholesky.Matrix{Graph: shifted, Indefinite: true})
	if err != nil {
		return nil
	}
	for _, pivot := range factor.Pivots {
		if math.IsNaN(pivot) || math.IsInf(pivot, 0) {
			return nil
		}
		if pivot < 0 {
			f.negatives++
		}
	}
	f.factor = factor
	return f
}

// cappedGraph returns the graph with its weights multiplied by 2^power, and capped.
func (op *operator) cappedGraph(power int) *graph.Graph {
	g := *op.graph()
	weights := memory.Raw[float64](op.on, len(g.Weight))
	heaviest := math.Ldexp(1, heaviestPower)
	parallel.Range(op.on, len(weights), func(lo, hi int) {
		for k := lo; k < hi; k++ {
			weights[k] = min(math.Ldexp(g.Weight[k], power), heaviest)
		}
	})
	g.Weight = weights
	return &g
}

// planLightFirst plans a factor of at most so many entries, whose very light vertices go first, from the lightest up.
// Each is then eliminated before its heavier neighbours, and needs no share of theirs.
func planLightFirst(on *host.Host, g *graph.Graph, root []float64, entries int) (*cholesky.Plan, error) {
	ctx := context.Background()
	plan, err := cholesky.Analyse(ctx, on, ordering.PatternOf(on, g), cholesky.Limit{Entries: entries})
	light := math.Ldexp(slices.Max(root), lightRootPower-largestRootPower)
	if err != nil || slices.Min(root) >= light {
		return plan, err
	}
	order := slices.Clone(plan.Order)
	slices.SortStableFunc(order, func(u, v int32) int {
		return cmp.Compare(min(root[u], light), min(root[v], light))
	})
	return cholesky.AnalyseInOrder(ctx, on, g, order, cholesky.Limit{})
}

// apply gives each thread whole columns. y may be x.
func (f *shiftedFactor) apply(y, x [][]float64) {
	parallel.ForUsing(f.op.on, &f.workspaces, len(x), func(own **cholesky.Workspace, j int) {
		if *own == nil {
			*own = f.factor.NewWorkspace(f.op.on.Alone(), 1)
		}
		w := *own
		values := w.Vectors(1)
		for k, v := range f.order {
			values[k] = x[j][v] * f.root[k]
		}
		w.Solve()
		for k, v := range f.order {
			y[j][v] = values[k] * f.root[k] * f.gain
		}
	})
}
