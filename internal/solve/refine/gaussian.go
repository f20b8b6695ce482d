package refine

import (
	"context"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
)

// A Gaussian has the determinant of a system, its inverse's diagonal, and draws. Its vectors are in the caller's order.
type Gaussian struct {
	*cholesky.Gaussian
	order order
}

// Gaussian takes the system's complete factor, which it makes if no solve has, whatever that costs. The result is about
// the matrix with its rows and columns scaled as the user's are.
func (s *Solver) Gaussian(ctx context.Context, on *host.Host) (Gaussian, error) {
	return s.gaussian.Get(ctx, func() (Gaussian, error) {
		factor, err := s.factoring.factor(ctx, on)
		if err != nil {
			return Gaussian{}, s.order.inCallers(err)
		}
		g, err := factor.NewGaussian(on, s.factoring.matrix.Matrix(s.system.Graph(on)), s.system.Rows, magnitudes(s.system.Columns))
		return Gaussian{g, s.order}, err
	})
}

// magnitudes drops the signs that a skew has a system's columns carry.
func magnitudes(values []float64) []float64 {
	values = slices.Clone(values)
	for i, value := range values {
		values[i] = math.Abs(value)
	}
	return values
}

// Variances returns the diagonal of the pseudoinverse.
func (g Gaussian) Variances(ctx context.Context, on *host.Host) ([]float64, error) {
	variances, err := g.Gaussian.Variances(ctx, on)
	if err == nil {
		g.order.out(on, variances, slices.Clone(variances), 1)
	}
	return variances, err
}

// Draw turns each column of independent standard normal numbers into a draw.
func (g Gaussian) Draw(ctx context.Context, on *host.Host, columns [][]float64) error {
	err := g.Gaussian.Draw(ctx, on, columns)
	for j := 0; j < len(columns) && g.order != nil; j++ {
		g.order.out(on, columns[j], slices.Clone(columns[j]), 1)
	}
	return err
}
