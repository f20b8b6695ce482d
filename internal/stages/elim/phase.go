package elim

import (
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A phase is one round of elimination, in which the blocks work independently. It holds the state that they share.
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
	// frozenSet has the same vertices at a bit each, for passes over the whole graph.
	frozenSet graph.Subset
	// gone vertices were eliminated. The ground never is.
	gone []bool
}

func (p *phase) kept(v int) bool { return p.Keep != nil && p.Keep[p.original[v]] }

// anyEligible reports whether some vertex could still be eliminated.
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

// runAlone runs the phase as one block, so that only the kept vertices are frozen.
func (p *phase) runAlone() ([]*columns, *graph.Graph) {
	p.limit = p.MaxDegree
	return p.run(graph.Spans{N: max(1, p.free), Shift: 31}, 0, nil)
}

// runInBlocks runs the phase in many blocks. If staggered, it moves the cuts between them by half a block,
// so that the vertices which were frozen at the last phase's cuts are now inside.
func (p *phase) runInBlocks(staggered bool) ([]*columns, *graph.Graph) {
	shift := uint(max(leastShift, min(mostShift, bits.Len(uint(p.free/enoughBlocks)))))
	offset := 0
	if staggered {
		offset = 1 << shift / 2
	}
	p.limit = min(p.MaxDegree, 2+degreeHeadroom*p.graph.Edges()/p.free, graph.MostCounted-1)
	return p.run(graph.Spans{N: p.free + offset, Shift: shift}, offset, p.findConflicts(1<<shift, offset))
}

// run eliminates within each span of vertices, and returns the blocks' columns and the graph that remains.
// Vertex v is in the span that holds v+offset.
func (p *phase) run(spans graph.Spans, offset int, c conflicts) ([]*columns, *graph.Graph) {
	p.freeze(c)
	exchange := p.sendFrozenRows(spans, offset)
	factor := make([]*columns, spans.Count())
	edges := make([][]graph.Edge, spans.Count())
	var factorArena, edgeArena memory.Arena
	parallel.ForWith(p.on, len(factor), func(b *block, i int) {
		lo, hi := spans.Bounds(i)
		b.start(p, max(0, lo-offset), min(p.free, hi-offset), random.NewSource(p.seed, i))
		b.edges = exchange.Gather(b.edges, i)
		b.load(int32(offset))
		b.eliminate()
		factor[i] = b.factor.stored(p.on, &factorArena, p.original)
		edges[i] = memory.Clone(p.on, &edgeArena, b.remainingEdges())
	})
	return factor, p.remainder(edges)
}

// sendFrozenRows sends each edge that is listed under a frozen vertex to the block of its other end, unless that is frozen too.
func (p *phase) sendFrozenRows(spans graph.Spans, offset int) *graph.Exchange[float64] {
	cuts := graph.Balanced(p.graph.Start)
	exchange := graph.NewExchange[float64](p.on, spans, len(cuts)-1)
	parallel.ForWith(p.on, len(cuts)-1, func(box *graph.Outbox[float64], i int) {
		box.Entries = p.frozenRows(box.Entries, cuts[i], cuts[i+1], toUnfrozen)
		for k, e := range box.Entries {
			box.Entries[k].U, box.Entries[k].V = e.V+int32(offset), e.U
		}
		exchange.Send(i, box)
	})
	return exchange
}

// The kinds of edge that frozenRows can list, by the state of the higher end.
const (
	toUnfrozen = 0
	toFrozen   = 1
)

// frozenRows lists the edges of one kind in the frozen rows from lo to hi-1. It reuses the memory of edges.
func (p *phase) frozenRows(edges []graph.Edge, lo, hi, otherEnd int) []graph.Edge {
	g := p.graph
	frozen := p.frozenSet
	size := 0
	edges = memory.Resize(p.on, edges, g.Start[hi]-g.Start[lo])
	for u := lo; u < hi; u++ {
		if !p.frozen[u] {
			continue
		}
		to, weight := g.Row(u)
		for k, v := range to {
			edges[size] = graph.Edge{U: int32(u), V: v, W: weight[k]}
			size += frozen.Count(v) ^ otherEnd ^ 1 // This adds 1 if the two are equal, without a branch.
		}
	}
	return edges[:size]
}

// remainder returns the graph on the vertices that are left, numbered in their order. Its edges are
// those that the blocks returned, and those between frozen vertices, which no block has seen.
func (p *phase) remainder(edges [][]graph.Edge) *graph.Graph {
	g := p.graph
	ground := p.graph.Ground || p.signed
	added := 0
	vertices := p.free
	if ground {
		vertices++
	}
	left := graph.NewSubset(p.on, p.gone[:vertices], false).Ranked(p.on)
	p.keepOriginals(left, left.Size-(vertices-p.free))
	for _, list := range edges {
		added += len(list)
	}
	if !p.signed && fewEdges*added < g.Edges() {
		return graph.Induced(p.on, g, p.frozenSet, graph.FromEdges(p.on, g.N, g.Ground, edges...), left)
	}
	cuts := graph.Balanced(g.Start)
	spans := len(cuts) - 1
	return graph.Build(p.on, left.Size, ground, g.Edges(), spans+len(edges), func(out []graph.Edge, piece int) []graph.Edge {
		if piece >= spans {
			out = append(out, edges[piece-spans]...)
		} else {
			out = p.frozenRows(out, cuts[piece], cuts[piece+1], toFrozen)
		}
		for k, e := range out {
			out[k].U, out[k].V = left.Of(e.U), left.Of(e.V)
		}
		return out
	})
}

// keepOriginals drops the eliminated vertices from p.original.
func (p *phase) keepOriginals(left *graph.Ranking, free int) {
	original := memory.Raw[int32](p.on, free)
	parallel.Range(p.on, p.free, func(lo, hi int) {
		// The loop below also writes for an eliminated vertex. After the last one that remains, that place is another thread's.
		for hi > lo && p.gone[hi-1] {
			hi--
		}
		at := int(left.Of(int32(lo)))
		for v := lo; v < hi; v++ {
			original[at] = p.original[v]
			if !p.gone[v] {
				at++
			}
		}
	})
	p.original = original
}
