package refine

import "math"

// A Goal says when to stop. A solve also stops when it can do no better.
type Goal struct {
	// Eps, if not zero, is the relative error in the energy norm that must be proved.
	Eps float64
	// Tol, if not zero, is the relative residual that must be reached.
	Tol float64
	// MaxIter, if not zero, limits the iterations for each column.
	MaxIter int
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
