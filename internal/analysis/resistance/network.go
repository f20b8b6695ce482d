// Package resistance finds effective resistances: between pairs of vertices, across all edges, and summed at each
// vertex. It also maps the currents between pairs.
//
// It has three ways. Exact elimination suits graphs with little fill, solves a few pairs, and random projection
// many values at low accuracy. Each value comes with a bound on its error, and one that is in doubt is found another way.
package resistance

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/solve/policy"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/stages/cholesky"
	"github.com/sddkit/sddkit/internal/system"
)

// The ways in which a Network finds resistances.
const (
	ByElimination = "elimination"
	BySolves      = "solves"
	ByProjection  = "projection"
)

// A Network answers one question about the effective resistances of a chain's first
// graph, which Check accepts. It takes whichever way looks cheapest.
type Network struct {
	On    *host.Host
	Chain *format.Chain
	// Eps is the relative error allowed in each resistance.
	Eps  float64
	Seed uint64
	// Room, unless zero, is how many bytes of potentials Currents may keep in memory.
	Room int
	// OnProgress, unless nil, is told how many solves are done.
	OnProgress func(done, total int)

	// Method, Solves and ErrorBound say how the answer was found, and how good it is.
	Method     string
	Solves     int
	ErrorBound float64
	// CurrentError bounds the error of each pair's part in a map of currents, in amperes.
	CurrentError float64

	// The work is done on scaled, whose weights are Chain's over 2^exponent.
	scaled   *format.Chain
	exponent int
	// graph is scaled's first, with a ground if HasGround says so.
	graph  *graph.Graph
	solver *refine.Workspace
	// scaling is nil, unless the user's matrix is Z⁻¹AZ⁻¹ for the graph's A. Then it is Z's diagonal.
	scaling []float64
	// component is the result of components, once that has been called.
	component []int32
}

var (
	errScaledRows = errors.New("its rows are scaled, which leaves it unsymmetric, and the unit of resistance unknown; give the symmetric Laplacian")
	errSigned     = errors.New("positive entries off the diagonal are not resistors; if they are a graph's weights, say --graph")
	// errNoResistors refuses what only a network of resistors has.
	errNoResistors = errors.New("the matrix is not diagonally dominant, so it is no network of resistors; give the graph itself")
	errTooLarge    = errors.New("a resistance is too large for float64 (1.8e308); scale the weights up")
)

// Check refuses a matrix for which a Network has no answers. Positive entries
// off the diagonal pass where they take dominance away, as a cotangent Laplacian's do.
func Check(on *host.Host, c *format.Chain) error {
	if !system.IsSymmetric(c.Problem) {
		return errScaledRows
	}
	dominant := c.Problem.Shortfall == nil
	if c.Problem.Flipped != nil || dominant && analysis.Signed(on, c) {
		return errSigned
	}
	return nil
}

// HasGround reports whether some component of c's matrix is not singular. Current can leave such
// a component, so it has a ground, even if no row is dominant and so no edge leads there.
func HasGround(c *format.Chain) bool {
	p := c.Problem
	someNonsingular := p.Singular == 0 || slices.Contains(p.Component, -1)
	return c.Levels[0].Graph.Ground || p.Shortfall != nil && someNonsingular
}

// begin sets the network up, unless that has been done.
func (net *Network) begin() {
	if net.scaled != nil {
		return
	}
	net.scaled, net.exponent = analysis.Rescaled(net.On, net.Chain)
	net.graph = net.scaled.Levels[0].Graph
	if HasGround(net.Chain) && !net.graph.Ground {
		net.graph = graph.WithGround(net.On, net.graph, make([]float64, net.graph.N))
	}
	p := net.Chain.Problem
	if p.Scaling != nil && p.Scaling.Columns != nil {
		_, net.scaling = analysis.ScalingFactors(p)
	}
}

// isResistive reports whether the user's matrix is that of the graph, so that more than solves can be used on it.
func (net *Network) isResistive() bool {
	return net.Chain.Problem.Shortfall == nil && net.scaling == nil
}

// components numbers each vertex's component. All those that are not singular are one with the ground.
func (net *Network) components() []int32 {
	if net.component != nil {
		return net.component
	}
	p := net.Chain.Problem
	if p.Shortfall == nil || !net.graph.Ground {
		net.component, _ = graph.Components(net.On, net.graph)
		return net.component
	}
	net.component = slices.Repeat([]int32{int32(p.Singular)}, net.graph.N)
	for v := range net.graph.Free() {
		if c := singularComponent(p, v); c >= 0 {
			net.component[v] = c
		}
	}
	return net.component
}

// singularComponent returns a free vertex's, or -1.
func singularComponent(p *format.Problem, v int) int32 {
	switch {
	case p.Singular == 0:
		return -1
	case p.Component == nil:
		return 0
	}
	return p.Component[v]
}

// budgetFor returns the limit on a factor that saves so many solves.
func (net *Network) budgetFor(solves int) cholesky.Limit {
	size := net.graph.N + net.graph.Edges()
	solveTime := iterationsPerSolve * policy.IterationTime(size, net.Chain.Problem.Shortfall != nil)
	return cholesky.Limit{Entries: mostFill*size + analysis.LargestFactor, Time: negligibleTime + float64(solves)*solveTime}
}

// lastResort is the limit on a factor where solves fall short.
var lastResort = cholesky.Limit{Entries: analysis.LargestFactor}

// accept counts a value's relative error in ErrorBound.
func (net *Network) accept(bound float64) { net.ErrorBound = max(net.ErrorBound, bound) }

// doubtful returns the pairs whose errors may exceed Eps, and accepts the others.
func (net *Network) doubtful(pairs []*graph.Edge, bounds []float64) (doubtful []*graph.Edge) {
	for k, bound := range bounds {
		if bound <= net.Eps {
			net.accept(bound)
		} else {
			doubtful = append(doubtful, pairs[k])
		}
	}
	return doubtful
}

// unscale takes a resistance to the user's scale.
func (net *Network) unscale(resistance *float64) error {
	*resistance = math.Ldexp(*resistance, -net.exponent)
	switch {
	case math.IsInf(*resistance, 1):
		return errTooLarge
	case !(*resistance >= 0):
		return analysis.ErrUnresolved
	}
	return nil
}

func (net *Network) unscalePairs(pairs []*graph.Edge) error {
	for _, pair := range pairs {
		if err := net.unscale(&pair.W); err != nil {
			return err
		}
	}
	return nil
}

func (net *Network) reportProgress(done, total int) {
	if net.OnProgress != nil {
		net.OnProgress(done, total)
	}
}
