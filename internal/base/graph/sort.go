package graph

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// More edges than the memory holds are sorted by distribution. One pass counts those of each row. Another deals them
// into piles by runs of rows, and does so again with any pile that is still larger than a band. FromEdges then
// makes a band of each pile. Every step keeps the edges' order, so parallel ones add up as they would in memory.

// FromSource is FromEdges for a source, which it consumes. The graph is spooled, and edges that cancel add none to its ground.
func FromSource(on *host.Host, room *spool.Room, n int, ground bool, edges Source) *Graph {
	s := &sorter{on: on, room: room, n: n, ground: ground, start: memory.Make[int](on, n+1), size: bandEdges(room, n)}
	for lists := range edges.Batches(on, room, "counting the edges", false) {
		for _, list := range lists {
			for _, e := range list {
				s.start[min(e.U, e.V)]++
			}
		}
	}
	parallel.Offsets(s.start)
	return FromBands(on, room, func(yield func(Band) bool) { s.sort(edges, cutRows(s.start, s.size), yield) })
}

// MapEdges returns the graph on n vertices that has what change makes of each of g's edges, as FromEdges would make it.
func MapEdges(on *host.Host, g *Graph, n int, ground bool, change func(Edge) Edge) *Graph {
	if g.Spool != nil {
		changed := SourceOf(on, g).Mapped(func(edges []Edge) []Edge {
			kept := edges[:0]
			for _, e := range edges {
				kept = appendUnlessVoid(kept, change(e))
			}
			return kept
		})
		return Settled(on, FromSource(on, g.Spool.Room, n, ground, changed))
	}
	return Rewritten(on, g, n, ground, func(edges []Edge, lo, hi int) []Edge {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				edges = appendUnlessVoid(edges, change(Edge{int32(u), v, weight[k]}))
			}
		}
		return edges
	})
}

func appendUnlessVoid(edges []Edge, e Edge) []Edge {
	if e.U == e.V || e.W == 0 {
		return edges
	}
	return append(edges, e)
}

type sorter struct {
	on     *host.Host
	room   *spool.Room
	n      int
	ground bool
	// start has the offsets of the rows before parallel edges add up, and size is the most edges that are sorted at once.
	start []int
	size  int
}

// sort yields the bands between some cuts, from a source of their edges. It reports whether yield wants more.
func (s *sorter) sort(edges Source, cuts []int, yield func(Band) bool) bool {
	bands := len(cuts) - 1
	group := parallel.Blocks(bands, max(2, min(mostPiles, s.room.Budget/pilesShare/blockBytes)))
	var bounds []int
	for i := 0; i < bands; i += group {
		bounds = append(bounds, cuts[i])
	}
	store := s.room.NewStore()
	defer store.Close()
	piles := s.deal(edges, append(bounds, cuts[bands]), store)
	if group > 1 {
		for i, pile := range piles {
			if !s.sort(pile.shared(), cuts[i*group:min(bands, (i+1)*group)+1], yield) {
				return false
			}
		}
		return true
	}
	for band := range inWaves(s.on, s.room, s.n, bands, func(on *host.Host, i int) Band {
		s.room.Show("sorting the edges", s.start[cuts[i]], s.start[s.n])
		return Band{s.merge(on, piles[i]), cuts[i], cuts[i+1]}
	}) {
		if !yield(band) {
			return false
		}
	}
	return true
}

// shared is Source for a pile whose store has others in it.
func (p *Pile) shared() Source {
	return Source{len(p.blocks), p.read, func(block int) { p.blocks[block] = piled{} }}
}

// deal consumes a source, and returns a pile for the rows between each two bounds.
func (s *sorter) deal(edges Source, bounds []int, store *spool.Store) []*Pile {
	first := bounds[0]
	pileOf := memory.Raw[uint16](s.on, bounds[len(bounds)-1]-first)
	d := dealer{on: s.on, store: store, open: make([][]Edge, len(bounds)-1)}
	for i := range d.open {
		d.piles = append(d.piles, &Pile{store: store})
		for u := bounds[i]; u < bounds[i+1]; u++ {
			pileOf[u-first] = uint16(i)
		}
	}
	for lists := range edges.Batches(s.on, s.room, "dealing the edges into piles", true) {
		for _, list := range lists {
			for _, e := range list {
				i := pileOf[int(min(e.U, e.V))-first]
				d.open[i] = append(d.open[i], e)
				if len(d.open[i]) == record.BlockValues {
					d.shut(int(i))
				}
			}
		}
		d.flush()
	}
	for i, block := range d.open {
		if len(block) > 0 {
			d.shut(i)
		}
	}
	d.flush()
	return d.piles
}

// A dealer has an open block for each pile.
type dealer struct {
	on    *host.Host
	store *spool.Store
	piles []*Pile
	open  [][]Edge
	// full has the blocks that wait to be stored, and owners their piles. spare has emptied ones.
	full, spare [][]Edge
	owners      []int
}

func (d *dealer) shut(pile int) {
	d.full, d.owners = append(d.full, d.open[pile]), append(d.owners, pile)
	d.open[pile] = nil
	if last := len(d.spare) - 1; last >= 0 {
		d.open[pile], d.spare = d.spare[last][:0], d.spare[:last]
	}
}

func (d *dealer) flush() {
	coded := make([]piled, len(d.full))
	parallel.For(d.on, len(coded), func(i int) { coded[i] = putBlock(d.store, d.full[i]) })
	for i, block := range coded {
		d.piles[d.owners[i]].push(block)
	}
	d.spare = append(d.spare, d.full...)
	d.full, d.owners = d.full[:0], d.owners[:0]
}

// merge consumes a pile. One that is larger than a band has a single row, whose repeats add up as they are read.
func (s *sorter) merge(on *host.Host, pile *Pile) *Graph {
	var g *Graph
	for blocks := range slices.Chunk(Identity(on, len(pile.blocks)), parallel.Blocks(s.size, record.BlockValues)) {
		lists := make([][]Edge, 1+len(blocks))
		if g != nil {
			lists[0] = EdgesOf(on, g)
		}
		parallel.For(on, len(blocks), func(i int) { lists[1+i] = pile.read(int(blocks[i]), nil) })
		g = FromEdges(on, s.n, false, lists...)
	}
	if g == nil {
		g = FromEdges(on, s.n, false)
	}
	pile.blocks = nil
	g.Ground = s.ground
	return g
}
