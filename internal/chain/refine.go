package chain

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/kernel"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/solve"
)

// ErrIndefinite says that a matrix, which is not diagonally dominant, has a negative eigenvalue.
var ErrIndefinite = errors.New("the matrix is not positive definite")

// A Goal says when to stop. A solve also stops when it can do no better.
type Goal struct {
	// Eps, if not zero, is the relative error in the energy norm that must be proved.
	Eps float64
	// Tol, if not zero, is the relative residual that must be reached.
	Tol float64
	// MaxIter, if not zero, limits the iterations for each column.
	MaxIter int
	// Outer is "cg", "chebyshev", or empty for the plan's choice.
	Outer string
	// Warm says that x holds a first guess.
	Warm bool
	// Prove asks for an error bound even without an Eps.
	Prove bool
	// OnIteration, if not nil, gets each iteration's own estimate of the relative residual.
	OnIteration func(column, iteration int, residual float64)
}

// A Report describes one column's solution.
type Report struct {
	Iterations int
	// Residual is ‖b - Ax‖/‖b‖. It is NaN if the goal asks for nothing but a number of iterations.
	Residual float64
	// ErrorBound is a proved bound on ‖x - A⁺b‖_A/‖A⁺b‖_A, or +Inf.
	ErrorBound float64
	// Met says that Eps and Tol hold.
	Met bool
}

// room holds the vectors that columns work in.
type room struct {
	slots [kernel.Width]slot
	// These serve each column in turn. trial trades places with a slot's x.
	trial []float64
	sums  []solve.Sum
	// block holds all the columns' residuals, and then their corrections.
	block kernel.Store[float64]
	// correction is for an engine that cannot work in place.
	correction kernel.Store[float64]
}

// A slot is one column's own vectors. It needs a b only to put that in order.
type slot struct{ x, residual, b []float64 }

// leastBlock is the number of columns from which a block is quicker than one at a time.
const leastBlock = 6

// Solve solves for each column of b, projected on the range, and gives each x least norm.
// No column's result depends on the others. x may be b.
//
// It works in rounds. In each, an engine finds a correction from the true residual, perhaps in
// float32, and the corrected x is checked against the system itself.
func (s *Solver) Solve(x, b [][]float64, goal Goal) ([]Report, error) {
	key := engineKey{chebyshev: goal.Outer == "chebyshev" || (goal.Outer == "" && s.chain.Plan.Levels[0].Chebyshev)}
	if s.checker == nil {
		s.prepareChecks(&goal, s.engine(key))
		s.room.trial = memory.Raw[float64](s.on, s.graph.Free())
	}
	reports := make([]Report, 0, len(b))
	for first := 0; first < len(b); first = len(reports) {
		width := min(kernel.Width, len(b)-first)
		if width < leastBlock || !s.engine(key).blocks {
			width = 1
		}
		columns := make([]*column, width)
		for j := range columns {
			columns[j] = s.newColumn(first+j, &s.room.slots[j], x[first+j], b[first+j], &goal)
		}
		if err := s.solveTogether(columns, key); err != nil {
			return nil, err
		}
		for j, c := range columns {
			reports = append(reports, c.finish(s.on, x[first+j]))
		}
	}
	return reports, nil
}

func (s *Solver) solveTogether(columns []*column, key engineKey) error {
	rungs := []rung{planned, strongest}
	if s.engine(key).swept {
		rungs = []rung{planned, careful, strongest}
	}
	for _, key.rung = range rungs {
		for _, c := range columns {
			if c.state != finished {
				c.begin(s.on, s.engine(key), key.rung == strongest)
			}
		}
		for slices.ContainsFunc(columns, (*column).isRunning) {
			if err := s.round(s.engine(key), columns); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Solver) round(e *engine, columns []*column) error {
	var runs [kernel.Width]*solve.Run
	var residuals [kernel.Width][]float64
	for j, c := range columns {
		if c.isRunning() {
			c.aim()
			runs[j], residuals[j] = &c.run, c.residual
		}
	}
	if e.outer != nil {
		e.outer.Assign(runs)
	}
	corrections := s.corrections(e, residuals, len(columns))
	if err := s.outsideError(); err != nil {
		return err
	}
	for j, c := range columns {
		if runs[j] != nil {
			if c.run.Outcome == solve.Indefinite && s.deficit != nil {
				return ErrIndefinite
			}
			c.judge(s.on, corrections[j])
		}
	}
	return nil
}

// corrections applies an engine to the residuals of so many columns, which it may overwrite.
func (s *Solver) corrections(e *engine, residuals [kernel.Width][]float64, columns int) [kernel.Width][]float64 {
	if e.exact.Scrub(); !e.blocks {
		correction := e.exact.Fit(&s.room.correction, e.N, 1)
		e.Apply(correction, kernel.Single(residuals[0]))
		return [kernel.Width][]float64{correction.Values}
	}
	if columns == 1 {
		e.Apply(kernel.Single(residuals[0]), kernel.Single(residuals[0]))
		clear(residuals[0][e.N:]) // An infinity can leak into the end.
		return residuals
	}
	block := e.exact.Fit(&s.room.block, e.N, kernel.Width)
	kernel.Interleave(s.on, block, &residuals)
	e.Apply(block, block)
	kernel.Separate(s.on, &residuals, block)
	return residuals
}

// A quality is what a check found out about an x.
type quality struct {
	// residual is relative to b, and error to ‖x‖_A.
	residual, error float64
	// proved says that error is a bound. Otherwise it is a guess of what a proof would give.
	proved bool
}

func (q quality) bound() float64 {
	if q.proved && q.error < 1 {
		return q.error / (1 - q.error)
	}
	return math.Inf(1)
}

func (g *Goal) isMet(q quality) bool {
	return (g.Tol == 0 || q.residual <= g.Tol) && (g.Eps == 0 || q.bound() <= g.Eps)
}

// gap is the factor by which q misses the goal.
func (g *Goal) gap(q quality) float64 {
	switch {
	case g.Eps == 0:
		return q.residual
	case g.Tol == 0:
		return q.error
	}
	return max(q.residual/g.Tol, q.error/g.Eps)
}

// isOpen reports whether the goal has no measure of its own.
func (g *Goal) isOpen() bool { return g.Eps == 0 && g.Tol == 0 }
