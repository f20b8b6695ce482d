package spectral

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/reduce"
	"github.com/sddkit/sddkit/internal/refine"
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
	points, terminals := net.placePoints(q)
	var through []float64
	if q.Map {
		through = memory.Make[float64](net.On, net.graph.N)
	}
	var plain []graph.Edge
	var places, wide []int
	for k, pair := range q.Pairs {
		switch a, b := points[pair.U], points[pair.V]; {
		case len(a) == 1 && len(b) == 1:
			plain, places = append(plain, graph.Edge{U: a[0], V: b[0]}), append(places, k)
		case len(a) == 0 || len(b) == 0:
			q.Pairs[k].W = math.Inf(1)
		default:
			wide = append(wide, k)
		}
	}
	if len(plain)+len(terminals) > 0 {
		err = net.answerPlain(through, plain, terminals, q.Separately)
	}
	for i, k := range places {
		q.Pairs[k].W = plain[i].W
	}
	for i := 0; i < len(wide) && err == nil; i++ {
		pair := &q.Pairs[wide[i]]
		if pair.W, err = net.betweenRegions(through, points[pair.U], points[pair.V]); net.OnProgress != nil {
			net.OnProgress(i+1, len(wide))
		}
	}
	net.Method = cmp.Or(net.Method, BySolves)
	return net.overUnknowns(through), err
}

// placePoints returns each point's distinct vertices, and if the map is for every two points, those that are one vertex.
func (net *Network) placePoints(q Query) (points [][]int32, terminals []int32) {
	points = make([][]int32, len(q.Points))
	for i, unknowns := range q.Points {
		for _, u := range unknowns {
			points[i] = append(points[i], net.vertexOf(u))
		}
		slices.Sort(points[i])
		if points[i] = slices.Compact(points[i]); len(points[i]) == 1 && q.Map && q.Every {
			terminals = append(terminals, points[i][0])
		}
	}
	return points, terminals
}

// answerPlain is for pairs of vertices. through is nil without a map.
func (net *Network) answerPlain(through []float64, pairs []graph.Edge, terminals []int32, separately bool) error {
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
	g, into := net.Chain.Levels[0].Graph, memory.Raw[int32](net.On, net.graph.N)
	for v := range into {
		into[v] = int32(v)
	}
	for _, v := range a {
		into[v] = a[0]
	}
	for _, v := range b {
		if into[v] == a[0] {
			return 0, nil
		}
		into[v] = b[0]
	}
	merged := graph.Rewritten(net.On, g, g.N, false, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				edges = append(edges, graph.Edge{U: into[u], V: into[v], W: weight[k]})
			}
		}
		return edges
	})
	own, pair := &Network{On: net.On, Chain: refine.Bare(net.On, merged), Eps: net.Eps, Seed: net.Seed}, []graph.Edge{{U: a[0], V: b[0]}}
	var currents []float64
	if through != nil {
		currents = memory.Make[float64](net.On, g.N)
	}
	err = own.answerPlain(currents, pair, nil, false)
	for v := range through {
		through[v] += currents[into[v]]
	}
	net.Method, net.Solves = cmp.Or(net.Method, own.Method), net.Solves+own.Solves
	net.ErrorBound, net.CurrentError = max(net.ErrorBound, own.ErrorBound), max(net.CurrentError, own.CurrentError)
	return pair[0].W, err
}

// overUnknowns returns each unknown's vertex's value, or nil for nil.
func (net *Network) overUnknowns(values []float64) []float64 {
	p := net.Chain.Problem
	if values == nil || p.Boundary == nil {
		return values[:min(len(values), p.Unknowns)]
	}
	spread := memory.Make[float64](net.On, p.Unknowns)
	for u := range spread {
		if v := net.vertexOf(int32(u)); int(v) < len(values) {
			spread[u] = values[v]
		}
	}
	return spread
}

// vertexOf returns an unknown's vertex in the first graph. A held one is the ground.
func (net *Network) vertexOf(unknown int32) int32 {
	if p := net.Chain.Problem; int(unknown) < p.Unknowns {
		if v := reduce.Vertex(p, unknown); v >= 0 {
			return v
		}
	}
	return int32(net.Chain.Levels[0].Graph.Free())
}

// FosterSum adds up weight times resistance over the result of Edges. By Foster's theorem,
// that is the number of vertices less the number of components.
func (net *Network) FosterSum(edges []graph.Edge) (sum float64) {
	for k, edge := range edges {
		sum += net.Chain.Levels[0].Graph.Weight[k] * edge.W
	}
	return sum
}
