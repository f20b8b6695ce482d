// Package null has the null space of a matrix that is singular on some of its components, each with one null vector.
package null

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/comm"
	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A Basis lists the null vectors, whose supports do not overlap.
type Basis struct {
	// Count is the number of singular components that reach this rank.
	Count int
	// Component is each row's, or -1. It is nil if there is none, or if one holds all the rows.
	Component []int32
	// Entries has each row's entry in its null vector, or is nil for ones.
	Entries []float64
}

// Of returns a row's component, or -1.
func (b *Basis) Of(row int) int {
	if b.Component == nil {
		return b.Count - 1
	}
	return int(b.Component[row])
}

func (b *Basis) entry(row int) float64 {
	if b.Entries == nil {
		return 1
	}
	return b.Entries[row]
}

// A Space is the span of a basis. Goroutines can share it. Across ranks, its methods that take a host are collective.
type Space struct {
	Basis
	rows   int
	groups comm.Groups
	// anywhere says that some rank has a component.
	anywhere bool
	// sizes has each component's number of rows, and squares its null vector's squared norm.
	sizes, squares []float64
}

// New returns the space of a matrix with so many rows, all on this machine.
func New(on *host.Host, basis Basis, rows int) *Space {
	return Shared(on, basis, rows, comm.Alone{}, comm.Alone{})
}

// Shared is New for one rank's rows. groups are the basis's components.
func Shared(on *host.Host, basis Basis, rows int, ranks comm.Comm, groups comm.Groups) *Space {
	s := &Space{Basis: basis, rows: rows, groups: groups, anywhere: comm.Any(ranks, basis.Count > 0)}
	s.sizes = s.count(on)
	s.squares = s.sizes
	if comm.Any(ranks, basis.Entries != nil) {
		s.squares = values(s.totals(on, func(lo, hi int) (sum dd.Sum) {
			for row := lo; row < hi; row++ {
				sum = sum.Plus(float64(s.entry(row) * s.entry(row)))
			}
			return sum
		}))
	}
	return s
}

// OfGraph finds the components that have neither a ground nor a negative edge. Their null vectors are constant.
func OfGraph(on *host.Host, g *graph.Graph) Basis {
	const regular = -1
	component, count := graph.Components(on, g)
	number := make([]int32, count)
	if g.Ground {
		number[component[g.N-1]] = regular
	}
	for k, w := range g.Weight {
		if w < 0 {
			number[component[g.To[k]]] = regular
		}
	}
	var basis Basis
	for c := range number {
		if number[c] != regular {
			number[c] = int32(basis.Count)
			basis.Count++
		}
	}
	if basis.Count > 0 && count > 1 {
		basis.Component = component[:g.Free()]
		for v, c := range basis.Component {
			basis.Component[v] = number[c]
		}
	}
	return basis
}

// IsAny reports whether the matrix is singular, on any rank.
func (s *Space) IsAny() bool { return s.anywhere }

// Coefficients returns those of scale·x along the null vectors. For constant vectors they are the components' means.
func (s *Space) Coefficients(on *host.Host, x []float64, scale float64) []dd.Sum {
	coefficients := s.products(on, x, scale)
	for c := range coefficients {
		coefficients[c] = coefficients[c].Over(s.squares[c])
	}
	return coefficients
}

// Subtract takes a combination of the null vectors from x, whose first entry is that of row first.
func (s *Space) Subtract(x []float64, first int, coefficients []dd.Sum) {
	if s.Count == 0 {
		return
	}
	if s.Component == nil && s.Entries == nil {
		mean := coefficients[0].Value()
		for i := range x {
			x[i] -= mean
		}
		return
	}
	for i := range x {
		if c := s.Of(first + i); c >= 0 {
			x[i] -= float64(s.entry(first+i) * coefficients[c].Value())
		}
	}
}

// ProjectExactly is Project on sums, which start as x. Where the null vectors' entries have been rounded, the slacks allow for that.
func (s *Space) ProjectExactly(on *host.Host, sums []dd.Sum, x []float64) {
	const roundings = 4
	coefficients, magnitudes := s.Coefficients(on, x, 1), s.magnitudes(on, x)
	for row := range x {
		if c := s.Of(row); c >= 0 {
			entry := s.entry(row)
			sums[row] = sums[row].PlusProduct(-entry, coefficients[c].Hi).PlusSmall(-entry * coefficients[c].Lo)
			sums[row].Slack += roundings * math.Abs(entry) * magnitudes[c] / s.squares[c]
		}
	}
}

// Project makes x orthogonal to the null space.
func (s *Space) Project(on *host.Host, x []float64) {
	if !s.anywhere {
		return
	}
	coefficients := s.Coefficients(on, x, 1)
	parallel.Range(on, len(x), func(lo, hi int) { s.Subtract(x[lo:hi], lo, coefficients) })
}

// An Imbalance is a component on which a vector is not orthogonal to the null vector.
type Imbalance struct {
	Component, Rows int
	// Product is the inner product of the two.
	Product float64
}

// Imbalance finds this rank's first component on which b's product with the null vector is
// more than a share of the magnitudes of its terms.
func (s *Space) Imbalance(on *host.Host, b []float64, share float64) (_ Imbalance, found bool) {
	products := values(s.products(on, b, 1))
	norms := s.magnitudes(on, b)
	for c, product := range products {
		if math.Abs(product) > share*norms[c] {
			return Imbalance{c, int(s.sizes[c]), product}, true
		}
	}
	return Imbalance{}, false
}

func values(sums []dd.Sum) []float64 {
	rounded := make([]float64, len(sums))
	for i, sum := range sums {
		rounded[i] = sum.Value()
	}
	return rounded
}
