package elim

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Two blocks must not eliminate the two ends of one edge. So, as in Luby's algorithm for independent sets, the vertices
// have random ranks, and a vertex is frozen unless its rank is below those of all its neighbours in other blocks.

// lastRank is the rank of a vertex that is kept, or whose degree is over the phase's limit.
const lastRank = math.MaxUint16

// rank orders the vertices by degree, then at random.
func (p *phase) rank(v int) int {
	if int(p.degrees[v]) > p.limit || p.kept(v) {
		return lastRank
	}
	return int(p.degrees[v])<<8 | int(random.Mix(p.seed+uint64(v))>>56)
}

// conflicts has two flags for each vertex, about its neighbours in other blocks.
type conflicts []uint64

const (
	// nextToLast marks a vertex with an earlier such neighbour of the last rank. It is frozen only if it has that rank too.
	nextToLast = 1 << iota
	// outranked marks a vertex with such a neighbour whose rank is no higher than its own.
	outranked
)

func (c conflicts) mark(v int, flags uint64) { c[v>>5] |= flags << (v & 31 * 2) }

func (c conflicts) has(v int, flag uint64) bool { return c[v>>5]>>(v&31*2)&flag != 0 }

// findConflicts compares the ranks at the ends of each edge between blocks. For a row of the last rank it
// looks up no neighbour's rank, which saves time because a graph with hubs has most of its edges in such rows.
func (p *phase) findConflicts(blockSize, offset int) conflicts {
	visit := func(words []uint64, first, lo, hi int) {
		c := conflicts(words)
		for u := lo; u < hi; u++ {
			to := graph.FreeRow(p.graph, u)
			lastInBlock := ((u + offset) | (blockSize - 1)) - offset
			if len(to) == 0 || int(to[len(to)-1]) <= lastInBlock {
				continue
			}
			for int(to[0]) <= lastInBlock {
				to = to[1:]
			}
			rank := p.rank(u)
			if rank == lastRank {
				for _, v := range to {
					c.mark(int(v)-first, nextToLast)
				}
				c.mark(u-first, outranked)
				continue
			}
			for _, v := range to {
				// The shifts give all ones for a negative number, so the end of lower rank gets no mark. A tie marks both.
				margin := p.rank(int(v)) - rank
				c.mark(int(v)-first, outranked&^uint64(margin>>32))
				c.mark(u-first, outranked&^uint64(-margin>>32))
			}
		}
	}
	union := func(into, from []uint64) {
		for i, word := range from {
			into[i] |= word
		}
	}
	return graph.Tally{Bits: 2, Visit: visit, Merge: union}.Over(p.on, p.graph)
}

// freeze marks the vertices that this phase must leave. c is nil if there is only one block.
func (p *phase) freeze(c conflicts) {
	p.frozen = memory.Raw[bool](p.on, p.free+1)
	p.gone = memory.Raw[bool](p.on, p.free+1)
	p.frozen[p.free] = true
	p.gone[p.free] = false
	parallel.Range(p.on, p.free, func(lo, hi int) {
		clear(p.gone[lo:hi])
		for v := lo; v < hi; v++ {
			inConflict := c != nil && (c.has(v, outranked) || c.has(v, nextToLast) && int(p.degrees[v]) > p.limit)
			isUnlikely := p.Hasty && int(p.degrees[v]) > hastyRatio*p.MaxDegree
			p.frozen[v] = p.kept(v) || inConflict || isUnlikely
		}
	})
	p.frozenSet = graph.NewSubset(p.on, p.frozen, true)
}
