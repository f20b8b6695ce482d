package cholesky

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
)

// A nullSpace is what a factor knows of its matrix's.
type nullSpace struct {
	// singular and component are the matrix's: the null vectors that are constant on a component.
	singular  int
	component []int32
	// found is an orthonormal basis, by position, of the others that the factorization came upon.
	found [][]float64
	// logVolume is the logarithm of the squared volume that those spanned when each was 1 at its pivot.
	logVolume float64
	// isApproximate says that some are null only within rounding. isDoubtful says
	// that the entries show no rounding either, so that the eigenvalue is real, however small.
	isApproximate, isDoubtful bool
}

// componentOf returns a vertex's singular component, or -1.
func (n *nullSpace) componentOf(v int32) int {
	if n.component == nil {
		return n.singular - 1
	}
	return int(n.component[v])
}

// HasExactNullVectors reports whether the factor has found null vectors, and all are so in exact arithmetic too.
func (f *Factor) HasExactNullVectors() bool { return f.null.found != nil && !f.null.isApproximate }

// addNullVectors takes those of some zero pivots, by position.
func (f *Factor) addNullVectors(on *host.Host, vectors [][]float64, p *pivoting, ordered *graph.Graph) {
	w := f.NewWorkspace(on, 1)
	for _, z := range vectors {
		// Iterative refinement leaves z with no error but its own rounding, whose energy is far below that of the matrix's.
		for range nullRefinements {
			correction := w.Vectors(1)
			copy(correction, p.product(ordered, z))
			w.substitute()
			floats.Sub(z, correction)
		}
		if math.Abs(floats.Dot(z, p.product(ordered, z))) > exactNull*p.sizeOf(z) {
			f.null.isApproximate = true
		}
		f.removeMeans(z)
		removeAlong(f.null.found, z, 0, 1)
		removeAlong(f.null.found, z, 0, 1) // Once more takes out what rounding left.
		length := floats.Norm(z, 2)
		floats.Scale(1/length, z)
		f.null.logVolume += 2 * math.Log(length)
		f.null.found = append(f.null.found, z)
	}
	f.null.isDoubtful = f.null.isApproximate && graph.Survey(on, ordered).Short
}

// removeMeans makes z orthogonal to the constants on the singular components.
func (f *Factor) removeMeans(z []float64) {
	ones := slices.Repeat([]float64{1}, len(z))
	for k, mean := range f.along(ones, z) {
		z[k] -= mean
	}
}

// along returns, at each position in a singular component, x's coefficient along the part of z that lies in that component.
func (f *Factor) along(z, x []float64) []float64 {
	products := f.componentSums(func(k int) float64 { return z[k] * x[k] })
	squares := f.componentSums(func(k int) float64 { return z[k] * z[k] })
	coefficients := make([]float64, len(x))
	for k, v := range f.Order {
		if c := f.null.componentOf(v); c >= 0 {
			coefficients[k] = products[c] / squares[c]
		}
	}
	return coefficients
}

// componentSums adds up a term for each position, over each singular component.
func (f *Factor) componentSums(term func(position int) float64) []float64 {
	sums := make([]dd.Sum, f.null.singular)
	for k, v := range f.Order {
		if c := f.null.componentOf(v); c >= 0 {
			sums[c] = sums[c].Plus(term(k))
		}
	}
	values := make([]float64, len(sums))
	for c, sum := range sums {
		values[c] = sum.Value()
	}
	return values
}

// removeAlong takes out of one of some interleaved vectors its parts along an orthonormal basis.
func removeAlong(basis [][]float64, x []float64, vector, vectors int) {
	for _, z := range basis {
		along := 0.0
		for k, value := range z {
			along += value * x[k*vectors+vector]
		}
		for k, value := range z {
			x[k*vectors+vector] -= along * value
		}
	}
}

// RemoveNullVectors takes those that the factor has found out of x, which goes by vertex.
func (f *Factor) RemoveNullVectors(x []float64) {
	ordered := f.byPosition(x)
	removeAlong(f.null.found, ordered, 0, 1)
	copy(x, f.byVertex(ordered))
}

// IsInRange reports whether b, which goes by vertex, is orthogonal to the null vectors that the factor has found.
// Each product is held against its own terms, so that a penalty's huge entries cannot hide it.
func (f *Factor) IsInRange(b []float64) bool {
	for _, z := range f.null.found {
		var product, magnitudes float64
		for k, v := range f.Order {
			product += z[k] * b[v]
			magnitudes += math.Abs(z[k] * b[v])
		}
		if !(math.Abs(product) <= outsideRange*magnitudes) {
			return false
		}
	}
	return true
}

// byPosition puts values in the factor's order. Nil stands for ones.
func (f *Factor) byPosition(values []float64) []float64 {
	ordered := slices.Repeat([]float64{1}, len(f.Order))
	for k, v := range f.Order[:min(len(f.Order), len(values))] {
		ordered[k] = values[v]
	}
	return ordered
}

func (f *Factor) byVertex(ordered []float64) []float64 {
	values := make([]float64, len(f.Order))
	for k, v := range f.Order {
		values[v] = ordered[k]
	}
	return values
}
