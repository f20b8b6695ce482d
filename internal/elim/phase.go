package elim

import (
	"math"
	"math/bits"

	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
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
	// ground says whether the remaining graph has one.
	ground bool
	// original is each vertex's number in the graph that Eliminate was given.
	original []int32
	// limit is the largest degree that this phase eliminates.
	limit int
	// frozen vertices remain, and have no list of neighbours in their block. The ground is one.
	frozen []bool
	// gone vertices were eliminated.
	gone []bool
}

func (p *phase) kept(v int) bool { return p.Keep != nil && p.Keep[p.original[v]] }

func (p *phase) anyEligible() bool {
	for v, degree := range p.degrees {
		if int(degree) <= p.MaxDegree && !p.kept(v) {
			return true
		}
	}
	return false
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
	return p.run(graph.Spans{N: p.free + offset, Shift: shift}, offset, p.defeats(1<<shift, offset))
}

// ranks orders the vertices by degree, then at random. The last rank is for those that cannot go.
func (p *phase) ranks() []uint16 {
	rank := memory.Raw[uint16](p.on, p.free)
	parallel.Range(p.on, p.free, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if rank[v] = uint16(p.degrees[v])<<8 | uint16(random.Mix(p.seed+uint64(v))>>56); int(p.degrees[v]) > p.limit || p.kept(v) {
				rank[v] = math.MaxUint16
			}
		}
	})
	return rank
}

// defeats counts, for each vertex, the neighbours in other blocks that it does not outrank.
func (p *phase) defeats(blockSize, offset int) graph.Counts {
	g, rank := p.graph, p.ranks()
	return graph.Tally(p.on, g, func(defeats graph.Counts, lo, hi int) {
		for u := lo; u < min(hi, p.free); u++ {
			end, lost := ((u+offset)|(blockSize-1))-offset, 0
			for _, v := range g.To[g.Start[u]:g.Start[u+1]] {
				if int(v) > end && int(v) < len(rank) {
					margin := int(rank[v]) - int(rank[u])
					defeats.Add(v, 1+margin>>32)
					lost += 1 + (-margin)>>32
				}
			}
			defeats.Add(int32(u), lost)
		}
	})
}

func (p *phase) run(spans graph.Spans, offset int, defeats graph.Counts) ([]*columns, *graph.Graph) {
	p.frozen, p.gone = memory.Raw[bool](p.on, p.free+1), memory.Make[bool](p.on, p.free)
	p.frozen[p.free] = true
	parallel.Range(p.on, p.free, func(lo, hi int) {
		for v := lo; v < hi; v++ {
			p.frozen[v] = p.kept(v) || (defeats != nil && defeats[v] > 0)
		}
	})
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
	g, frozen, cuts := p.graph, p.frozen, graph.Balanced(p.graph.Start)
	mail := graph.NewExchange[float64](p.on, spans, len(cuts)-1)
	parallel.ForWith(p.on, len(cuts)-1, func(box *graph.Outbox[float64], i int) {
		for u := cuts[i]; u < cuts[i+1]; u++ {
			for k := g.Start[u]; frozen[u] && k < g.Start[u+1]; k++ {
				if v := g.To[k]; !frozen[v] {
					box.Entries = append(box.Entries, graph.Edge{U: v + int32(offset), V: int32(u), W: g.Weight[k]})
				}
			}
		}
		mail.Send(i, box)
	})
	return mail
}

// remainder renumbers the vertices that are left. It joins them by the edges between frozen
// vertices, which no block has seen, and by the blocks' edges.
func (p *phase) remainder(edges [][]graph.Edge) *graph.Graph {
	number, left := memory.Raw[int32](p.on, p.free+1), 0
	for v, gone := range p.gone {
		number[v], p.original[left] = int32(left), p.original[v]
		if !gone {
			left++
		}
	}
	number[p.free], p.original = int32(left), p.original[:left]
	if p.ground {
		left++
	}
	g, frozen, cuts := p.graph, p.frozen, graph.Balanced(p.graph.Start)
	spans := len(cuts) - 1
	return graph.Build(p.on, left, p.ground, g.Edges(), spans+len(edges), func(out []graph.Edge, piece int) []graph.Edge {
		if piece >= spans {
			out = append(out, edges[piece-spans]...)
		} else {
			for u := cuts[piece]; u < cuts[piece+1]; u++ {
				for k := g.Start[u]; frozen[u] && k < g.Start[u+1]; k++ {
					if v := g.To[k]; frozen[v] {
						out = append(out, graph.Edge{U: int32(u), V: v, W: g.Weight[k]})
					}
				}
			}
		}
		for k, e := range out {
			out[k].U, out[k].V = number[e.U], number[e.V]
		}
		return out
	})
}
