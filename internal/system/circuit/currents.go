package circuit

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/system"
)

// Currents are those of one solution.
type Currents struct {
	// Values has the current from U to V in each of a circuit's edges. They obey Kirchhoff's current law.
	Values []float64
	// Error bounds that of any one, if no weight is negative. Accurate says that it is as small as was asked.
	Error    float64
	Accurate bool
}

// A Refinement finds the currents of one solution. The differences of x lose the current of any edge that is far heavier
// than those in series with it. So the drops are refined: the currents that are left over are solved for, again and again.
//
//	for r.Next() {
//		solve(r.Left)
//	}
type Refinement struct {
	// Left has the currents that are left over. The caller overwrites its B with the potentials that carry them off.
	Left *system.RightSide

	*Circuit
	tolerance, largestSource float64
	// x is the solution until it has been added to the drops.
	x                        []float64
	sources, drops, currents []dd.Sum
	solves                   int
	found                    Currents
}

// Refine starts on the user's solution x of the user's right-hand side b. The tolerance is relative to the largest current.
func (c *Circuit) Refine(x, b []float64, tolerance float64) *Refinement {
	b = slices.Clone(b)
	if c.problem.Negated {
		parallel.Scale(c.on, b, b, -1)
	}
	resistors := len(c.Edges) - c.shorts
	return &Refinement{
		Circuit: c, tolerance: tolerance, largestSource: c.largestSource(b), x: x,
		sources:  c.mapping.Sources(b, true),
		drops:    memory.Make[dd.Sum](c.on, resistors),
		currents: memory.Make[dd.Sum](c.on, resistors),
		found:    Currents{Error: math.Inf(1)},
	}
}

// Next takes any solution that is in Left, and reports whether another is needed.
func (r *Refinement) Next() bool {
	const mostSolves, patience = 8, 3
	if r.Left != nil {
		r.x = system.FromFree(r.on, r.problem, r.scaled(r.Left.B))
		r.solves++
	}
	largest, before := r.addDrops(), r.found.Error
	r.Left = &system.RightSide{}
	r.Left.B, r.Left.Low = r.mapping.Gather(r.surplus(r.sources, r.currents)[:len(r.sources)])
	// A unit of current puts at most a unit through any edge, and balancing moves no more than that again.
	r.found.Error = 2 * oneNorm(r.Left.B)
	r.found.Accurate = r.found.Error <= r.tolerance*max(largest, r.largestSource)
	r.Left.B, r.Left.Low = r.scaled(r.Left.B), r.scaled(r.Left.Low)
	stalled := r.solves > patience && !(r.found.Error < before/2)
	return !r.found.Accurate && !stalled && r.solves < mostSolves && r.found.Error <= math.MaxFloat64
}

// scaled takes currents to the solver's rows, or potentials from its columns, in place.
func (c *Circuit) scaled(x []float64) []float64 {
	for v := range min(len(x), len(c.factors)) {
		x[v] *= c.factors[v]
	}
	return x
}

// Currents returns the result.
func (r *Refinement) Currents() *Currents {
	r.found.Values = r.balanced(r.sources, r.currents)
	return &r.found
}

// addDrops adds those of x, sets the currents to go with them, and returns the largest.
func (r *Refinement) addDrops() (largest float64) {
	for k, e := range r.Edges[:len(r.drops)] {
		drop := dd.Sum{Hi: r.x[e.U]}
		if int(e.V) < len(r.x) {
			drop = drop.Plus(-r.x[e.V])
		}
		drop = r.drops[k].Plus(drop.Hi).Plus(drop.Lo).Normalized()
		r.drops[k] = drop
		r.currents[k] = dd.Sum{Lo: e.W * drop.Lo}.PlusProduct(e.W, drop.Hi)
		largest = max(largest, math.Abs(r.currents[k].Hi))
	}
	return largest
}

// largestSource returns the largest at an unknown that is not held. It may flow through shorts alone.
func (c *Circuit) largestSource(b []float64) (largest float64) {
	for u, value := range b {
		if system.Vertex(c.problem, int32(u)) != system.Held {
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
func (c *Circuit) surplus(sources, currents []dd.Sum) []dd.Sum {
	surplus := append(slices.Clone(sources), dd.Sum{})
	for k, current := range currents {
		e := c.Edges[k]
		surplus[e.U] = surplus[e.U].Plus(-current.Hi).Plus(-current.Lo)
		surplus[e.V] = surplus[e.V].Plus(current.Hi).Plus(current.Lo)
	}
	return surplus
}

// balanced sends what the resistors' currents leave over along the heaviest spanning forest, and then along the shorts.
func (c *Circuit) balanced(sources, currents []dd.Sum) (values []float64) {
	p := c.problem
	roots, shorts := []int32{int32(p.Unknowns)}, []int32(nil)
	if p.Boundary != nil {
		roots, shorts = append(roots, p.Boundary.Fixed...), p.Boundary.Shorts
	}
	branches, ends := c.heaviestForest(roots, shorts)
	for i, flow := range drain(c.surplus(sources, currents), roots, append(ends, shorts...))[:len(branches)] {
		currents[branches[i]] = currents[branches[i]].Plus(flow)
	}
	for _, current := range currents {
		values = append(values, current.Value())
	}
	return append(values, drain(c.surplus(sources, currents), roots, shorts)...)
}

// heaviestForest returns the resistors that complete the shorts to a forest with the given roots, and their ends.
func (c *Circuit) heaviestForest(roots, shorts []int32) (branches []int, ends []int32) {
	sets := system.ShortedSets(c.on, c.problem.Unknowns, shorts)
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
func drain(surplus []dd.Sum, roots, ends []int32) []float64 {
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
		surplus[ends[i^1]] = surplus[ends[i^1]].Plus(below.Hi).Plus(below.Lo)
		flows[i/2] = below.Value() * float64(1-2*(i%2))
	}
	return flows
}
