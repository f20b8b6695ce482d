// Package sparse holds a user's matrix or graph as it was read, before anything is decided about it.
package sparse

import (
	"math"

	"github.com/sddkit/sddkit/format"
)

// A Matrix is a square matrix, or a graph that stands for its Laplacian, with the user's boundary conditions.
type Matrix struct {
	// Problem has the size, the labels and the reading flags.
	Problem *format.Problem
	// Graph has the negatives of the entries above the diagonal. It may have a ground only if Diagonal is nil.
	Graph *format.Graph
	// Lower has the negatives of their mirrors, in the order of the graph's edges. It is nil
	// for a matrix that is symmetric to the last bit. Otherwise either of a pair may be zero.
	Lower []float64
	// Diagonal is nil for a graph.
	Diagonal []float64
	Rounding Rounding
	// Remainder and Skew are as in a format.Problem, for a graph that was made of a matrix. They are nil for any other.
	Remainder, Skew []float64

	// Ground is each unknown's further conductance to the ground, or nil.
	Ground []float64
	// Shorts, Fixed and Values are as in a format.Boundary.
	Shorts, Fixed []int32
	Values        [][]float64
}

// Rounding says how many digits a file kept of its numbers. The zero value is for float64, and for whole numbers.
type Rounding struct {
	// Digits, if not zero, is the length of the longest mantissa.
	Digits int
	// Place, if not zero, is the value of the last decimal place, where all numbers end in the same one.
	Place float64
	// Single says that the numbers were stored as float32.
	Single bool
}

// LastPlace returns the value of the last place that is printed of a number, or zero if it was not printed.
func (r Rounding) LastPlace(a float64) float64 {
	if r.Digits == 0 || a == 0 {
		return r.Place
	}
	leading := int(math.Floor(math.Log10(math.Abs(a))))
	return max(r.Place, math.Pow10(leading+1-r.Digits))
}
