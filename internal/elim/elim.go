// Package elim eliminates vertices from a graph: exactly, which gives the Schur
// complement, or with each clique replaced by a random tree of the same expectation
// (Kyng and Sachdeva; Gao, Kyng and Spielman).
//
// The work goes in phases. A phase cuts the vertices into blocks and freezes one end of
// each edge between blocks, so that the blocks can eliminate the others independently.
package elim

import (
	"math"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
	"github.com/sddkit/sddkit/internal/random"
)

// AnyDegree is the MaxDegree that eliminates every vertex that is not kept.
const AnyDegree = math.MaxInt32

// Options says which vertices to eliminate, and how.
type Options struct {
	// MaxDegree is the most neighbours, the ground aside, that a vertex may have at its turn.
	MaxDegree int
	// Sample replaces cliques of three or more vertices by random trees.
	Sample bool
	// Keep marks free vertices that must remain. It may be nil.
	Keep []bool
	// Order, if not nil, lists the free vertices to try in turn. Otherwise low degrees go first.
	Order []int32
	// Hasty stops after one phase, which leaves a few vertices that could still go.
	Hasty bool
	Seed  uint64
}

const blockSize = 1 << 15

// Eliminate returns the factor and the remaining graph, whose vertices keep their order.
// The ground always remains, and a graph with crossed edges gains one.
func Eliminate(g *graph.Graph, o Options) (*format.Elimination, *graph.Graph) {
	p := &phase{Options: o, ground: g.Ground || graph.Survey(g).Crossed, original: memory.Make[int32](g.Free())}
	for v := range p.original {
		p.original[v] = int32(v)
	}
	vertices := g.Free()
	var phases [][]*columns
	for alone := o.Order != nil; ; {
		before := g.Free()
		p.seed = random.Derive(o.Seed, len(phases))
		p.arcs = graph.Adjacency[float64](g, before, 1)
		if len(phases) > 0 && !p.anyEligible() {
			break
		}
		alone = alone || before <= 2*blockSize
		var factor []*columns
		factor, g = p.run(alone, len(phases)%2*blockSize/2)
		if phases = append(phases, factor); alone || o.Hasty {
			break
		}
		// A cascade that keeps crossing blocks is quicker on one thread.
		alone = (before-g.Free())*200 < before
	}
	p.arcs = nil
	return assemble(phases, p.original, vertices, o.Sample), g
}

// A phase is the state that its blocks share.
type phase struct {
	Options
	seed   uint64
	ground bool
	arcs   *graph.Rows[float64]
	// original is each vertex's number in the graph that Eliminate was given.
	original []int32
	// limit is the largest degree that this phase eliminates.
	limit int
	// frozen vertices remain, and have no list of neighbours in their block.
	frozen []bool
	// gone vertices were eliminated.
	gone []bool
}

// degree leaves out the ground, which comes last in a row.
func (p *phase) degree(v int) int {
	row := p.arcs.Row(v)
	if len(row) > 0 && int(row[len(row)-1].To) == p.arcs.Len() {
		return len(row) - 1
	}
	return len(row)
}

func (p *phase) kept(v int) bool { return p.Keep != nil && p.Keep[p.original[v]] }

func (p *phase) anyEligible() bool {
	return parallel.Sum(p.arcs.Len(), func(lo, hi int) int {
		for v := lo; v < hi; v++ {
			if p.degree(v) <= p.MaxDegree && !p.kept(v) {
				return 1
			}
		}
		return 0
	}) > 0
}

// run eliminates in one block if alone, and otherwise in blocks whose cuts move by shift.
func (p *phase) run(alone bool, shift int) ([]*columns, *graph.Graph) {
	n := p.arcs.Len()
	size, blocks := n+shift, 1
	if p.limit = p.MaxDegree; !alone {
		size, blocks = blockSize, parallel.Blocks(n+shift, blockSize)
		p.limit = min(p.limit, 2+3*len(p.arcs.Arcs)/(2*n))
	}
	span := func(block int) (lo, hi int) { return max(0, block*size-shift), min(n, (block+1)*size-shift) }
	p.frozen, p.gone = memory.Make[bool](n), memory.Make[bool](n)
	rank := p.ranks()
	parallel.For(blocks, func(block int) {
		lo, hi := span(block)
		p.freeze(rank, lo, hi)
	})
	factor, edges := make([]*columns, blocks), make([][]graph.Edge, blocks)
	var pool memory.Arena
	parallel.ForWith(blocks, func(b *block, i int) {
		lo, hi := span(i)
		b.load(p, lo, hi, random.NewSource(p.seed, i))
		b.eliminate()
		factor[i], edges[i] = b.factor.stored(&pool, p.original), memory.Clone(&pool, b.remainingEdges())
	})
	memory.Reclaim(p.dropArcs())
	return factor, p.remainder(edges)
}

// dropArcs returns how many there were.
func (p *phase) dropArcs() int {
	count := len(p.arcs.Arcs)
	p.arcs = nil
	return count
}

// ranks orders the vertices by degree, then at random. The last rank is for those that cannot go.
func (p *phase) ranks() []uint16 {
	rank := memory.Make[uint16](p.arcs.Len() + 1)
	rank[p.arcs.Len()] = math.MaxUint16
	step := 1 + min(p.limit, p.arcs.Len())/255
	parallel.Range(p.arcs.Len(), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if degree := p.degree(v); degree > p.limit || p.kept(v) {
				rank[v] = math.MaxUint16
			} else {
				rank[v] = uint16(degree/step<<8) | uint16(random.Mix(p.seed+uint64(v))>>56)
			}
		}
	})
	return rank
}

// freeze marks the vertices of a block that do not outrank all their neighbours outside it.
func (p *phase) freeze(rank []uint16, lo, hi int) {
	ground := int32(p.arcs.Len())
	for v := lo; v < hi; v++ {
		frozen := p.kept(v)
		for _, a := range p.arcs.Row(v) {
			if uint(int(a.To)-lo) >= uint(hi-lo) && a.To != ground && (rank[v] == math.MaxUint16 || rank[a.To] <= rank[v]) {
				frozen = true
				break
			}
		}
		p.frozen[v] = frozen
	}
}

// remainder renumbers the vertices that are left, and joins them by the blocks' edges.
func (p *phase) remainder(edges [][]graph.Edge) *graph.Graph {
	number, left := memory.Make[int32](len(p.gone)+1), 0
	for v, gone := range p.gone {
		number[v], p.original[left] = int32(left), p.original[v]
		if !gone {
			left++
		}
	}
	number[len(p.gone)], p.original = int32(left), p.original[:left]
	parallel.For(len(edges), func(i int) {
		for k, e := range edges[i] {
			edges[i][k].U, edges[i][k].V = number[e.U], number[e.V]
		}
	})
	if p.ground {
		left++
	}
	return graph.FromEdges(left, p.ground, edges...)
}
