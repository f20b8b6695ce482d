package spectral

import (
	"errors"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/refine"
)

// The ways in which a Network finds resistances.
const (
	ByElimination = "elimination"
	BySolves      = "solves"
	ByProjection  = "projection"
)

// A Network answers one question about the effective resistances of a chain's first
// graph, which CheckNetwork accepts. It takes whichever way looks cheapest.
type Network struct {
	On    *host.Host
	Chain *format.Chain
	// Eps is the relative error allowed in each resistance.
	Eps  float64
	Seed uint64
	// Room, unless zero, is how many bytes of potentials Currents may keep in memory.
	Room int
	// OnProgress, unless nil, hears how many solves are done.
	OnProgress func(done, total int)

	// Method, Solves and ErrorBound say how the answer was found, and how good it is.
	Method     string
	Solves     int
	ErrorBound float64
	// CurrentError bounds the error of each pair's part in a map of currents, in amperes.
	CurrentError float64

	// The work is done on scaled, whose weights are Chain's over 2^exponent, and whose first graph is graph.
	scaled   *format.Chain
	exponent int
	graph    *graph.Graph
	solver   *refine.Workspace
	// null is nil, unless the user's matrix is the graph's with both sides divided by it.
	null []float64
	// component numbers each vertex's, the ground included, once components has been called.
	component []int32
}

var errTooLarge = errors.New("a resistance is too large for float64 (1.8e308); scale the weights up")

func (net *Network) begin() {
	if net.scaled == nil {
		net.scaled, net.exponent = rescaled(net.On, net.Chain)
		net.graph = net.scaled.Levels[0].Graph
		if HasGround(net.Chain) && !net.graph.Ground {
			net.graph = graph.WithGround(net.On, net.graph, make([]float64, net.graph.N))
		}
		if p := net.Chain.Problem; p.Scaling != nil && p.Scaling.Columns != nil {
			_, net.null = factorsOf(p)
		}
	}
}

// HasGround reports whether some component of c's matrix is not singular. Current can leave such
// a component, so it has a ground, even if no row is dominant and so no edge leads there.
func HasGround(c *format.Chain) bool {
	g, p := c.Levels[0].Graph, c.Problem
	return g.Ground || p.Shortfall != nil && (p.Singular == 0 || slices.Contains(p.Component, -1))
}

// components numbers each vertex's component. All those that are not singular are one with the ground.
func (net *Network) components() []int32 {
	if net.component != nil {
		return net.component
	}
	g, p := net.graph, net.Chain.Problem
	if p.Shortfall == nil || !g.Ground {
		net.component, _ = graph.Components(net.On, g)
		return net.component
	}
	net.component = slices.Repeat([]int32{int32(p.Singular)}, g.N)
	for v := range g.Free() {
		switch {
		case p.Component == nil && p.Singular > 0:
			net.component[v] = 0
		case p.Component != nil && p.Component[v] >= 0:
			net.component[v] = p.Component[v]
		}
	}
	return net.component
}

// unscale takes a resistance to the user's scale.
func (net *Network) unscale(resistance *float64) error {
	if *resistance = math.Ldexp(*resistance, -net.exponent); math.IsInf(*resistance, 1) {
		return errTooLarge
	} else if !(*resistance >= 0) {
		return ErrUnresolved
	}
	return nil
}

// finish unscales the pairs, unless finding them has failed.
func (net *Network) finish(pairs []*graph.Edge, err error) error {
	for k := 0; k < len(pairs) && err == nil; k++ {
		err = net.unscale(&pairs[k].W)
	}
	return err
}

// Pairs sets each pair's W to the resistance between its ends, which is +Inf across
// components. An end is a free vertex, or one past them for the ground.
func (net *Network) Pairs(pairs []graph.Edge) error {
	net.begin()
	open := net.settleTrivial(pairs)
	ends := numberEnds(net.On, open, net.graph.N)
	return net.finish(open, net.exactly(open, ends, net.factorWithin(min(len(open), len(ends.vertices)))))
}

// Separately is Pairs, except that no pair's value depends on the others in any bit.
func (net *Network) Separately(pairs []graph.Edge) error {
	const typicalPairs = 32
	net.begin()
	open := net.settleTrivial(pairs)
	doubtful := open
	net.Method = BySolves
	if f := net.factorWithin(typicalPairs); f != nil {
		net.Method = ByElimination
		doubtful = net.doubtful(open, f.between(open, numberEnds(net.On, open, net.graph.N)))
	}
	bounds, err := net.solveEach(doubtful)
	for k, bound := range bounds {
		if bound <= net.Eps || !net.eliminateFor(doubtful[k:k+1], fullFactor) {
			net.accept(bound)
		}
	}
	return net.finish(open, err)
}

// Edges returns the graph's edges, in order, with the resistance across each as its W.
func (net *Network) Edges() (pairs []graph.Edge, err error) {
	net.begin()
	pairs = graph.EdgesOf(net.On, net.graph)
	all := net.settleTrivial(pairs)
	if !net.isResistive() {
		return pairs, net.finish(all, net.exactly(all, numberEnds(net.On, all, net.graph.N), nil))
	}
	return pairs, net.finish(all, net.withSplit(func(s *split) error { return s.edges(all) }))
}

// edges sets the resistances of all the graph's edges, in order.
func (s *split) edges(all []*graph.Edge) (err error) {
	net, g := s.net, s.net.graph
	values := s.local.acrossEdges(g)
	var bounds []float64
	if s.core != nil {
		if bounds, err = s.complete(values, func(squares []float64, y sampleBlock) { addEdgeSquares(net.On, squares, g, y) }); err != nil {
			return err
		}
	}
	for k, value := range values {
		all[k].W = value
	}
	doubtful, method := net.doubtful(all, bounds), net.Method
	err = net.exactly(doubtful, numberEnds(net.On, doubtful, g.N), nil)
	net.Method = method
	return err
}

// plainProjections returns about how many solves would find whole resistances by projection, or else by one for each vertex.
func (net *Network) plainProjections() int {
	g := net.graph
	return int(min(4*math.Log(200*float64(max(1, g.Edges())))/(net.Eps*net.Eps), float64(g.N)))
}

// split eliminates every vertex if that costs less than plainProjections.
func (net *Network) split() *split {
	f := factorizeToCore(net.On, net.graph, net.budgetFor(net.plainProjections()))
	net.Method, net.ErrorBound = ByElimination, f.rounding()
	return net.newSplit(f)
}

func addEdgeSquares(on *host.Host, squares []float64, g *graph.Graph, y sampleBlock) {
	cuts := graph.Balanced(g.Start)
	parallel.For(on, len(cuts)-1, func(span int) {
		for u := cuts[span]; u < cuts[span+1]; u++ {
			for k := g.Start[u]; k < g.Start[u+1]; k++ {
				squares[k] += squaredDistance(&y[u], &y[g.To[k]])
			}
		}
	})
}

// settleTrivial answers for a vertex with itself and for pairs across components, and returns the others.
func (net *Network) settleTrivial(pairs []graph.Edge) (open []*graph.Edge) {
	component := net.components()
	for k := range pairs {
		switch pair := &pairs[k]; {
		case pair.U == pair.V:
			pair.W = 0
		case int(max(pair.U, pair.V)) == net.graph.N || component[pair.U] != component[pair.V]:
			pair.W = math.Inf(1)
		default:
			open = append(open, pair)
		}
	}
	return open
}

// factorWithin returns the graph's exact factor if that costs less than so many solves, or else nil.
func (net *Network) factorWithin(solves int) *factor {
	if !net.isResistive() {
		return nil
	}
	return factorize(net.On, net.graph, net.budgetFor(solves))
}

// budgetFor returns the cost of so many solves, in updates of a fill edge. Its cap bounds a factor's memory.
func (net *Network) budgetFor(solves int) float64 {
	const perEntrySolved, negligible, mostSolves = 1.5, 1e6, 2000
	return negligible + perEntrySolved*float64(min(solves, mostSolves))*float64(net.graph.N+net.graph.Edges())
}

// exactly uses f unless it is nil, and else a solve for each end or for each pair, whichever
// are fewer. Pairs for which too much cancels are tried again, apart from the others.
func (net *Network) exactly(pairs []*graph.Edge, ends *ends, f *factor) error {
	if net.Method = BySolves; f != nil {
		net.Method, pairs = ByElimination, net.doubtful(pairs, f.between(pairs, ends))
		ends = numberEnds(net.On, pairs, net.graph.N)
	}
	if len(pairs) > 0 && net.isResistive() && net.isWild() {
		var err error
		if pairs, err = net.tryWild(pairs); err != nil {
			return err
		}
		ends = numberEnds(net.On, pairs, net.graph.N)
	}
	for gaining := true; gaining && len(pairs) > 0 && len(ends.vertices) <= len(pairs); {
		bounds, err := net.solveFromEnds(pairs, ends, net.solveEps(), nil)
		if err != nil {
			return err
		}
		pairs = net.doubtful(pairs, bounds)
		gaining, ends = len(bounds)-len(pairs) >= len(ends.vertices), numberEnds(net.On, pairs, net.graph.N)
	}
	bounds, err := net.solveEach(pairs)
	if doubtful := net.doubtful(pairs, bounds); len(doubtful) > 0 && !net.eliminateFor(doubtful, fullFactor) {
		net.accept(slices.Max(bounds))
	}
	return err
}

// accept counts a value's relative error in ErrorBound.
func (net *Network) accept(bound float64) { net.ErrorBound = max(net.ErrorBound, bound) }

// doubtful returns the pairs whose errors may exceed Eps, and accepts the others.
func (net *Network) doubtful(pairs []*graph.Edge, bounds []float64) (doubtful []*graph.Edge) {
	for k, bound := range bounds {
		if bound <= net.Eps {
			net.ErrorBound = max(net.ErrorBound, bound)
		} else {
			doubtful = append(doubtful, pairs[k])
		}
	}
	return doubtful
}

// ends numbers the distinct vertices of a list of pairs.
type ends struct {
	vertices []int32
	// number is one more than each vertex's index among them, or zero.
	number []int32
}

func numberEnds(on *host.Host, pairs []*graph.Edge, n int) *ends {
	e := &ends{number: memory.Make[int32](on, n)}
	for _, pair := range pairs {
		for _, v := range [2]int32{pair.U, pair.V} {
			if e.number[v] == 0 {
				e.vertices = append(e.vertices, v)
				e.number[v] = int32(len(e.vertices))
			}
		}
	}
	return e
}

func (e *ends) index(v int32) int { return int(e.number[v]) - 1 }
