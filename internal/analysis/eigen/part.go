package eigen

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/system"
)

// A Part is the matrix whose eigenvectors are wanted: the user's, or its largest component.
// It carries results back to the user's unknowns.
type Part struct {
	Chain *format.Chain
	// Sizes has the number of free vertices in each of the user's components.
	Sizes []int
	// Problem is the user's.
	Problem *format.Problem
	// InLargest marks the user's free vertices that are in the largest component, if there are several.
	InLargest []bool

	on *host.Host
	// vertices lists the user's free vertices that the part has. It is nil if that is all of them.
	vertices []int32
	// mass is each of the part's vertices', or nil.
	mass []float64
	similarity
}

// NewPart returns the whole of c's matrix, or only its component with the most vertices.
func NewPart(on *host.Host, c *format.Chain, onlyLargest bool) *Part {
	component, sizes := analysis.Components(on, c.Levels[0].Graph)
	p := &Part{Chain: c, Sizes: sizes, Problem: c.Problem, InLargest: make([]bool, len(component)), on: on}
	if len(sizes) > 1 {
		largest := p.markLargest(component)
		if onlyLargest {
			p.vertices = largest
			p.Chain = restrict(on, c, largest)
		}
	}
	p.similarity = similarityOf(c.Problem, p.vertices)
	return p
}

// markLargest sets InLargest, and returns the vertices that it marks.
func (p *Part) markLargest(component []int32) (vertices []int32) {
	largest := int32(slices.Index(p.Sizes, slices.Max(p.Sizes)))
	for v, c := range component {
		if c == largest {
			p.InLargest[v] = true
			vertices = append(vertices, int32(v))
		}
	}
	return vertices
}

var errMixedRows = errors.New("its rows are scaled by factors of both signs, so its eigenvalues have both signs too; negate the rows whose diagonal is negative")

// Lowest finds the part's lowest eigenpairs, allowing for any scaling of the user's matrix.
func (p *Part) Lowest(o Options) (*Spectrum, error) {
	if p.mixedSigns && !o.Normalized {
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
	for u := range int32(p.Problem.Unknowns) {
		v := system.Vertex(p.Problem, u)
		if v >= 0 && (p.Whole() || p.InLargest[v]) {
			unknowns = append(unknowns, u)
		}
	}
	return unknowns
}

// Vectors returns the eigenvectors over all the user's unknowns, each with its first non-zero
// entry positive. It overwrites s's vectors, and raises its errors if the user's scaling magnifies them.
func (p *Part) Vectors(s *Spectrum) [][]float64 {
	columns := make([][]float64, len(s.Pairs))
	for j, pair := range s.Pairs {
		if p.toUser != nil {
			s.scaleVector(j, p.toUser)
		}
		if p.mass != nil {
			p.normalizeByMass(pair.Vector)
		}
		columns[j] = Orient(system.FromFree(p.on, p.Problem, Extend(p, pair.Vector)))
	}
	return columns
}

// Extend returns values on the part's vertices as values on all the user's free vertices, with zeros for the others.
func Extend[T any](p *Part, values []T) []T {
	if p.Whole() {
		return values
	}
	all := make([]T, len(p.InLargest))
	for i, v := range p.vertices {
		all[v] = values[i]
	}
	return all
}

// restrict returns the one-level chain of one component of c's matrix, given by its free
// vertices in ascending order.
func restrict(on *host.Host, c *format.Chain, vertices []int32) *format.Chain {
	g := c.Levels[0].Graph
	problem := restrictProblem(c.Problem, vertices)
	number := memory.Make[int32](on, g.Free()+1)
	for i, v := range vertices {
		number[v] = int32(i)
	}
	number[g.Free()] = int32(len(vertices))
	var edges []graph.Edge
	for _, u := range vertices {
		to, weight := g.Row(int(u))
		for k, v := range to {
			edges = append(edges, graph.Edge{U: number[u], V: number[v], W: weight[k]})
		}
	}
	n := len(vertices)
	ground := g.Ground && problem.Singular == 0
	if ground {
		n++
	}
	return &format.Chain{Problem: problem, Levels: []format.Level{{Graph: graph.FromEdges(on, n, ground, edges)}}}
}

func restrictProblem(p *format.Problem, vertices []int32) *format.Problem {
	part := &format.Problem{Unknowns: len(vertices)}
	if p.Singular > 0 && (p.Component == nil || p.Component[vertices[0]] >= 0) {
		part.Singular = 1
	}
	if p.Shortfall != nil && slices.ContainsFunc(vertices, func(v int32) bool { return p.Shortfall[v] != 0 }) {
		part.Shortfall = gather(p.Shortfall, vertices)
	}
	return part
}

func gather(values []float64, indices []int32) []float64 {
	picked := make([]float64, len(indices))
	for i, index := range indices {
		picked[i] = values[index]
	}
	return picked
}

// A similarity makes the user's matrix R·A·C⁻¹ symmetric: it is T·(M^-½·A·M^-½)·T⁻¹, for M = C/R and T = (R·C)^½.
type similarity struct {
	// rootMass and toUser are the diagonals of M^½ and T, or nil for ones.
	rootMass, toUser []float64
	// mixedSigns says that the rows' factors differ in sign, which leaves the matrix with eigenvalues of both signs.
	mixedSigns bool
}

// similarityOf returns the similarity on some free vertices, or on all if that is nil.
func similarityOf(p *format.Problem, vertices []int32) (s similarity) {
	rows, columns := analysis.ScalingFactors(p)
	if rows != nil && vertices != nil {
		rows = gather(rows, vertices)
		columns = gather(columns, vertices)
	}
	for v, row := range rows {
		r := math.Sqrt(math.Abs(row))
		c := math.Sqrt(columns[v])
		s.rootMass = append(s.rootMass, c/r)
		s.toUser = append(s.toUser, r*c)
		if (row < 0) != (rows[0] < 0) {
			s.mixedSigns = true
		}
	}
	return s
}
