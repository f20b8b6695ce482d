package refine

import (
	"cmp"
	"context"
	"sync"

	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/solve/kernel"
)

// Columns go through the solver in blocks. The threads share each block's loops, unless the system is
// so small that those are too short for it. Then each thread takes whole blocks, in a workspace of its own.

// A batch is the columns of one call of Solve.
type batch struct {
	x, b [][]float64
	goal Goal
	// tier is the one to start on, and rowWeights are the goal's in the system's order.
	tier       *tier
	rowWeights []float64
	reports    []Report
}

// solveBatch takes the first block by itself, so that whatever all of them need is built on every thread.
func (w *Workspace) solveBatch(ctx context.Context, all *batch) error {
	isSideBySide := w.on.Threads() > 1 && w.own.Blocks && w.system.N <= sideBySideSize
	for first := 0; first < len(all.b); {
		if blocks := (len(all.b) - first) / kernel.Width; isSideBySide && first > 0 && blocks > 1 {
			if err := w.solveSideBySide(ctx, all, first, blocks); err != nil {
				return err
			}
			first += blocks * kernel.Width
			continue
		}
		width := w.widthFor(len(all.b) - first)
		if err := w.solveBlock(ctx, all, first, width); err != nil {
			return err
		}
		first += width
	}
	return nil
}

// widthFor returns how many of some columns go through the chain together.
func (w *Workspace) widthFor(columns int) int {
	if columns < leastBlock || !w.own.Blocks {
		return 1
	}
	return min(columns, kernel.Width)
}

// solveSideBySide solves so many whole blocks, from the column first on.
func (w *Workspace) solveSideBySide(ctx context.Context, all *batch, first, blocks int) error {
	shared := *all
	if hear := all.goal.OnIteration; hear != nil {
		var hearing sync.Mutex
		shared.goal.OnIteration = func(column, iteration int, residual float64) {
			hearing.Lock()
			defer hearing.Unlock()
			hear(column, iteration, residual)
		}
	}
	errs := make([]error, blocks)
	parallel.ForUsing(w.on, &w.others, blocks, func(other *Workspace, block int) {
		if other.Solver == nil {
			*other = *w.NewWorkspace(w.on.Alone())
		}
		errs[block] = other.solveBlock(ctx, &shared, first+block*kernel.Width, kernel.Width)
	})
	for _, other := range w.others {
		w.fellBack = w.fellBack || other != nil && other.fellBack
	}
	return cmp.Or(errs...)
}

// solveBlock solves so many columns, from first on.
func (w *Workspace) solveBlock(ctx context.Context, all *batch, first, width int) error {
	columns := make([]*column, width)
	for j := range columns {
		rhs := w.rightSide(&w.slots[j], all.b[first+j], all.goal.originOf(first+j))
		if all.rowWeights != nil {
			rhs.Rows = all.rowWeights
		}
		columns[j] = w.newColumn(ctx, first+j, &w.slots[j], rhs, &all.goal)
		columns[j].tier = all.tier
		if all.goal.Warm {
			columns[j].startFrom(all.x[first+j])
		}
	}
	if err := w.refine(ctx, columns); err != nil {
		return err
	}
	for j, c := range columns {
		if err := c.finish(ctx); err != nil {
			return err
		}
		all.reports[first+j] = c.report()
		w.order.out(w.on, all.x[first+j], c.x, 1/c.rhs.Scale)
	}
	return nil
}
