package elim

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A phase is the state that its blocks share.
type phase struct {
	on *host.Host
	Options
	seed  uint64
	graph *graph.Graph
	// free is the number of free vertices, and so the ground's own number.
	free    int
	degrees graph.Counts
	// signed says that the first graph has a negative edge.
	signed bool
	// original is each vertex's number in the graph that Eliminate was given.
	original []int32
	// limit is the largest degree that this phase eliminates.
	limit int
	// frozen vertices remain, and have no list of neighbours in their block. The ground is one.
	frozen []bool
	// frozenSet has the same, for passes over the whole graph.
	frozenSet graph.Subset
	// gone vertices were eliminated. The ground never is.
	gone []bool
}

func (p *phase) kept(v int) bool { return p.Keep != nil && p.Keep[p.original[v]] }

func (p *phase) anyEligible() bool {
	return slices.Contains(parallel.Map(p.on, p.free, func(lo, hi int) bool {
		for v := lo; v < hi; v++ {
			if int(p.degrees[v]) <= p.MaxDegree && !p.kept(v) {
				return true
			}
		}
		return false
	}), true)
}

func (p *phase) runAlone() ([]*columns, *graph.Graph) {
	p.limit = p.MaxDegree
	return p.run(graph.Spans{N: max(1, p.free), Shift: 31}, 0, nil)
}

// runInBlocks moves the cuts between the blocks by half a block if staggered.
func (p *phase) runInBlocks(staggered bool) ([]*columns, *graph.Graph) {
	const enoughBlocks, leastShift, mostShift = 32, 12, 15
	shift, offset := uint(max(leastShift, min(mostShift, bits.Len(uint(p.free/enoughBlocks))))), 0
	if staggered {
		offset = 1 << shift / 2
	}
	p.limit = min(p.MaxDegree, 2+3*p.graph.Edges()/p.free, graph.MostCounted-1)
	return p.run(graph.Spans{N: p.free + offset, Shift: shift}, offset, p.contest(1<<shift, offset))
}

// lastRank is that of the vertices that cannot go.
const lastRank = math.MaxUint16

// rank orders the vertices by degree, then at random.
func (p *phase) rank(v int) int {
	if int(p.degrees[v]) > p.limit || p.kept(v) {
		return lastRank
	}
	return int(p.degrees[v])<<8 | int(random.Mix(p.seed+uint64(v))>>56)
}

// A contest has two bits for each vertex, about its neighbours in other blocks.
type contest []uint64

const (
	// metLast marks a vertex that has one of the last rank.
	metLast = 1 << iota
	// defeated marks a vertex that does not outrank one.
	defeated
)

func (c contest) mark(v int, flags uint64) { c[v>>5] |= flags << (v & 31 * 2) }

func (c contest) has(v int, flag uint64) bool { return c[v>>5]>>(v&31*2)&flag != 0 }

// contest needs no neighbour's rank for a row of the last rank, which is where a graph with hubs has most edges.
func (p *phase) contest(blockSize, offset int) contest {
	visit := func(words []uint64, first, lo, hi int) {
		c := contest(words)
		for u := lo; u < hi; u++ {
			to, end := graph.FreeRow(p.graph, u), ((u+offset)|(blockSize-1))-offset
			if len(to) == 0 || int(to[len(to)-1]) <= end {
				continue
			}
			for int(to[0]) <= end {
				to = to[1:]
			}
			rank := p.rank(u)
			if rank == lastRank {
				for _, v := range to {
					c.mark(int(v)-first, metLast)
				}
				c.mark(u-first, defeated)
				continue
			}
			for _, v := range to {
				margin := p.rank(int(v)) - rank
				c.mark(int(v)-first, defeated&^uint64(margin>>32))
				c.mark(u-first, defeated&^uint64(-margin>>32))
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

// freeze takes a nil contest where there is one block.
func (p *phase) freeze(c contest) {
	p.frozen, p.gone = memory.Raw[bool](p.on, p.free+1), memory.Raw[bool](p.on, p.free+1)
	p.frozen[p.free], p.gone[p.free] = true, false
	parallel.Range(p.on, p.free, func(lo, hi int) {
		clear(p.gone[lo:hi])
		for v := lo; v < hi; v++ {
			p.frozen[v] = p.kept(v) || c != nil && (c.has(v, defeated) || c.has(v, metLast) && int(p.degrees[v]) > p.limit)
		}
	})
	p.frozenSet = graph.NewSubset(p.on, p.frozen, true)
}

func (p *phase) run(spans graph.Spans, offset int, c contest) ([]*columns, *graph.Graph) {
	p.freeze(c)
	mail := p.mailFrozenRows(spans, offset)
	factor, edges := make([]*columns, spans.Count()), make([][]graph.Edge, spans.Count())
	var factorArena, edgeArena memory.Arena
	parallel.ForWith(p.on, len(factor), func(b *block, i int) {
		lo, hi := spans.Bounds(i)
		b.start(p, max(0, lo-offset), min(p.free, hi-offset), random.NewSource(p.seed, i))
		b.edges = mail.Gather(b.edges, i)
		b.load(int32(offset))
		b.eliminate()
		factor[i], edges[i] = b.factor.stored(p.on, &factorArena, p.original), memory.Clone(p.on, &edgeArena, b.remainingEdges())
	})
	return factor, p.remainder(edges)
}

// mailFrozenRows sends each edge that is listed under a frozen vertex to the block of its other end, unless that is frozen too.
func (p *phase) mailFrozenRows(spans graph.Spans, offset int) *graph.Exchange[float64] {
	cuts := graph.Balanced(p.graph.Start)
	mail := graph.NewExchange[float64](p.on, spans, len(cuts)-1)
	parallel.ForWith(p.on, len(cuts)-1, func(box *graph.Outbox[float64], i int) {
		box.Entries = p.frozenRows(box.Entries, cuts[i], cuts[i+1], 0)
		for k, e := range box.Entries {
			box.Entries[k].U, box.Entries[k].V = e.V+int32(offset), e.U
		}
		mail.Send(i, box)
	})
	return mail
}

// frozenRows lists, in the space of edges, those of the frozen rows from lo to hi-1 whose other end is frozen (1) or not (0).
func (p *phase) frozenRows(edges []graph.Edge, lo, hi, otherEnd int) []graph.Edge {
	g, frozen, size := p.graph, p.frozenSet, 0
	edges = memory.Resize(p.on, edges, g.Start[hi]-g.Start[lo])
	for u := lo; u < hi; u++ {
		if !p.frozen[u] {
			continue
		}
		to, weight := g.Row(u)
		for k, v := range to {
			edges[size] = graph.Edge{U: int32(u), V: v, W: weight[k]}
			size += frozen.Count(v) ^ otherEnd ^ 1
		}
	}
	return edges[:size]
}

// remainder renumbers the vertices that are left. It joins them by the edges between frozen
// vertices, which no block has seen, and by the blocks' edges.
func (p *phase) remainder(edges [][]graph.Edge) *graph.Graph {
	g, ground, added := p.graph, p.graph.Ground || p.signed, 0
	vertices := p.free
	if ground {
		vertices++
	}
	left := graph.NewSubset(p.on, p.gone[:vertices], false).Ranked(p.on)
	p.keepOriginals(left, left.Size-(vertices-p.free))
	for _, list := range edges {
		added += len(list)
	}
	if !p.signed && 4*added < g.Edges() {
		return graph.Induced(p.on, g, p.frozenSet, graph.FromEdges(p.on, g.N, g.Ground, edges...), left)
	}
	cuts := graph.Balanced(g.Start)
	spans := len(cuts) - 1
	return graph.Build(p.on, left.Size, ground, g.Edges(), spans+len(edges), func(out []graph.Edge, piece int) []graph.Edge {
		if piece >= spans {
			out = append(out, edges[piece-spans]...)
		} else {
			out = p.frozenRows(out, cuts[piece], cuts[piece+1], 1)
		}
		for k, e := range out {
			out[k].U, out[k].V = left.Of(e.U), left.Of(e.V)
		}
		return out
	})
}

// keepOriginals drops the original numbers of the vertices that have gone.
func (p *phase) keepOriginals(left *graph.Ranking, free int) {
	original := memory.Raw[int32](p.on, free)
	parallel.Range(p.on, p.free, func(lo, hi int) {
		for hi > lo && p.gone[hi-1] {
			hi--
		}
		at := int(left.Of(int32(lo)))
		for v := lo; v < hi; v++ {
			if original[at] = p.original[v]; !p.gone[v] {
				at++
			}
		}
	})
	p.original = original
}
