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

// A slot is the vectors that one column of a block works in.
type slot struct{ residual, correction, trial []float64 }

// Solve solves for each column of b, projected on the range, and gives each x least norm.
// No column's result depends on the others.
//
// It works in rounds. In each, an engine finds a correction from the true residual, perhaps in
// float32, and the corrected x is checked against the system itself.
func (s *Solver) Solve(x, b [][]float64, goal Goal) ([]Report, error) {
	if s.checker == nil {
		s.checker = solve.NewChecker(s.graph, s.shortfall, s.null, s.weights.Unit())
	}
	key := engineKey{chebyshev: goal.Outer == "chebyshev" || (goal.Outer == "" && s.chain.Plan.Levels[0].Chebyshev)}
	width := s.engine(key).width
	for n := s.graph.Free(); len(s.slots) < min(len(b), width); {
		s.slots = append(s.slots, &slot{kernel.NewVector[float64](n), kernel.NewVector[float64](n), memory.Raw[float64](n)})
	}
	reports := make([]Report, 0, len(b))
	for first := 0; first < len(b); first += width {
		var block []*column
		for j := first; j < min(len(b), first+width); j++ {
			block = append(block, s.newColumn(j, j-first, x[j], b[j], &goal))
		}
		if err := s.solveBlock(block, key); err != nil {
			return nil, err
		}
		for _, c := range block {
			reports = append(reports, c.finish())
		}
	}
	return reports, nil
}

func (s *Solver) solveBlock(block []*column, key engineKey) error {
	for _, key.strongest = range []bool{false, true} {
		going := slices.DeleteFunc(slices.Clone(block), func(c *column) bool { return c.state == finished })
		if len(going) == 0 {
			break
		}
		e := s.engine(key)
		for _, c := range going {
			c.begin(e, key.strongest)
		}
		for {
			if going = slices.DeleteFunc(going, func(c *column) bool { return c.state != running }); len(going) == 0 {
				break
			}
			if err := s.round(e, going); err != nil {
				return err
			}
		}
	}
	return nil
}

func (s *Solver) round(e *engine, going []*column) error {
	var runs []*solve.Run
	var corrections, residuals kernel.Vectors[float64]
	for _, c := range going {
		c.aim()
		runs, corrections, residuals = append(runs, &c.run), append(corrections, c.correction), append(residuals, c.residual)
	}
	if e.outer != nil {
		e.outer.Assign(runs)
	}
	e.Apply(corrections, residuals)
	if err := s.outsideError(); err != nil {
		return err
	}
	for _, c := range going {
		if c.run.Outcome == solve.Indefinite && s.shortfall != nil {
			return ErrIndefinite
		}
		c.judge()
	}
	return nil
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
