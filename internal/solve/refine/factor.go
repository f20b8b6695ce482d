package refine

import (
	"cmp"
	"context"
	"errors"
	"math"
	"sync"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/lazy"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/precond"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/stages/ordering"
)

// The system's complete factor is a tier beside the others. What it would cost is known only from an order of
// elimination, which is dear too. So an order is sought only once the alternative is known to cost several times as much.

// A factorTier is that tier, with what is known of its cost. Goroutines can share it.
type factorTier struct {
	tier
	rebuilder
	// size counts the system's vertices and edges.
	size int
	// announce, if not nil, is called when a column first gives up its levels for the factor.
	announce func()

	planning sync.Mutex
	plan     *cholesky.Plan
	// refused is the largest limit on time under which an order has been sought in vain.
	refused float64
	shape   lazy.Value[ordering.Shape]
	// complete is the factor itself.
	complete lazy.Value[*cholesky.Factor]
}

// newFactorTier takes the tier that follows if a dominant system's factor fails.
func newFactorTier(r rebuilder, size int, next *tier, onStart func()) *factorTier {
	f := &factorTier{rebuilder: r, size: size}
	f.tier = tier{budget: policy.StrongestBudget, build: f.compile}
	if r.matrix.Deficit == nil {
		f.next = next
	}
	if onStart != nil {
		f.announce = sync.OnceFunc(onStart)
	}
	return f
}

// planWithin returns the factor's plan, or nil if that takes over most nanoseconds. The answer does not depend on what was asked before.
func (f *factorTier) planWithin(ctx context.Context, on *host.Host, most float64) (*cholesky.Plan, error) {
	f.planning.Lock()
	defer f.planning.Unlock()
	if f.plan == nil && most > f.refused && !f.system.IsSpooled() {
		// A limit that creeps up should not bring a new search each time.
		limit := cholesky.Limit{Time: max(most, 4*f.refused)}
		plan, err := cholesky.Analyse(ctx, on, ordering.PatternOf(on, f.system.Graph(on)), limit)
		if err != nil && !errors.Is(err, cholesky.ErrFill) {
			return nil, err
		}
		f.plan = plan
		f.refused = limit.Time
	}
	if f.plan == nil || !f.plan.Fits(cholesky.Limit{Time: most}) {
		return nil, nil //nolint:nilnil // To have no plan is an answer.
	}
	return f.plan, nil
}

// isQuicker reports whether the factor, and so many solves by it, would take less than some nanoseconds.
func (f *factorTier) isQuicker(ctx context.Context, on *host.Host, columns int, time float64) (bool, error) {
	plan, err := f.planWithin(ctx, on, time)
	return plan != nil && plan.Time+float64(columns)*plan.SolveTime() < time, err
}

// theShape returns that of the system's graph, which says how soon an order is found or given up.
func (f *factorTier) theShape(ctx context.Context, on *host.Host) ordering.Shape {
	shape, _ := f.shape.Get(ctx, func() (ordering.Shape, error) {
		return ordering.ShapeOf(graph.Adjacency[float32](on, f.system.Graph(on), f.system.N, 1)), nil
	})
	return shape
}

func (f *factorTier) iterationTime() float64 {
	return policy.IterationTime(f.size, f.matrix.Deficit != nil)
}

// factor returns the factor, and makes it if need be, whatever it costs.
func (f *factorTier) factor(ctx context.Context, on *host.Host) (*cholesky.Factor, error) {
	return f.complete.Get(ctx, func() (*cholesky.Factor, error) {
		plan, err := f.planWithin(ctx, on, math.Inf(1))
		if plan == nil {
			return nil, cmp.Or(err, policy.ErrFill)
		}
		return plan.Factor(ctx, on, f.matrix.Matrix(f.system.Graph(on)))
	})
}

func (f *factorTier) compile(ctx context.Context, on *host.Host) (*precond.Preconditioner, error) {
	factor, err := f.factor(ctx, on)
	if err != nil {
		return nil, err
	}
	levels := policy.Factored(on, f.system.Graph(on), factor)
	c, err := compile(ctx, on, levels, precond.Options{Weights: f.matrix.Weights}, false)
	return c.Preconditioner, err
}

// firstTier returns the one on which so many columns start: the factor, if they repay it, or else the chain's own levels.
func (w *Workspace) firstTier(ctx context.Context, columns int) (*tier, error) {
	f := w.exact
	if !w.adapts || f == nil || columns < manyColumns {
		return w.first, nil
	}
	if columns < veryManyColumns && f.theShape(ctx, w.on) != ordering.Thin {
		return w.first, ctx.Err()
	}
	isQuicker, err := f.isQuicker(ctx, w.on, columns, float64(columns)*usualIterations*f.iterationTime())
	if !isQuicker {
		return w.first, err
	}
	return &f.tier, nil
}

// prefersFactor reports whether the factor would be quicker than so many more iterations.
// A dominant system always has stronger levels that are, and they are tried instead.
func (c *column) prefersFactor(ctx context.Context, iterations float64) bool {
	f := c.w.exact
	if f == nil || c.w.system.Deficit == nil {
		return false
	}
	time := min(iterations, mostIterationsToGo) * c.iterationTime()
	expandersTime := min(cholesky.DenseTime(f.system.N/expanderCore), vainOrderTime*float64(f.size))
	if time < expandersTime && f.theShape(ctx, c.w.on) == ordering.Expanding {
		return false
	}
	// An error here is the context's, which ends the solve at its next step.
	isQuicker, _ := f.isQuicker(ctx, c.w.on, 1, time)
	return isQuicker
}

// iterationTime models the nanoseconds that an iteration takes on the column's tier.
func (c *column) iterationTime() float64 {
	if isSmootherAlone := c.engine.made.Core == len(c.engine.made.Levels)-1; isSmootherAlone {
		return smootherShare * c.w.exact.iterationTime()
	}
	return c.w.exact.iterationTime()
}

// persists is asked when the iteration turns out to be slow. If the matrix is far from dominant, other levels would
// do no better. So unless the factor is quicker, the iteration goes on for as long as it gains.
func (c *column) persists(ctx context.Context, toGo float64) bool {
	c.toGo = toGo
	if c.w.exact == nil || !c.w.exact.matrix.IsFarFromDominant() || toGo > mostIterationsToGo || c.prefersFactor(ctx, toGo) {
		return false
	}
	c.run.Budget = min(2*toGo, policy.StrongestBudget)
	return true
}

// escalate moves a column from the tier that has failed it to the next.
func (c *column) escalate(ctx context.Context) {
	toGo := float64(policy.StrongestBudget)
	if c.run.Outcome == krylov.Slow {
		toGo = c.toGo
	}
	if !c.prefersFactor(ctx, toGo) {
		c.tier = c.tier.next
		return
	}
	c.tier = &c.w.exact.tier
	if c.w.exact.announce != nil {
		c.w.exact.announce()
	}
}
