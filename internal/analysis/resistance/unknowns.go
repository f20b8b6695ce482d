package resistance

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/solve/refine"
	"github.com/sddkit/sddkit/internal/system"
)

// A Query asks about pairs of points. A point is some of the user's unknowns, in which one past the last
// is the ground. They are shorted while the point is an end of the pair in hand, and only then.
type Query struct {
	Points [][]int32
	// Pairs index Points. Answer sets each one's W to its resistance.
	Pairs []graph.Edge
	// Separately makes no pair's value depend on the others in any bit, unless there is a Map.
	Separately bool
	// Map asks for the currents, summed over the Pairs, or with Every over every two points.
	Map, Every bool
}

// Answer returns the current through each unknown, if q asks for that.
func (net *Network) Answer(q Query) (currents []float64, err error) {
	net.begin()
	points := net.verticesOf(q.Points)
	var through []float64
	if q.Map {
		through = memory.Make[float64](net.On, net.graph.N)
	}
	// These index q.Pairs: those of two single vertices, and those with a region of several.
	var singles, regions []int
	for k, pair := range q.Pairs {
		a, b := len(points[pair.U]), len(points[pair.V])
		switch {
		case a == 1 && b == 1:
			singles = append(singles, k)
		case a == 0 || b == 0:
			q.Pairs[k].W = math.Inf(1)
		default:
			regions = append(regions, k)
		}
	}
	if err := net.answerSingles(through, q, points, singles); err != nil {
		return nil, err
	}
	for i, k := range regions {
		pair := &q.Pairs[k]
		pair.W, err = net.betweenRegions(through, points[pair.U], points[pair.V])
		if err != nil {
			return nil, err
		}
		net.reportProgress(i+1, len(regions))
	}
	net.Method = cmp.Or(net.Method, BySolves)
	return net.overUnknowns(through), nil
}

// verticesOf returns each point's distinct vertices.
func (net *Network) verticesOf(points [][]int32) [][]int32 {
	vertices := make([][]int32, len(points))
	for i, unknowns := range points {
		for _, u := range unknowns {
			vertices[i] = append(vertices[i], net.vertexOf(u))
		}
		slices.Sort(vertices[i])
		vertices[i] = slices.Compact(vertices[i])
	}
	return vertices
}

// answerSingles answers for the listed pairs of q, whose points are single vertices.
// If the map is for every two points, it adds the currents between all such points.
func (net *Network) answerSingles(through []float64, q Query, points [][]int32, listed []int) error {
	var terminals []int32
	for _, point := range points {
		if len(point) == 1 && q.Map && q.Every {
			terminals = append(terminals, point[0])
		}
	}
	if len(listed)+len(terminals) == 0 {
		return nil
	}
	pairs := make([]graph.Edge, len(listed))
	for i, k := range listed {
		pairs[i] = graph.Edge{U: points[q.Pairs[k].U][0], V: points[q.Pairs[k].V][0]}
	}
	err := net.answerVertices(through, pairs, terminals, q.Separately)
	for i, k := range listed {
		q.Pairs[k].W = pairs[i].W
	}
	return err
}

// answerVertices answers for pairs of vertices. through is nil without a map.
func (net *Network) answerVertices(through []float64, pairs []graph.Edge, terminals []int32, separately bool) error {
	switch {
	case through != nil:
		return net.Currents(through, pairs, terminals)
	case separately:
		return net.Separately(pairs)
	}
	return net.Pairs(pairs)
}

// betweenRegions answers for two sets of vertices, in a network of its own in which each is merged into its first.
func (net *Network) betweenRegions(through []float64, a, b []int32) (resistance float64, err error) {
	into := graph.Identity(net.On, net.graph.N)
	for _, v := range a {
		into[v] = a[0]
	}
	for _, v := range b {
		if into[v] == a[0] {
			// The regions overlap.
			return 0, nil
		}
		into[v] = b[0]
	}
	merged := contract(net.On, net.Chain.Levels[0].Graph, into)
	own := &Network{On: net.On, Chain: refine.Bare(net.On, merged), Eps: net.Eps, Seed: net.Seed}
	pair := []graph.Edge{{U: a[0], V: b[0]}}
	var currents []float64
	if through != nil {
		currents = memory.Make[float64](net.On, merged.N)
	}
	err = own.answerVertices(currents, pair, nil, false)
	for v := range through {
		through[v] += currents[into[v]]
	}
	net.Method = cmp.Or(net.Method, own.Method)
	net.Solves += own.Solves
	net.accept(own.ErrorBound)
	net.CurrentError = max(net.CurrentError, own.CurrentError)
	return pair[0].W, err
}

// contract moves each vertex's edges to the vertex that it goes into. The ground becomes a vertex like any other.
func contract(on *host.Host, g *graph.Graph, into []int32) *graph.Graph {
	return graph.Rewritten(on, g, g.N, false, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				edges = append(edges, graph.Edge{U: into[u], V: into[v], W: weight[k]})
			}
		}
		return edges
	})
}

// overUnknowns returns the value of each unknown's vertex, or nil for nil.
func (net *Network) overUnknowns(values []float64) []float64 {
	p := net.Chain.Problem
	if values == nil || p.Boundary == nil {
		return values[:min(len(values), p.Unknowns)]
	}
	byUnknown := memory.Make[float64](net.On, p.Unknowns)
	for u := range byUnknown {
		v := net.vertexOf(int32(u))
		if int(v) < len(values) {
			byUnknown[u] = values[v]
		}
	}
	return byUnknown
}

// vertexOf returns an unknown's vertex in the first graph. That of a fixed one is the ground.
func (net *Network) vertexOf(unknown int32) int32 {
	p := net.Chain.Problem
	if int(unknown) < p.Unknowns {
		if v := system.Vertex(p, unknown); v >= 0 {
			return v
		}
	}
	return int32(net.graph.Free())
}
