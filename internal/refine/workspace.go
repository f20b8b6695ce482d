package refine

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/certify"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/krylov"
)

// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
var ErrIndefinite = errors.New("the matrix is not positive definite")

// A Workspace holds all that a solve writes, and keeps it for the next. It is for one goroutine at a time.
type Workspace struct {
	*Solver
	on      *host.Host
	checker *certify.Checker
	// engines has one for each tier that has been used.
	engines []*engine
	// lanczos has the first steps that were taken with the chain's own levels.
	lanczos krylov.Lanczos

	slots [kernel.Width]slot
	// trial serves each column in turn, and trades places with a slot's x.
	trial []float64
	// scalesWork is the work of the scales' own workspaces, which are not kept.
	scalesWork int64
}

// A slot is one column's own vectors. It needs b and low only to put those in order.
type slot struct{ x, residual, b, low []float64 }

// NewWorkspace returns a workspace whose solves run on the given host.
func (s *Solver) NewWorkspace(on *host.Host) *Workspace {
	return &Workspace{Solver: s, on: on, checker: s.system.NewChecker(on)}
}

// leastBlock is the number of columns from which a block is quicker than one at a time.
const leastBlock = 6

// Solve solves for each column of b, projected on the range, and gives each x least norm.
// No column's result depends on the others. x may be b. After an error, x is unspecified.
func (w *Workspace) Solve(ctx context.Context, x, b [][]float64, goal Goal) ([]Report, error) {
	if err := w.checkLengths(x, b); err != nil {
		return nil, err
	}
	reports := make([]Report, 0, len(b))
	for first := 0; first < len(b); first = len(reports) {
		width := min(kernel.Width, len(b)-first)
		if width < leastBlock || !w.tiers[0].made.Blocks {
			width = 1
		}
		columns := make([]*column, width)
		for j := range columns {
			columns[j] = w.newColumn(ctx, first+j, &w.slots[j], x[first+j], b[first+j], &goal)
		}
		if err := w.refine(ctx, columns); err != nil {
			return nil, err
		}
		for j, c := range columns {
			if c.wantsScales() {
				if err := c.finishByScales(ctx); err != nil {
					return nil, err
				}
			}
			reports = append(reports, c.finish(x[first+j]))
		}
	}
	return reports, nil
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
	for tier := 0; tier < len(w.tiers) && slices.ContainsFunc(columns, (*column).isUnfinished); tier++ {
		e, err := w.engine(ctx, tier)
		if err != nil {
			return err
		}
		for _, c := range columns {
			if c.isUnfinished() {
				c.begin(e)
			}
		}
		for slices.ContainsFunc(columns, (*column).isRunning) {
			if err := w.step(ctx, e, columns); err != nil {
				return err
			}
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
			c.aim()
			runs[j], residuals[j] = &c.run, c.residual
			if j == 0 && e == w.engines[0] && w.lanczos.Steps() == 0 {
				c.run.Lanczos = &w.lanczos
			}
		}
	}
	corrections := e.corrections(runs, residuals, len(columns))
	if err := cmp.Or(ctx.Err(), e.Err); err != nil {
		return err
	}
	for j, c := range columns {
		if runs[j] != nil {
			if c.run.Outcome != krylov.Indefinite || w.system.Deficit == nil {
				c.judge(corrections[j])
			} else if c.state = stuck; e.last || !e.made.Levels[e.made.Core].Single { // In float32 it may be rounding.
				return ErrIndefinite
			}
		}
	}
	return nil
}

// Apply sets z to the preconditioner of r: a fixed, linear and symmetric operator. The solver's Outer must be "none".
func (w *Workspace) Apply(ctx context.Context, z, r []float64) error {
	e, err := w.engine(ctx, 0)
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
