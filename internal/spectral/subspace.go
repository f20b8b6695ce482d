package spectral

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/parallel"
)

// A subspace is where eigenvectors are looked for. It is orthogonal to the null space.
type subspace struct {
	pool
	// basis is orthonormal, and projection is the operator in it.
	basis, projection [][]float64
	// values and weights are the projection's eigenvalues and eigenvectors, lowest first.
	values  []float64
	weights [][]float64
}

// extend takes over borrowed columns, adds what is new in them, and reports whether anything was.
func (s *subspace) extend(directions [][]float64) bool {
	old := len(s.basis)
	s.op.deflate(directions)
	removed := removeSpan(s.op.on, directions, s.basis)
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

// orthonormalize finishes a column that has lost a part of the given length to the first
// vectors of the basis. Whenever a pass removes most of it, what is left needs another.
func (s *subspace) orthonormalize(z []float64, first int, removed float64) (independent bool) {
	const passes = 3
	column := [][]float64{z}
	if first < len(s.basis) {
		removed = math.Hypot(removed, removeSpan(s.op.on, column, s.basis[first:])[0])
	}
	if len(s.basis) == s.op.rank() {
		return false
	}
	for range passes {
		if length := norm(s.op.on, z); length > removed {
			parallel.Scale(s.op.on, z, z, 1/length)
			return true
		}
		removed = removeSpan(s.op.on, column, s.basis)[0]
		s.op.deflate(column)
	}
	return false
}

// project brings the projection and its eigenvectors up to date for the basis from first on.
func (s *subspace) project(first int) {
	s.projection = s.projection[:first]
	for first < len(s.basis) {
		images := s.borrow(min(blockWidth, len(s.basis)-first))
		for j, image := range images {
			s.op.multiply(image, s.basis[first+j])
		}
		for _, row := range products(s.op.on, images, s.basis[:first+len(images)]) {
			for i := range first {
				s.projection[i] = append(s.projection[i][:first], row[i])
			}
			s.projection = append(s.projection, row[:first+1])
			first++
		}
		s.giveBack(images...)
	}
	s.values, s.weights = diagonalize(s.op.on, s.projection)
}

// restart shrinks the subspace to its lowest Ritz vectors and the given further
// combinations of the basis, which may leave out its last vectors.
func (s *subspace) restart(lowest int, further [][]float64) {
	const independent = 1e-12
	kept := slices.Clone(s.weights[:min(lowest, len(s.basis))])
	for _, short := range further {
		weights := make([]float64, len(s.basis))
		copy(weights, short)
		for range 2 {
			for _, other := range kept {
				floats.AddScaled(weights, -floats.Dot(weights, other), other)
			}
		}
		if length := floats.Norm(weights, 2); length > independent {
			floats.Scale(1/length, weights)
			kept = append(kept, weights)
		}
	}
	combine(s.op.on, s.basis[:len(kept)], s.basis, kept)
	s.giveBack(s.basis[len(kept):]...)
	s.basis = s.basis[:len(kept)]
	// Projecting afresh forgets the rounding errors of the rough vectors that have gone.
	s.project(0)
}
