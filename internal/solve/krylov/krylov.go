// Package krylov has flexible conjugate gradients, the Chebyshev iteration and Lanczos's estimates.
// They see vectors only through operators and a Space, so they do not know where the rows are.
package krylov

import "github.com/sddkit/sddkit/internal/solve/kernel"

// An Operator sets z to about A⁺r, and leaves r as it is.
type Operator[T kernel.Real] interface {
	Apply(z, r kernel.Vectors[T])
}

// A Space makes vectors and has their inner product. The methods are as a kernel.Backend's.
type Space[T kernel.Real] interface {
	Fit(s *kernel.Store[T], width int) kernel.Vectors[T]
	Scrub()
	Dot(u, v kernel.Vectors[T]) kernel.PerVector
	Axpby(y kernel.Vectors[T], a kernel.PerVector, u kernel.Vectors[T], c kernel.PerVector, v kernel.Vectors[T])
	Advance(x kernel.Vectors[float64], a kernel.PerVector, p, r kernel.Vectors[T], c kernel.PerVector, q kernel.Vectors[T]) kernel.PerVector
	Narrow(y kernel.Vectors[T], scales kernel.PerVector, b, x kernel.Vectors[float64])
}

// Local is the Space of vectors of N values that lie in this process.
type Local[T kernel.Real] struct {
	*kernel.Backend[T]
	N int
}

// Fit implements Space.
func (l Local[T]) Fit(s *kernel.Store[T], width int) kernel.Vectors[T] {
	return l.Backend.Fit(s, l.N, width)
}

// A Matrix is the A of a system.
type Matrix[T kernel.Real] interface {
	// Product sets y = Ax, and returns the inner products of x with y and with b.
	Product(y, x, b kernel.Vectors[T]) (xy, xb kernel.PerVector)
	// Residual sets y = b - Ax, or y = Ax if b is absent.
	Residual(y, x, b kernel.Vectors[T])
}

// A Form is a preconditioned system as conjugate gradients see it, perhaps in other variables than its own.
type Form[T kernel.Real] interface {
	// Transform takes residuals to the form's variables, and returns their norms over their new norms.
	Transform(r kernel.Vectors[T]) kernel.PerVector
	Precondition(z, r kernel.Vectors[T])
	// Product sets q to the image of the direction p, and returns the products of p with q and with r.
	// move is the change in the solution that p stands for: p itself, or spare.
	Product(q, p, r, spare kernel.Vectors[T]) (move kernel.Vectors[T], pq, pr kernel.PerVector)
}

// A System is a matrix and its preconditioner. It is a Form in its own variables.
type System[T kernel.Real] struct {
	A Matrix[T]
	M Operator[T]
}

// Transform implements Form.
func (System[T]) Transform(kernel.Vectors[T]) kernel.PerVector { return ones }

// Precondition implements Form.
func (s System[T]) Precondition(z, r kernel.Vectors[T]) { s.M.Apply(z, r) }

// Product implements Form.
func (s System[T]) Product(q, p, r, _ kernel.Vectors[T]) (move kernel.Vectors[T], pq, pr kernel.PerVector) {
	pq, pr = s.A.Product(q, p, r)
	return p, pq, pr
}

var ones, zeros = kernel.Same(1), kernel.Same(0)
