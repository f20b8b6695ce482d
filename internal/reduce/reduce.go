// Package reduce turns a user's system into the first graph of a chain, and carries
// vectors between the two.
package reduce

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// A System is a symmetric matrix or a graph as it was read. Reduce consumes it.
type System struct {
	// Problem has the size, the labels and the reading flags; Reduce fills in the rest.
	Problem *format.Problem
	// Graph has the negatives of the entries off the diagonal. It may have a ground
	// only if Diagonal is nil.
	Graph *graph.Graph
	// Diagonal is nil for a graph, which stands for its Laplacian.
	Diagonal []float64
	// Symmetrized, if not nil, is the matrix, and stands in for those two.
	Symmetrized *Symmetrized
	// Rounding bounds the error with which a matrix's entries were printed.
	Rounding Rounding
	// Compensate allows any deficit of the diagonal.
	Compensate bool
	// Solve, if not nil, looks for the null vectors of such a matrix.
	Solve Solver
	// Ground is each unknown's further conductance to the ground, or nil.
	Ground []float64
	// Shorts, Fixed and Values are as in a format.Boundary.
	Shorts, Fixed []int32
	Values        [][]float64

	// exactExcess, if not nil, is each row's, to more digits than Diagonal would give.
	exactExcess []float64
}

// Rounding says that an entry a is off by at most the larger of Relative·|a| and Absolute.
type Rounding struct{ Relative, Absolute float64 }

// A Log takes messages for the user.
type Log interface {
	Notice(format string, args ...any)
	Warn(format string, args ...any)
}

// A Namer names unknowns in messages.
type Namer interface{ Name(unknown int) string }

// ErrOverflow refuses a graph whose weighted degrees are not all finite.
var ErrOverflow = errors.New("the weights at one vertex add up to more than float64 holds (1.8e308); scale them down")

// Reduce returns the chain whose only graph stands for s.
func Reduce(on *host.Host, s *System, names Namer, log Log) (*format.Chain, error) {
	p, userFixed := s.Problem, len(s.Fixed) > 0
	g, d, parts, err := s.split(on, names, log)
	if err != nil {
		return nil, err
	}
	d.excess = addExcess(d.excess, s.Ground)
	if len(s.Shorts)+len(s.Fixed) > 0 {
		p.Boundary = s.boundary(on, g, d.excess)
		if err := CheckValues(on, p, s.Values, names); err != nil {
			return nil, err
		}
		g, d = applyBoundary(on, p.Boundary, g, d)
		parts = nil
	}
	if parts == nil {
		parts = findComponents(on, g)
	}
	if err := parts.checkDefinite(p, d.excess, names); err != nil {
		return nil, err
	}
	chain, err := finish(on, p, g, d, parts)
	if err == nil && userFixed {
		warnOfFloating(p, names, log)
	}
	return chain, err
}

// split returns s as a graph without a ground and the rest of its diagonal, and the components if it had to find them.
func (s *System) split(on *host.Host, names Namer, log Log) (g *graph.Graph, d diagonal, parts *components, err error) {
	if s.Symmetrized != nil {
		if err := s.adopt(s.Symmetrized, names, log); err != nil {
			return nil, d, nil, err
		}
	}
	if s.Diagonal == nil {
		g, d.excess = withoutGround(on, s.Graph)
		return g, d, nil, nil
	}
	d, parts, err = s.judge(on, names, log)
	if err == nil && s.Compensate && s.Problem.Scaling == nil && s.Ground == nil && len(s.Shorts)+len(s.Fixed) == 0 {
		s.denormalize(on, d, parts, log)
	}
	return s.Graph, d, parts, err
}

// Bare returns the chain whose only graph stands for the matrix of g, which it consumes.
func Bare(on *host.Host, g *graph.Graph) (*format.Chain, error) {
	g, excess := withoutGround(on, g)
	return finish(on, &format.Problem{Unknowns: g.N}, g, diagonal{excess: excess}, findComponents(on, g))
}

// finish flips g's signs, grounds it, and describes the result in p.
func finish(on *host.Host, p *format.Problem, g *graph.Graph, d diagonal, parts *components) (*format.Chain, error) {
	p.Flipped = parts.flipped
	flipEdges(on, g, p.Flipped)
	p.Component, p.Singular = parts.singular(on, g, d.excess)
	p.Shortfall, p.Remainder = takeDeficit(on, d.excess), regularPart(p, d.remainder)
	if slices.ContainsFunc(d.excess, nonZero) {
		g = graph.WithGround(on, g, d.excess)
	}
	if overflows(on, g) {
		return nil, ErrOverflow
	}
	return &format.Chain{Problem: p, Levels: []format.Level{{Graph: g}}}, nil
}

// regularPart clears a remainder on p's singular components, and returns nil if none is left.
func regularPart(p *format.Problem, remainder []float64) []float64 {
	for v := range remainder {
		if p.Singular > 0 && (p.Component == nil || p.Component[v] >= 0) {
			remainder[v] = 0
		}
	}
	if !slices.ContainsFunc(remainder, nonZero) {
		return nil
	}
	return remainder
}

func notFinite(x float64) bool { return !(math.Abs(x) <= math.MaxFloat64) }
func nonZero(x float64) bool   { return x != 0 }
func negative(x float64) bool  { return x < 0 }

// withoutGround undoes graph.WithGround. The excess is nil if g has no ground.
func withoutGround(on *host.Host, g *graph.Graph) (*graph.Graph, []float64) {
	if !g.Ground {
		return g, nil
	}
	free := g.Free()
	excess, weight := memory.Make[float64](on, free), slices.Clone(g.Weight)
	parallel.Range(on, free, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			if last := g.Start[u+1] - 1; last >= g.Start[u] && int(g.To[last]) == free {
				excess[u], weight[last] = weight[last], 0
			}
		}
	})
	h := graph.Reweighted(on, g, weight)
	h.N, h.Ground, h.Start = free, false, h.Start[:free+1]
	return h, excess
}

// addExcess returns the sum of two vectors, of which either may be nil, in the place of one.
func addExcess(sum, more []float64) []float64 {
	if sum == nil {
		return more
	}
	for u, w := range more {
		sum[u] += w
	}
	return sum
}

// takeDeficit moves the negative part of excess to a vector of its own, which is nil if there is none.
func takeDeficit(on *host.Host, excess []float64) []float64 {
	if !slices.ContainsFunc(excess, negative) {
		return nil
	}
	deficit := memory.Make[float64](on, len(excess))
	for u, e := range excess {
		if e < 0 {
			deficit[u], excess[u] = -e, 0
		}
	}
	return deficit
}

// overflows reports whether a weighted degree of g is not finite.
func overflows(on *host.Host, g *graph.Graph) bool {
	if graph.Survey(on, g).Most*float64(g.N) < math.MaxFloat64 {
		return false
	}
	for u, sum := range lowerSums(on, g) {
		if !(rowExcess(g, u, 0, sum) >= -math.MaxFloat64) {
			return true
		}
	}
	return false
}

func negate(on *host.Host, x []float64) { parallel.Scale(on, x, x, -1) }
