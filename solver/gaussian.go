package solver

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/sddkit/sddkit/internal/base/host"
)

// These take the exact factor, which the first of them makes unless the solver has it. They fail with [ErrFill] if that would
// not fit. They also fail if A is not dominant, and so near to singular that rounding would leave the result in doubt.

// LogDet returns the natural logarithm of the product of A's eigenvalues, without the zeros and without their signs.
func (s *Solver) LogDet(ctx context.Context) (float64, error) {
	on := new(host.Host)
	defer s.startThreads(on)()
	logDet, err := s.system.LogDet(ctx, on)
	return logDet, respell(err)
}

// InverseDiagonal returns the diagonal of A's inverse, or of its pseudoinverse. It takes about as long as the factor.
func (s *Solver) InverseDiagonal(ctx context.Context) ([]float64, error) {
	on := new(host.Host)
	defer s.startThreads(on)()
	diagonal, err := s.system.InverseDiagonal(ctx, on)
	return diagonal, respell(err)
}

// Sample returns so many independent draws from the normal distribution whose mean is zero, and whose covariance
// is A's inverse or pseudoinverse. A must be symmetric.
func (s *Solver) Sample(ctx context.Context, count int, source rand.Source) ([][]float64, error) {
	if count < 0 {
		return nil, errors.New("the number of draws cannot be negative")
	}
	normal := rand.New(source)
	noise := make([][]float64, count)
	for j := range noise {
		noise[j] = make([]float64, s.Len())
		for u := range noise[j] {
			noise[j][u] = normal.NormFloat64()
		}
	}
	on := new(host.Host)
	defer s.startThreads(on)()
	draws, err := s.system.Draw(ctx, on, noise)
	return draws, respell(err)
}
