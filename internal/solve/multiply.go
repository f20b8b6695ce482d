package solve

import "github.com/sddkit/sddkit/internal/kernel"

// Multiply sets y = Ax, for vectors in a's layout.
func (a *Laplacian[T]) Multiply(m *kernel.Machine[T], y, x kernel.Vectors[T]) {
	m.Residual(y, a.matrix, x, nil)
}
