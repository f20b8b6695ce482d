package graph

import (
	"iter"
	"slices"
	"sync"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// A Source is a list of edges in blocks of at most record.BlockValues, which any thread can read, and again.
type Source struct {
	Blocks int
	// Read returns a block's edges, in room if that is large enough. The caller may change them.
	Read func(block int, room []Edge) []Edge
	// Drop, if not nil, says that a block will not be read again. Each is dropped once, in order.
	Drop func(block int)
}

// Batches yields the blocks in order, as many at a time as suits a budget of memory. They are valid until the next batch.
// With isLast, the source is consumed.
func (s Source) Batches(on *host.Host, room *spool.Room, what string, isLast bool) iter.Seq[[][]Edge] {
	return func(yield func([][]Edge) bool) {
		lists := make([][]Edge, BatchBlocks(room))
		for first := 0; first < s.Blocks; first += len(lists) {
			room.Show(what, first, s.Blocks)
			lists = lists[:min(len(lists), s.Blocks-first)]
			parallel.For(on, len(lists), func(i int) { lists[i] = s.Read(first+i, lists[i]) })
			for i := 0; i < len(lists) && isLast && s.Drop != nil; i++ {
				s.Drop(first + i)
			}
			if !yield(lists) {
				return
			}
		}
	}
}

// BatchBlocks returns how many blocks of edges are worked on at a time.
func BatchBlocks(room *spool.Room) int {
	return max(1, min(mostBatchBlocks, room.Budget/batchShare/blockBytes))
}

// Mapped returns the source of the edges that change leaves of each block, in place.
func (s Source) Mapped(change func([]Edge) []Edge) Source {
	read := s.Read
	s.Read = func(block int, room []Edge) []Edge { return change(read(block, room)) }
	return s
}

// Then returns the source of s's edges and then t's.
func (s Source) Then(t Source) Source {
	find := func(block int) (Source, int) {
		if block < s.Blocks {
			return s, block
		}
		return t, block - s.Blocks
	}
	read := func(block int, room []Edge) []Edge {
		from, block := find(block)
		return from.Read(block, room)
	}
	drop := func(block int) {
		if from, block := find(block); from.Drop != nil {
			from.Drop(block)
		}
	}
	return Source{s.Blocks + t.Blocks, read, drop}
}

func blocksOf(lists [][]Edge) (blocks [][]Edge) {
	for _, list := range lists {
		blocks = slices.AppendSeq(blocks, slices.Chunk(list, record.BlockValues))
	}
	return blocks
}

// ListSource returns the source of some lists.
func ListSource(lists ...[]Edge) Source {
	blocks := blocksOf(lists)
	read := func(block int, room []Edge) []Edge { return append(room[:0], blocks[block]...) }
	return Source{len(blocks), read, func(block int) { blocks[block] = nil }}
}

var blockReaders = sync.Pool{New: func() any { return new(BlockReader) }}

// SourceOf returns that of g's edges.
func SourceOf(on *host.Host, g *Graph) Source {
	if g.Spool == nil {
		return ListSource(EdgesOf(on, g))
	}
	return Source{Blocks: g.Spool.To.Blocks(), Read: func(block int, room []Edge) []Edge {
		reader := blockReaders.Get().(*BlockReader)
		defer blockReaders.Put(reader)
		lo, hi := g.Spool.To.Span(block)
		edges := slices.Grow(room[:0], hi-lo)
		reader.EachRow(g, block, func(u int, to []int32, weight []float64) {
			for k, v := range to {
				edges = append(edges, Edge{int32(u), v, weight[k]})
			}
		})
		return edges
	}}
}

// A Pile keeps edges in a store, in the order in which they come.
type Pile struct {
	// Len counts the edges.
	Len    int
	store  *spool.Store
	blocks []piled
}

// A piled block has so many edges, in three columns.
type piled struct {
	count   int
	u, v, w record.Record
}

type pileColumns struct {
	u, v [record.BlockValues]int32
	w    [record.BlockValues]float64
}

var spareColumns = sync.Pool{New: func() any { return new(pileColumns) }}

// NewPile returns an empty pile with a store of its own.
func NewPile(room *spool.Room) *Pile { return &Pile{store: room.NewStore()} }

// Size returns the bytes that the pile's store takes.
func (p *Pile) Size() int { return p.store.Size() }

// Add appends some lists.
func (p *Pile) Add(on *host.Host, lists [][]Edge) {
	blocks := blocksOf(lists)
	coded := make([]piled, len(blocks))
	parallel.For(on, len(blocks), func(i int) { coded[i] = putBlock(p.store, blocks[i]) })
	for _, block := range coded {
		p.push(block)
	}
}

func (p *Pile) push(block piled) {
	p.blocks = append(p.blocks, block)
	p.Len += block.count
}

func putBlock(store *spool.Store, edges []Edge) piled {
	c, count := spareColumns.Get().(*pileColumns), len(edges)
	defer spareColumns.Put(c)
	for k, e := range edges[:min(count, record.BlockValues)] {
		c.u[k], c.v[k], c.w[k] = e.U, e.V, e.W
	}
	return piled{count, spool.Put(store, c.u[:count]), spool.Put(store, c.v[:count]), spool.Put(store, c.w[:count])}
}

// Source returns the pile's edges. To consume it closes the store.
func (p *Pile) Source() Source {
	return Source{len(p.blocks), p.read, func(block int) {
		p.blocks[block] = piled{}
		if block == len(p.blocks)-1 {
			p.store.Close()
		}
	}}
}

func (p *Pile) read(block int, room []Edge) []Edge {
	c, b := spareColumns.Get().(*pileColumns), &p.blocks[block]
	defer spareColumns.Put(c)
	spool.Get(p.store, &b.u, c.u[:b.count])
	spool.Get(p.store, &b.v, c.v[:b.count])
	spool.Get(p.store, &b.w, c.w[:b.count])
	edges := memory.Resize(memory.Plain{}, room, b.count)
	for k := range edges[:min(b.count, record.BlockValues)] {
		edges[k] = Edge{c.u[k], c.v[k], c.w[k]}
	}
	return edges
}
