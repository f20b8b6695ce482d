package resistance

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// Pairs sets each pair's W to the resistance between its ends, which is +Inf across
// components. An end is a free vertex, or one past them for the ground.
func (net *Network) Pairs(pairs []graph.Edge) error {
	net.begin()
	open := net.settleTrivial(pairs)
	solves := min(len(open), len(net.endsOf(open).vertices))
	doubtful := net.tryFactor(open, net.factorWithin(solves))
	if err := net.settlePairs(doubtful); err != nil {
		return err
	}
	return net.unscalePairs(open)
}

// Separately is Pairs, except that no pair's value depends on the others in any bit.
func (net *Network) Separately(pairs []graph.Edge) error {
	net.begin()
	open := net.settleTrivial(pairs)
	doubtful := net.tryFactor(open, net.factorWithin(typicalPairs))
	bounds, err := net.solveEach(doubtful)
	if err != nil {
		return err
	}
	for k, bound := range bounds {
		if bound <= net.Eps || !net.eliminateFor(doubtful[k:k+1], lastResort) {
			net.accept(bound)
		}
	}
	return net.unscalePairs(open)
}

// settleTrivial answers for a vertex with itself and for pairs across components, and returns the others.
func (net *Network) settleTrivial(pairs []graph.Edge) (open []*graph.Edge) {
	component := net.components()
	for k := range pairs {
		pair := &pairs[k]
		missingGround := int(max(pair.U, pair.V)) == net.graph.N
		switch {
		case pair.U == pair.V:
			pair.W = 0
		case missingGround || component[pair.U] != component[pair.V]:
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
	return completeFactor(net.On, net.graph, net.budgetFor(solves))
}

// tryFactor finds the pairs from f, unless that is nil, and sets Method. It returns the pairs that are still in doubt.
func (net *Network) tryFactor(pairs []*graph.Edge, f *factor) []*graph.Edge {
	if f == nil {
		net.Method = BySolves
		return pairs
	}
	net.Method = ByElimination
	return net.doubtful(pairs, pairsByColumns(net.On, f, pairs, net.endsOf(pairs)))
}

// settlePairs takes a solve for each end or for each pair, whichever are fewer.
// Pairs that are left in doubt get a solve of their own, and then a factor.
func (net *Network) settlePairs(pairs []*graph.Edge) (err error) {
	if len(pairs) > 0 && net.isResistive() && net.isWild() {
		pairs, err = net.tryWild(pairs)
		if err != nil {
			return err
		}
	}
	pairs, err = net.trySuperposition(pairs)
	if err != nil {
		return err
	}
	bounds, err := net.solveEach(pairs)
	if err != nil {
		return err
	}
	doubtful := net.doubtful(pairs, bounds)
	if len(doubtful) > 0 && !net.eliminateFor(doubtful, lastResort) {
		net.accept(slices.Max(bounds))
	}
	return nil
}

// trySuperposition takes a solve for each end, if those are no more than the pairs. The pairs for which too much
// cancels are tried again, with hubs of their own, while each solve settles a pair. It returns those still in doubt.
func (net *Network) trySuperposition(pairs []*graph.Edge) ([]*graph.Edge, error) {
	for len(pairs) > 0 {
		ends := net.endsOf(pairs)
		if len(ends.vertices) > len(pairs) {
			break
		}
		bounds, err := net.superpose(pairs, ends, net.solveEps(), nil)
		if err != nil {
			return nil, err
		}
		pairs = net.doubtful(pairs, bounds)
		settled := len(bounds) - len(pairs)
		if settled < len(ends.vertices) {
			break
		}
	}
	return pairs, nil
}

// ends numbers the distinct vertices of a list of pairs.
type ends struct {
	vertices []int32
	// number is one more than each vertex's index among them, or zero.
	number []int32
}

func (net *Network) endsOf(pairs []*graph.Edge) *ends {
	e := &ends{number: memory.Make[int32](net.On, net.graph.N)}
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
