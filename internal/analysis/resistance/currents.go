package resistance

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/sddkit/sddkit/internal/analysis"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Currents is Pairs, and also adds to through the current at each vertex, with one ampere between the ends of each
// pair in turn. A vertex's current is the larger of what enters and what leaves it by its edges.
//
// Unless terminals is nil, the currents are for every two of those instead, and the pairs are some of them.
// Either way it takes a solve for each vertex concerned, and the rest is superposition.
func (net *Network) Currents(through []float64, pairs []graph.Edge, terminals []int32) error {
	net.begin()
	if !net.isResistive() {
		return errNoResistors
	}
	open := net.settleTrivial(pairs)
	groups := net.byComponent(terminals)
	linked := slices.Concat(open, links(groups))
	ends := net.endsOf(linked)
	store := newDropStore(net.On, net.graph, len(ends.vertices), cmp.Or(net.Room, usualRoom))
	defer store.close()
	currentError := net.currentErrorBound()
	bounds, err := net.superpose(linked, ends, min(net.Eps, currentEps), func(spoke *graph.Edge, x []float64, energyError float64) error {
		// A pair has two spokes.
		net.CurrentError = max(net.CurrentError, 2*currentError(spoke, x, energyError))
		return store.put(ends.index(spoke.U), x)
	})
	if err != nil {
		return err
	}
	var sum dropSum
	if terminals == nil {
		sum = listedPairs(through, open, ends)
	} else {
		sum = everyPair(through, groups, ends, net.components())
	}
	if err := net.addFlows(through, store, sum); err != nil {
		return err
	}
	net.Method = BySolves
	if err := net.settlePairs(net.doubtful(open, bounds[:len(open)])); err != nil {
		return err
	}
	return net.unscalePairs(open)
}

// byComponent groups the terminals, with their repeats. It leaves out groups that are all one vertex.
func (net *Network) byComponent(terminals []int32) [][]int32 {
	component := net.components()
	groups := make([][]int32, net.componentCount())
	for _, v := range terminals {
		if int(v) < len(component) {
			groups[component[v]] = append(groups[component[v]], v)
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

// currentErrorBound returns a function that bounds the error of a spoke's current at any vertex. That error is itself an
// electrical flow, so it is no more than its energy allows, and no more than half of all that breaks Kirchhoff's law.
func (net *Network) currentErrorBound() func(spoke *graph.Edge, x []float64, energyError float64) float64 {
	largestDegree := slices.Max(append(analysis.Degrees(net.On, net.graph), 0))
	return func(spoke *graph.Edge, x []float64, energyError float64) float64 {
		bound := math.Sqrt(largestDegree) * energyError / 2
		if bound <= enoughCurrentError {
			return bound
		}
		surplus := memory.Make[float64](net.On, net.graph.N)
		surplus[spoke.U] = 1
		surplus[spoke.V] = -1
		analysis.EachEdge(net.graph, func(_ int, u, v int32, w float64) {
			current := w * (x[u] - x[v])
			surplus[u] -= current
			surplus[v] += current
		})
		return min(bound, floats.Norm(surplus, 1)/2)
	}
}

// A dropSum adds up, over the pairs, the magnitude of the voltage across an edge at the vertex u.
// drops has that voltage for each end's spoke. The function may use scratch, and grow it.
type dropSum func(u int32, drops []float64, scratch *[]float64) float64

// listedPairs returns the dropSum of some pairs. It also adds to through what
// the edges do not show: half of each pair's ampere, at each of its ends.
func listedPairs(through []float64, pairs []*graph.Edge, ends *ends) dropSum {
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
func everyPair(through []float64, groups [][]int32, ends *ends, component []int32) dropSum {
	indices := make([][]int, len(groups))
	repeats := make([]int, len(ends.vertices))
	for c, group := range groups {
		for _, v := range group {
			indices[c] = append(indices[c], ends.index(v))
			repeats[ends.index(v)]++
		}
		for _, v := range group {
			others := len(group) - repeats[ends.index(v)]
			through[v] += float64(others) / 2
		}
	}
	return func(u int32, drops []float64, scratch *[]float64) float64 {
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
	if len(values) <= mostUnsorted {
		for i, a := range values {
			part := 0.0
			for _, b := range values[:i] {
				part += math.Abs(a - b)
			}
			sum += part
		}
		return sum
	}
	// Each gap between neighbours counts for every pair that spans it.
	slices.Sort(values)
	for i := 1; i < len(values); i++ {
		sum += (values[i] - values[i-1]) * float64(i) * float64(len(values)-i)
	}
	return sum
}

// addFlows gives half of each edge's current to each of its ends. It takes the edges in strips, whose drops fit in the caches.
func (net *Network) addFlows(through []float64, store *dropStore, sum dropSum) error {
	type scratch struct{ drops, column, own []float64 }
	g := net.graph
	width := len(store.columns)
	if width == 0 {
		return nil
	}
	strip := max(leastStrip, dropsPerStrip/width)
	batch := strip * stripsPerBatch
	// from has the lower end of each edge in the batch, and halves has half of its current.
	from := make([]int32, batch)
	halves := make([]float64, batch)
	var scratches parallel.Scratch[scratch]
	u := int32(0)
	for first := 0; first < g.Edges(); first += batch {
		count := min(batch, g.Edges()-first)
		for k := range count {
			for g.Start[u+1] <= first+k {
				u++
			}
			from[k] = u
		}
		errs := make([]error, parallel.Blocks(count, strip))
		parallel.ForUsing(net.On, &scratches, len(errs), func(s *scratch, block int) {
			lo, hi := parallel.Span(count, strip, block)
			s.drops = memory.Resize(net.On, s.drops, (hi-lo)*width)
			s.column = memory.Resize(net.On, s.column, hi-lo)
			errs[block] = store.gather(s.drops, s.column, first+lo, from[lo:hi])
			for k := lo; k < hi; k++ {
				drops := s.drops[(k-lo)*width:][:width]
				halves[k] = g.Weight[first+k] * sum(from[k], drops, &s.own) / 2
			}
		})
		if err := cmp.Or(errs...); err != nil {
			return err
		}
		for k, half := range halves[:count] {
			through[from[k]] += half
			through[g.To[first+k]] += half
		}
	}
	return nil
}
