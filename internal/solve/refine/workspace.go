package refine

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/stop"
	"github.com/sddkit/sddkit/internal/system"
)

// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
var ErrIndefinite = policy.ErrIndefinite

// A Workspace holds all that a solve writes, and keeps it for the next. It is for one goroutine at a time.
type Workspace struct {
	*Solver
	on      *host.Host
	checker *certify.Checker
	// engines has one for each tier that has been used.
	engines map[*tier]*engine
	// fellBack says that some column has left the chain's own levels.
	fellBack bool
	// lanczos has the first steps that were taken with the chain's own levels.
	lanczos krylov.Lanczos

	slots [kernel.Width]slot
	// aside is for the solves that finishing another takes.
	aside slot
	// trial serves each column in turn, and trades places with a slot's x.
	trial []float64
	// scalesWork is the work of the scales' own workspaces, which are not kept.
	scalesWork int64
	// others has one for each thread that has taken whole blocks.
	others parallel.Scratch[Workspace]
}

// NewWorkspace returns a workspace whose solves run on the given host.
func (s *Solver) NewWorkspace(on *host.Host) *Workspace {
	return &Workspace{Solver: s, on: on, checker: s.system.NewChecker(on), engines: map[*tier]*engine{}}
}

// Solve solves for each column of b, projected on the range, and gives each x least norm.
// No column's result depends on the others, but the auto policy may choose the complete factor for their number. x may be b. After an error, x is unspecified.
func (w *Workspace) Solve(ctx context.Context, x, b [][]float64, goal Goal) ([]Report, error) {
	if err := w.checkLengths(x, b); err != nil {
		return nil, err
	}
	tier, err := w.firstTier(ctx, max(len(b), goal.Columns))
	if err != nil {
		return nil, err
	}
	all := &batch{x: x, b: b, goal: goal, tier: tier, reports: make([]Report, len(b))}
	all.rowWeights = w.order.in(w.on, goal.RowWeights, new([]float64))
	if err := w.solveBatch(ctx, all); err != nil {
		return nil, err
	}
	return all.reports, nil
}

// rightSide puts the caller's b in the system's order.
func (w *Workspace) rightSide(slot *slot, b []float64, origin system.Origin) *certify.RHS {
	origin.Low = w.order.in(w.on, origin.Low, &slot.low)
	origin.Slack = w.order.in(w.on, origin.Slack, &slot.slack)
	return w.checker.NewRHS(w.order.in(w.on, b, &slot.b), origin)
}

// finish does what refinement cannot: the entries on faint edges, those of a system without a proof, and the tails.
func (c *column) finish(ctx context.Context) error {
	if c.goal.Estimate > 0 {
		return c.finishByEstimate(ctx)
	}
	if c.w.hasScales() && !c.stop.AreEntriesReached(c.stop.Best) && !c.isSpent() && c.w.Provable(c.w.on) {
		if err := c.finishByScales(ctx); err != nil {
			return err
		}
	}
	if c.goal.Tails {
		return c.finishTails(ctx)
	}
	return nil
}

func (w *Workspace) checkLengths(x, b [][]float64) error {
	if len(x) != len(b) {
		return fmt.Errorf("x has %d columns, and b has %d", len(x), len(b))
	}
	for j := range b {
		if len(x[j]) != w.system.N || len(b[j]) != w.system.N {
			return fmt.Errorf("column %d has %d values in x and %d in b, but the system has %d unknowns", j+1, len(x[j]), len(b[j]), w.system.N)
		}
	}
	return nil
}

// refine takes the columns through the tiers, until each has finished.
func (w *Workspace) refine(ctx context.Context, columns []*column) error {
	for {
		first := slices.IndexFunc(columns, (*column).isUnfinished)
		if first < 0 {
			return nil
		}
		tier := columns[first].tier
		e, err := w.engine(ctx, tier)
		if err != nil {
			return err
		}
		isOnTier := func(c *column) bool { return c.isUnfinished() && c.tier == tier }
		for _, c := range columns {
			if isOnTier(c) {
				c.begin(e)
			}
		}
		if err := w.run(ctx, e, columns); err != nil {
			return err
		}
		for _, c := range columns {
			if isOnTier(c) {
				c.escalate(ctx)
				w.fellBack = true
			}
		}
	}
}

// run takes steps on one tier for as long as any column wants them.
func (w *Workspace) run(ctx context.Context, e *engine, columns []*column) error {
	for slices.ContainsFunc(columns, (*column).isRunning) {
		if err := w.step(ctx, e, columns); err != nil {
			return err
		}
	}
	return nil
}

// step is one step of iterative refinement, for each running column.
func (w *Workspace) step(ctx context.Context, e *engine, columns []*column) error {
	var runs [kernel.Width]*krylov.Run
	var residuals [kernel.Width][]float64
	for j, c := range columns {
		if c.isRunning() {
			c.run.Residual, c.run.Reduction = c.stop.Aim()
			runs[j], residuals[j] = &c.run, c.residual
		}
	}
	if runs[0] != nil && e.made == w.own && w.lanczos.Steps() == 0 {
		runs[0].Lanczos = &w.lanczos
	}
	corrections := e.corrections(runs, residuals, len(columns))
	if err := cmp.Or(ctx.Err(), e.Err); err != nil {
		return err
	}
	for j, c := range columns {
		switch {
		case runs[j] == nil:
		case c.run.Outcome != krylov.Indefinite || w.system.Deficit == nil:
			c.judge(corrections[j])
		case e.made.Levels[e.made.Core].Single && !e.tier.Last: // In float32 it may be rounding.
			c.next = stop.Escalate
		default:
			return ErrIndefinite
		}
	}
	return nil
}

// Apply sets z to the preconditioner of r: a fixed, linear and symmetric operator. The solver's Outer must be "none".
func (w *Workspace) Apply(ctx context.Context, z, r []float64) error {
	e, err := w.engine(ctx, w.first)
	if err = cmp.Or(err, ctx.Err(), w.checkLengths([][]float64{z}, [][]float64{r})); err != nil {
		return err
	}
	n, null := w.system.N, w.system.Null
	in, out := e.Double.Fit(&e.block, n, 1), e.Double.Fit(&e.correction, n, 1)
	e.Double.Scrub()
	copy(in.Values, w.order.in(w.on, r, &in.Values))
	null.Project(w.on, in.Values[:n])
	e.Apply(out, in)
	null.Project(w.on, out.Values[:n])
	w.order.out(w.on, z, out.Values[:n], 1/w.system.Weights.Unit())
	return e.Err
}

// Work returns the number of matrix entries that have been used so far.
func (w *Workspace) Work() (entries int64) {
	for _, e := range w.engines {
		entries += e.made.Work + e.Work()
	}
	for _, other := range w.others {
		if other != nil {
			entries += other.Work()
		}
	}
	return entries + w.scalesWork
}
