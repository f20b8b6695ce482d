package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A subspace is where Davidson looks for eigenvectors, by the Rayleigh-Ritz method. It is orthogonal to the null space.
type subspace struct {
	op *operator
	pool
	// basis is orthonormal, and projection is the operator in it.
	basis, projection [][]float64
	// weights are the projection's eigenvectors, lowest first. They give the Ritz vectors in terms of the basis.
	weights [][]float64
}

// extend takes over borrowed columns, adds what is new in them, and reports whether anything was.
func (s *subspace) extend(directions [][]float64) bool {
	old := len(s.basis)
	s.op.deflate(directions)
	removed := tall.RemoveSpan(s.on, directions, s.basis)
	for j, z := range directions {
		if s.orthonormalize(z, old, removed[j]) {
			s.basis = append(s.basis, z)
		} else {
			s.giveBack(z)
		}
	}
	s.project(old)
	return len(s.basis) > old
}

// orthonormalize makes z a unit vector orthogonal to the basis, and reports whether anything was left of it.
// A pass against the vectors before first has been made, and removed a part of the given length.
func (s *subspace) orthonormalize(z []float64, first int, removed float64) (independent bool) {
	column := [][]float64{z}
	if first < len(s.basis) {
		removed = math.Hypot(removed, tall.RemoveSpan(s.on, column, s.basis[first:])[0])
	}
	if len(s.basis) == s.op.rank() {
		return false
	}
	// Whenever a pass removes most of the column, what is left needs another.
	for range gramSchmidtPasses {
		length := tall.Norm(s.on, z)
		if length > removed {
			parallel.Scale(s.on, z, z, 1/length)
			return true
		}
		removed = tall.RemoveSpan(s.on, column, s.basis)[0]
		s.op.deflate(column)
	}
	return false
}

// project brings the projection and its eigenvectors up to date for the basis from first on.
func (s *subspace) project(first int) {
	s.projection = s.projection[:first]
	for first < len(s.basis) {
		images := s.borrow(min(analysis.BlockWidth, len(s.basis)-first))
		for j, image := range images {
			s.op.multiply(image, s.basis[first+j])
		}
		for _, row := range tall.Products(s.on, images, s.basis[:first+len(images)]) {
			// The projection is symmetric, so the new row is its new column too.
			for i := range first {
				s.projection[i] = append(s.projection[i][:first], row[i])
			}
			s.projection = append(s.projection, row[:first+1])
			first++
		}
		s.giveBack(images...)
	}
	s.weights = jacobiEigenvectors(s.on, s.projection)
}

// restart shrinks the subspace to its lowest Ritz vectors and the given further
// combinations of the basis, which may leave out its last vectors.
func (s *subspace) restart(lowest int, further [][]float64) {
	kept := slices.Clone(s.weights[:min(lowest, len(s.basis))])
	for _, short := range further {
		weights := make([]float64, len(s.basis))
		copy(weights, short)
		for range 2 {
			for _, other := range kept {
				floats.AddScaled(weights, -floats.Dot(weights, other), other)
			}
		}
		length := floats.Norm(weights, 2)
		if length > newDirection {
			floats.Scale(1/length, weights)
			kept = append(kept, weights)
		}
	}
	tall.Combine(s.on, s.basis[:len(kept)], s.basis, kept)
	s.giveBack(s.basis[len(kept):]...)
	s.basis = s.basis[:len(kept)]
	// Projecting afresh forgets the rounding errors of the rough vectors that have gone.
	s.project(0)
}

// takeRitzVectors returns the lowest Ritz vectors, which overwrite the basis.
func (s *subspace) takeRitzVectors(count int) [][]float64 {
	vectors := s.basis[:count]
	tall.Combine(s.on, vectors, s.basis, s.weights[:count])
	for _, vector := range vectors {
		tall.Normalize(s.on, vector)
	}
	return vectors
}
