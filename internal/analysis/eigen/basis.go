package eigen

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis/tall"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// This file builds the basis of a round of Lanczos, with full reorthogonalization.

// startBasis begins with an empty basis, and a random block to come.
func (l *lanczos) startBasis() {
	l.basis = nil
	l.projection = nil
	l.recent = 0
	l.setNext(l.draw(l.width))
}

// draw returns borrowed columns with new random entries.
func (l *lanczos) draw(count int) [][]float64 {
	l.draws++
	return l.borrowRandom(count, l.Seed, l.draws)
}

// step moves the next block into the basis, and reports whether its image is finite.
func (l *lanczos) step() bool {
	first := len(l.basis)
	images := l.borrow(len(l.next))
	l.transform.apply(images, l.next)
	l.basis = append(l.basis, l.next...)
	for j, coefficients := range tall.Orthogonalize(l.on, images, l.basis[l.recent:]) {
		sum := floats.Sum(coefficients)
		if math.IsNaN(sum) || math.IsInf(sum, 0) {
			return false
		}
		row := make([]float64, first+j+1)
		copy(row[l.recent:], coefficients)
		l.projection = append(l.projection, row)
	}
	l.recent = first
	l.iterations++
	l.setNext(images)
	return true
}

// setNext makes the next block from borrowed columns, by a QR factorization whose R is the coupling.
// A random column stands in for each that adds nothing.
func (l *lanczos) setNext(columns [][]float64) {
	lengths := l.deflateBlock(columns)
	l.next = nil
	l.coupling = tall.New(l.on, len(columns), len(columns))
	// losses has how far each column of the block may be from orthogonal, in roundings.
	var losses []float64
	for j, column := range columns {
		coupling := l.coupling[j]
		copy(coupling, tall.Orthogonalize(l.on, columns[j:j+1], l.next)[0])
		if len(l.found)+len(l.basis)+len(l.next) >= l.op.rank() {
			l.giveBack(column)
			continue
		}
		length := tall.Norm(l.on, column)
		loss := lengths[j]
		for i, earlier := range losses {
			loss += earlier * math.Abs(coupling[i])
		}
		loss /= length
		if !(loss <= mostLoss) {
			length = l.reorthogonalize(column)
			loss = 1
		}
		coupling[len(l.next)] = length
		if length == 0 {
			l.giveBack(column)
			column = l.draw(1)[0]
			length = l.reorthogonalize(column)
		}
		parallel.Scale(l.on, column, column, 1/length)
		l.next = append(l.next, column)
		losses = append(losses, loss)
	}
}

// deflateBlock makes the columns orthogonal to the basis too, and returns each one's length before its last pass.
func (l *lanczos) deflateBlock(columns [][]float64) (lengths []float64) {
	for _, column := range columns {
		lengths = append(lengths, tall.Norm(l.on, column))
	}
	l.deflate(columns, l.basis)
	for j, column := range columns {
		// A pass that removes much leaves rounding errors that are large beside the rest.
		left := tall.Norm(l.on, column)
		if left < lengths[j]/2 {
			lengths[j] = left
			l.deflate(columns[j:j+1], l.basis)
		}
	}
	return lengths
}

// deflate takes from the columns the null space, the locked vectors and the given others.
func (l *lanczos) deflate(columns, others [][]float64) {
	others = slices.Clip(others)
	for _, pair := range l.found {
		others = append(others, pair.Vector)
	}
	l.op.deflate(columns)
	tall.Orthogonalize(l.on, columns, others)
}

// deflateOne takes the null space and the locked vectors from x.
func (l *lanczos) deflateOne(x []float64) { l.deflate([][]float64{x}, nil) }

// reorthogonalize deflates a column until a pass removes little. It returns the length left, or zero if that never happens.
func (l *lanczos) reorthogonalize(column []float64) float64 {
	before := tall.Norm(l.on, column)
	for range gramSchmidtPasses {
		l.deflate([][]float64{column}, slices.Concat(l.basis, l.next))
		length := tall.Norm(l.on, column)
		if length > max(before/2, leastLength) {
			return length
		}
		before = length
	}
	return 0
}

// restart shrinks the basis to the Ritz vectors of the given values.
func (l *lanczos) restart(values []float64, weights [][]float64) {
	kept := len(values)
	tall.Combine(l.on, l.basis[:kept], l.basis, weights[:kept])
	l.giveBack(l.basis[kept:]...)
	l.basis = l.basis[:kept]
	l.recent = 0
	l.projection = nil
	for j, value := range values {
		row := make([]float64, j+1)
		row[j] = value
		l.projection = append(l.projection, row)
	}
}
