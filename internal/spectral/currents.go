package spectral

import (
	"cmp"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// errNoResistors refuses what only a network of resistors has.
var errNoResistors = errors.New("the matrix is not diagonally dominant, so it is no network of resistors; give the graph itself")

// CurrentTolerance is the CurrentError that counts as right.
const CurrentTolerance = 1e-4

// Currents is Pairs, and also adds to through the current at each vertex, with one ampere between the ends of each
// pair in turn. A vertex's current is the larger of what enters and what leaves it by its edges.
//
// Unless terminals is nil, the currents are for every two of those instead, and the pairs are some of them.
// Either way it takes a solve for each vertex concerned, and the rest is superposition.
func (net *Network) Currents(through []float64, pairs []graph.Edge, terminals []int32) error {
	const loosest = 1e-6
	if net.begin(); !net.isResistive() {
		return errNoResistors
	}
	open, groups := net.settleTrivial(pairs), net.byComponent(terminals)
	linked := slices.Concat(open, links(groups))
	ends := numberEnds(net.On, linked, net.graph.N)
	store := &dropStore{on: net.On, graph: net.graph, room: net.room(), columns: make([]dropColumn, len(ends.vertices))}
	defer store.close()
	check := net.currentChecker()
	bounds, err := net.solveFromEnds(linked, ends, min(net.Eps, loosest), func(spoke *graph.Edge, x []float64, slack float64) error {
		check(spoke, x, slack)
		return store.put(ends.index(spoke.U), x)
	})
	if err != nil {
		return err
	}
	var spread spreader
	if terminals == nil {
		spread = listedPairs(through, open, ends)
	} else {
		spread = everyPair(through, groups, ends, net.components())
	}
	if err := net.addFlows(through, store, spread); err != nil {
		return err
	}
	doubtful := net.doubtful(open, bounds[:len(open)])
	return net.finish(open, net.exactly(doubtful, numberEnds(net.On, doubtful, net.graph.N), nil))
}

// room returns how many bytes of potentials may stay in memory.
func (net *Network) room() int {
	const usual = 256 << 20
	return cmp.Or(net.Room, usual)
}

// byComponent groups the terminals, with their repeats. It leaves out groups that are all one vertex.
func (net *Network) byComponent(terminals []int32) [][]int32 {
	component := net.components()
	var groups [][]int32
	for _, v := range terminals {
		if int(v) < len(component) {
			c := int(component[v])
			groups = append(groups, make([][]int32, max(0, c+1-len(groups)))...)
			groups[c] = append(groups[c], v)
		}
	}
	for c, group := range groups {
		if !slices.ContainsFunc(group, func(v int32) bool { return v != group[0] }) {
			groups[c] = nil
		}
	}
	return groups
}

// links joins the first of each group to the others.
func links(groups [][]int32) (pairs []*graph.Edge) {
	for _, group := range groups {
		for _, v := range group {
			if v != group[0] {
				pairs = append(pairs, &graph.Edge{U: group[0], V: v})
			}
		}
	}
	return pairs
}

// currentChecker returns a function that adds a spoke to CurrentError. The error in its currents is itself an electrical
// flow, so at no vertex is it more than half of all that breaks Kirchhoff's law, or than its energy allows.
func (net *Network) currentChecker() func(spoke *graph.Edge, x []float64, slack float64) {
	const enough = CurrentTolerance / 100
	g, heaviest := net.graph, slices.Max(append(degrees(net.On, net.graph), 0))
	return func(spoke *graph.Edge, x []float64, slack float64) {
		bound := math.Sqrt(heaviest) * slack / 2
		if !(bound <= enough) {
			surplus := memory.Make[float64](net.On, g.N)
			surplus[spoke.U], surplus[spoke.V] = 1, -1
			for u := range g.N {
				to, weight := g.Row(u)
				for k, v := range to {
					current := weight[k] * (x[u] - x[v])
					surplus[u], surplus[v] = surplus[u]-current, surplus[v]+current
				}
			}
			bound = min(bound, floats.Norm(surplus, 1)/2)
		}
		net.CurrentError = max(net.CurrentError, 2*bound)
	}
}

// A spreader returns the sum over the pairs of the voltage across an edge at u, given that for each end's spoke.
// It may reorder scratch, and grow it.
type spreader func(u int32, drops []float64, scratch *[]float64) float64

// listedPairs also adds what the edges do not show: half of each pair's ampere, at each of its ends.
func listedPairs(through []float64, pairs []*graph.Edge, ends *ends) spreader {
	indices := make([][2]int, len(pairs))
	for k, pair := range pairs {
		indices[k] = [2]int{ends.index(pair.U), ends.index(pair.V)}
		through[pair.U] += 0.5
		through[pair.V] += 0.5
	}
	return func(_ int32, drops []float64, _ *[]float64) (sum float64) {
		for _, pair := range indices {
			sum += math.Abs(drops[pair[0]] - drops[pair[1]])
		}
		return sum
	}
}

// everyPair is listedPairs for every two of each component's group. Sorting the drops (Brandes and Fleischer) makes k terminals cost k log k.
func everyPair(through []float64, groups [][]int32, ends *ends, component []int32) spreader {
	indices, repeats := make([][]int, len(groups)), make([]int, len(ends.vertices))
	for c, group := range groups {
		for _, v := range group {
			indices[c] = append(indices[c], ends.index(v))
			repeats[ends.index(v)]++
		}
		for _, v := range group {
			through[v] += float64(len(group)-repeats[ends.index(v)]) / 2
		}
	}
	return func(u int32, drops []float64, scratch *[]float64) float64 {
		if int(component[u]) >= len(indices) {
			return 0
		}
		own := (*scratch)[:0]
		for _, i := range indices[component[u]] {
			own = append(own, drops[i])
		}
		*scratch = own
		return sumOfDistances(own)
	}
}

// sumOfDistances adds up |a − b| over every two of the values, which it may sort.
func sumOfDistances(values []float64) (sum float64) {
	const few = 48
	if len(values) <= few {
		for i, a := range values {
			part := 0.0
			for _, b := range values[:i] {
				part += math.Abs(a - b)
			}
			sum += part
		}
		return sum
	}
	slices.Sort(values)
	for i := 1; i < len(values); i++ {
		sum += (values[i] - values[i-1]) * float64(i) * float64(len(values)-i)
	}
	return sum
}

// addFlows gives half of each edge's current to each of its ends. It takes the edges in strips, whose drops fit in the caches.
func (net *Network) addFlows(through []float64, store *dropStore, spread spreader) error {
	const dropsPerStrip, leastStrip, stripsPerBatch = 1 << 16, 512, 16
	type scratch struct{ drops, column, own []float64 }
	g, ends := net.graph, len(store.columns)
	if ends == 0 {
		return nil
	}
	strip := max(leastStrip, dropsPerStrip/ends)
	from, currents := make([]int32, strip*stripsPerBatch), make([]float64, strip*stripsPerBatch)
	var kept parallel.Scratch[scratch]
	for first, u := 0, int32(0); first < g.Edges(); first += len(from) {
		count := min(len(from), g.Edges()-first)
		for k := range count {
			for g.Start[u+1] <= first+k {
				u++
			}
			from[k] = u
		}
		errs := make([]error, parallel.Blocks(count, strip))
		parallel.ForUsing(net.On, &kept, len(errs), func(s *scratch, block int) {
			lo, hi := parallel.Span(count, strip, block)
			s.drops, s.column = memory.Resize(net.On, s.drops, (hi-lo)*ends), memory.Resize(net.On, s.column, hi-lo)
			errs[block] = store.gather(s.drops, s.column, first+lo, from[lo:hi])
			for k := lo; k < hi; k++ {
				currents[k] = g.Weight[first+k] * spread(from[k], s.drops[(k-lo)*ends:][:ends], &s.own) / 2
			}
		})
		if err := cmp.Or(errs...); err != nil {
			return err
		}
		for k, half := range currents[:count] {
			through[from[k]] += half
			through[g.To[first+k]] += half
		}
	}
	return nil
}
