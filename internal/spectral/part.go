package spectral

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/reduce"
)

// A Part is the matrix whose eigenvectors are wanted: the user's, or its largest component.
// It carries results back to the user's unknowns.
type Part struct {
	Chain *format.Chain
	// Sizes has the number of free vertices in each of the user's components.
	Sizes []int

	on *host.Host
	// problem is the user's, and inLargest has an entry for each of its free vertices.
	problem   *format.Problem
	inLargest []bool
	// vertices lists the user's free vertices that it has. It is nil if that is all of them.
	vertices []int32
	similarity
}

// NewPart returns the whole of c's matrix, or only its component with the most vertices.
func NewPart(on *host.Host, c *format.Chain, onlyLargest bool) *Part {
	component, sizes := Components(on, c.Levels[0].Graph)
	p := &Part{Chain: c, Sizes: sizes, on: on, problem: c.Problem, inLargest: make([]bool, len(component))}
	if len(sizes) > 1 {
		p.markLargest(component, onlyLargest)
	}
	p.similarity = similarityOf(c.Problem, p.vertices)
	return p
}

func (p *Part) markLargest(component []int32, onlyLargest bool) {
	largest := slices.Index(p.Sizes, slices.Max(p.Sizes))
	for v, number := range component {
		if p.inLargest[v] = int(number) == largest; p.inLargest[v] && onlyLargest {
			p.vertices = append(p.vertices, int32(v))
		}
	}
	if onlyLargest {
		p.Chain = Restrict(p.on, p.Chain, p.vertices)
	}
}

// Lowest is the package's, for the user's matrix with any scaling.
func (p *Part) Lowest(o EigenOptions) (*Spectrum, error) {
	if p.mixed && !o.Normalized {
		return nil, errMixedRows
	}
	o.rootMass = p.rootMass
	return Lowest(p.on, p.Chain, o)
}

// Whole reports whether no component is left out.
func (p *Part) Whole() bool { return p.vertices == nil }

// Disconnected reports whether the part has several components.
func (p *Part) Disconnected() bool { return p.Whole() && len(p.Sizes) > 1 }

// Unknowns lists the user's unknowns that have a vertex in the part.
func (p *Part) Unknowns() (unknowns []int32) {
	for u := range int32(p.problem.Unknowns) {
		if v := reduce.Vertex(p.problem, u); v >= 0 && (p.Whole() || p.inLargest[v]) {
			unknowns = append(unknowns, u)
		}
	}
	return unknowns
}

// Vectors consumes s, and returns the eigenvectors over all the user's unknowns, each with its first non-zero entry positive.
func (p *Part) Vectors(s *Spectrum) [][]float64 {
	columns := make([][]float64, len(s.Pairs))
	for j, pair := range s.Pairs {
		if p.back != nil {
			s.scaleVector(j, p.back)
		}
		columns[j] = oriented(reduce.FromFree(p.on, p.problem, spread(p, pair.Vector)))
	}
	return columns
}

// Cut returns the best sweep cut of any of the eigenvectors, as 0 or 1 for each of the user's
// unknowns. A Disconnected part needs no spectrum: it is cut round its largest component.
func (p *Part) Cut(s *Spectrum) (sides []float64, conductance float64) {
	side := p.inLargest
	for j := 0; !p.Disconnected() && j < len(s.Pairs); j++ {
		if high, here := Sweep(p.on, p.Chain.Levels[0].Graph, oriented(s.Potential(p.on, j))); j == 0 || here < conductance {
			side, conductance = spread(p, high), here
		}
	}
	sides = make([]float64, p.problem.Unknowns)
	for _, u := range p.Unknowns() {
		if side[reduce.Vertex(p.problem, u)] {
			sides[u] = 1
		}
	}
	return sides, conductance
}

// PairsFor returns how many eigenpairs so many clusters need, beside the null vectors.
func (p *Part) PairsFor(clusters int) int { return max(0, clusters-p.Chain.Problem.Singular) }

// Clusters returns each unknown's cluster, numbered from 0 as they first appear, or -1 outside
// the part. s has PairsFor(count) pairs, and is nil if that is none.
func (p *Part) Clusters(s *Spectrum, count int) []float64 {
	var cluster []int32
	if s == nil {
		cluster = spread(p, clusterComponents(p.on, p, count))
	} else {
		cluster = spread(p, clusterRows(p.on, s.embedding()))
	}
	numbers, number := slices.Repeat([]float64{-1}, p.problem.Unknowns), map[int32]float64{}
	for _, u := range p.Unknowns() {
		own := cluster[reduce.Vertex(p.problem, u)]
		if _, seen := number[own]; !seen {
			number[own] = float64(len(number))
		}
		numbers[u] = number[own]
	}
	return numbers
}

// spread returns values on the part's vertices as values on all the user's free vertices.
func spread[T any](p *Part, values []T) []T {
	if p.Whole() {
		return values
	}
	all := make([]T, len(p.inLargest))
	for i, v := range p.vertices {
		all[v] = values[i]
	}
	return all
}

// oriented makes x's first non-zero entry positive, and leaves no negative zero.
func oriented(x []float64) []float64 {
	sign := 1.0
	if first := slices.IndexFunc(x, func(entry float64) bool { return entry != 0 }); first >= 0 && x[first] < 0 {
		sign = -1
	}
	for v := range x {
		x[v] = sign*x[v] + 0
	}
	return x
}
