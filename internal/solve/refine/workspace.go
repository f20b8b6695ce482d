package refine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/solve/kernel"
	"github.com/sddkit/sddkit/internal/solve/krylov"
	"github.com/sddkit/sddkit/internal/solve/stop"
	"github.com/sddkit/sddkit/internal/system"
)

// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
var ErrIndefinite = errors.New("the matrix is not positive definite")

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
}

// NewWorkspace returns a workspace whose solves run on the given host.
func (s *Solver) NewWorkspace(on *host.Host) *Workspace {
	return &Workspace{Solver: s, on: on, checker: s.system.NewChecker(on), engines: map[*tier]*engine{}}
}

// Solve solves for each column of b, projected on the range, and gives each x least norm.
// No column's result depends on the others. x may be b. After an error, x is unspecified.
func (w *Workspace) Solve(ctx context.Context, x, b [][]float64, goal Goal) ([]Report, error) {
	if err := w.checkLengths(x, b); err != nil {
		return nil, err
	}
	rowWeights := w.order.in(w.on, goal.RowWeights, new([]float64))
	reports := make([]Report, 0, len(b))
	for first := 0; first < len(b); first = len(reports) {
		columns := make([]*column, w.widthFor(len(b)-first))
		for j := range columns {
			rhs := w.rightSide(&w.slots[j], b[first+j], goal.originOf(first+j))
			if rowWeights != nil {
				rhs.Rows = rowWeights
			}
			columns[j] = w.newColumn(ctx, first+j, &w.slots[j], rhs, &goal)
			if goal.Warm {
				columns[j].startFrom(x[first+j])
			}
		}
		if err := w.refine(ctx, columns); err != nil {
			return nil, err
		}
		for j, c := range columns {
			if err := c.finish(ctx); err != nil {
				return nil, err
			}
			reports = append(reports, c.report())
			w.order.out(w.on, x[first+j], c.x, 1/c.rhs.Scale)
		}
	}
	return reports, nil
}

// widthFor returns how many of some columns go through the chain together.
func (w *Workspace) widthFor(columns int) int {
	if columns < leastBlock || !w.own.Blocks {
		return 1
	}
	return min(columns, kernel.Width)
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
	for i, tier := range w.tiers {
		if !slices.ContainsFunc(columns, (*column).isUnfinished) {
			break
		}
		e, err := w.engine(ctx, tier)
		if err != nil {
			return err
		}
		w.fellBack = w.fellBack || i > 0
		for _, c := range columns {
			if c.isUnfinished() {
				c.begin(e)
			}
		}
		if err := w.run(ctx, e, columns); err != nil {
			return err
		}
	}
	return nil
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
	e, err := w.engine(ctx, w.tiers[0])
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
	return entries + w.scalesWork
}
