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
	solver    *cholesky.Solver
	// workspaces has one for each thread.
	workspaces parallel.Scratch[*cholesky.Workspace]
}

// factorShifted returns nil if the factor does not fit, or breaks down.
func (op *operator) factorShifted(order []int32, shift float64) *shiftedFactor {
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
	e, err := cholesky.FactorIndefinite(context.Background(), op.on, shifted, order, cholesky.MostEntries())
	if err != nil {
		return nil
	}
	for _, pivot := range e.Pivot {
		if math.IsNaN(pivot) || math.IsInf(pivot, 0) {
			return nil
		}
		if pivot < 0 {
			f.negatives++
		}
	}
	f.solver = cholesky.NewSolver(op.on, e, 1)
	if f.solver == nil {
		return nil
	}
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

// putLightFirst moves the very light vertices to the front of an elimination order, the lightest first.
// Each is then eliminated before its heavier neighbours, and needs no share of theirs.
func putLightFirst(order []int32, root []float64) {
	light := math.Ldexp(slices.Max(root), lightRootPower-largestRootPower)
	slices.SortStableFunc(order, func(u, v int32) int {
		return cmp.Compare(min(root[u], light), min(root[v], light))
	})
}

// apply gives each thread whole columns. y may be x.
func (f *shiftedFactor) apply(y, x [][]float64) {
	parallel.ForUsing(f.op.on, &f.workspaces, len(x), func(own **cholesky.Workspace, j int) {
		if *own == nil {
			oneThread := &host.Host{Runner: parallel.Goroutines(1), Allocator: f.op.on.Allocator}
			*own = f.solver.NewWorkspace(oneThread)
		}
		w := *own
		for k, v := range f.order {
			w.X[k] = x[j][v] * f.root[k]
		}
		w.Solve()
		for k, v := range f.order {
			y[j][v] = w.X[k] * f.root[k] * f.gain
		}
	})
}
