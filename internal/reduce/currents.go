package reduce

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
)

// Currents are those of one solution.
type Currents struct {
	// Values has the current from U to V in each of a circuit's edges. They obey Kirchhoff's current law.
	Values []float64
	// Error bounds that of any one, if no weight is negative. Accurate says that it is as small as was asked.
	Error    float64
	Accurate bool
}

// Currents returns those for the user's solution x of the user's right-hand side b, to a tolerance relative to the largest.
//
// The differences of x lose the current of any edge that is far heavier than those in series with it. So the drops are refined:
// solve overwrites r.B, the currents that are left over, with the potentials that carry them off.
func (c *Circuit) Currents(x, b []float64, tolerance float64, solve func(r *RightSide) error) (*Currents, error) {
	const mostSolves = 8
	m, resistors := c.m, c.Edges[:len(c.Edges)-c.shorts]
	if b = slices.Clone(b); m.problem.Negated {
		negate(m.on, b)
	}
	sources, drops := m.sources(b, true), memory.Make[twofold](m.on, len(resistors))
	result, before := &Currents{}, math.Inf(1)
	currents, largestSource := memory.Make[twofold](m.on, len(resistors)), largestOf(b, m)
	for solves := 0; ; solves++ {
		largest, left := addDrops(resistors, x, drops, currents), &RightSide{}
		left.B, left.Low = m.gather(c.surplus(sources, currents)[:len(b)])
		// A unit of current puts at most a unit through any edge, and balancing moves no more than that again.
		result.Error = 2 * oneNorm(left.B)
		result.Accurate = result.Error <= tolerance*max(largest, largestSource)
		if result.Accurate || solves == mostSolves || solves > 3 && !(result.Error < before/2) || notFinite(result.Error) {
			break
		}
		if err := solve(left); err != nil {
			return nil, err
		}
		x, before = FromFree(m.on, m.problem, left.B), result.Error
	}
	result.Values = c.balanced(sources, currents)
	return result, nil
}

// addDrops adds those of x, sets the currents to go with them, and returns the largest.
func addDrops(resistors []graph.Edge, x []float64, drops, currents []twofold) (largest float64) {
	for k, e := range resistors {
		drop := twofold{high: x[e.U]}
		if int(e.V) < len(x) {
			drop = drop.plus(-x[e.V])
		}
		drop = drops[k].plus(drop.high).plus(drop.low)
		drops[k] = twofold{high: drop.high}.plus(drop.low)
		currents[k] = twofold{low: e.W * drops[k].low}.plusProduct(e.W, drops[k].high)
		largest = max(largest, math.Abs(currents[k].high))
	}
	return largest
}

// largestOf returns the largest source at an unknown that is not held. It may flow through shorts alone.
func largestOf(b []float64, m *Map) (largest float64) {
	for u, value := range b {
		if Vertex(m.problem, int32(u)) != held {
			largest = max(largest, math.Abs(value))
		}
	}
	return largest
}

func oneNorm(x []float64) (norm float64) {
	for _, value := range x {
		norm += math.Abs(value)
	}
	return norm
}

// surplus returns what the resistors' currents leave over at each unknown, and at the ground.
func (c *Circuit) surplus(sources, currents []twofold) []twofold {
	surplus := append(slices.Clone(sources), twofold{})
	for k, current := range currents {
		e := c.Edges[k]
		surplus[e.U], surplus[e.V] = surplus[e.U].plus(-current.high).plus(-current.low), surplus[e.V].plus(current.high).plus(current.low)
	}
	return surplus
}

// balanced sends what the resistors' currents leave over along the heaviest spanning forest, and then along the shorts.
func (c *Circuit) balanced(sources, currents []twofold) (values []float64) {
	p := c.m.problem
	roots, shorts := []int32{int32(p.Unknowns)}, []int32(nil)
	if p.Boundary != nil {
		roots, shorts = append(roots, p.Boundary.Fixed...), p.Boundary.Shorts
	}
	branches, ends := c.heaviestForest(roots, shorts)
	for i, flow := range drain(c.surplus(sources, currents), roots, append(ends, shorts...))[:len(branches)] {
		currents[branches[i]] = currents[branches[i]].plus(flow)
	}
	for _, current := range currents {
		values = append(values, current.value())
	}
	return append(values, drain(c.surplus(sources, currents), roots, shorts)...)
}

// heaviestForest returns the resistors that complete the shorts to a forest with the given roots, and their ends.
func (c *Circuit) heaviestForest(roots, shorts []int32) (branches []int, ends []int32) {
	sets := shortedSets(c.m.on, c.m.problem.Unknowns, shorts)
	for _, root := range roots {
		sets.Join(roots[0], root)
	}
	// Only exponents are compared, above the edges' numbers.
	const numberBits = 52
	order := make([]uint64, len(c.Edges)-c.shorts)
	for k := range order {
		order[k] = ^math.Float64bits(math.Abs(c.Edges[k].W))>>numberBits<<numberBits | uint64(k)
	}
	slices.Sort(order)
	for _, key := range order {
		if k := int(key & (1<<numberBits - 1)); sets.Join(c.Edges[k].U, c.Edges[k].V) {
			branches, ends = append(branches, k), append(ends, c.Edges[k].U, c.Edges[k].V)
		}
	}
	return branches, ends
}

// drain consumes each vertex's surplus, and returns the flows that take it along some edges, to a root if they
// reach one. The edges are given as pairs of ends. One that closes a loop carries nothing.
func drain(surplus []twofold, roots, ends []int32) []float64 {
	// Position i in ends belongs to edge i/2, whose other end is at position i^1. Each vertex's positions are linked.
	first, next := slices.Repeat([]int{-1}, len(surplus)), make([]int, len(ends))
	for i, u := range slices.Backward(ends) {
		first[u], next[i] = i, first[u]
	}
	reached, arrivals := make([]bool, len(surplus)), []int(nil)
	explore := func(queue ...int32) {
		for _, u := range queue {
			reached[u] = true
		}
		for ; len(queue) > 0; queue = queue[1:] {
			for at := first[queue[0]]; at >= 0; at = next[at] {
				if far := at ^ 1; !reached[ends[far]] {
					reached[ends[far]], arrivals, queue = true, append(arrivals, far), append(queue, ends[far])
				}
			}
		}
	}
	explore(slices.Clone(roots)...)
	for _, u := range ends {
		if !reached[u] {
			explore(u)
		}
	}
	flows := make([]float64, len(ends)/2)
	for _, i := range slices.Backward(arrivals) {
		below := surplus[ends[i]]
		surplus[ends[i^1]] = surplus[ends[i^1]].plus(below.high).plus(below.low)
		flows[i/2] = below.value() * float64(1-2*(i%2))
	}
	return flows
}
