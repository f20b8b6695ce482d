package format

import (
	"errors"
	"sort"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
	"github.com/sddkit/sddkit/internal/base/spool"
)

// A graph that is too large for the memory keeps its edges as the blocks in which they come: in the stream's own file, or
// in a spool. They are validated as they pass, so a stage that only passes them on does not need them again.

// spools reports whether the section in hand leaves a column of its graph out of memory.
func (r *reader) spools(g *Graph, e entry) bool {
	switch {
	case g == nil || e.name != "to" && e.name != "weight":
		return false
	case g.Spool != nil:
		return true
	case r.room.Holds(g.N, e.count) || g.To != nil || g.Weight != nil || len(g.Start) != g.N+1:
		return false
	}
	// Only a dominant matrix is solved from a spool, and only its first graphs may lie there.
	p, levels := r.chain.Problem, r.chain.Levels
	isPlain := p.Shortfall == nil && p.Skew == nil && p.Grid == nil
	return r.keep == KeepLast && r.step != nil || isPlain && (len(levels) == 0 || levels[len(levels)-1].Graph.Spool != nil)
}

// spoolColumn reads the ends or the weights of g's edges.
func (r *reader) spoolColumn(g *Graph, e entry) error {
	if !areOffsets(g.Start, e.count) {
		return corruptf("a graph's rows do not divide its edges")
	}
	if g.Spool == nil && r.file != nil {
		g.Spool = spool.NewEdges(r.room, spool.Borrow(r.file))
	} else if g.Spool == nil {
		g.Spool = spool.NewEdges(r.room, r.room.NewStore())
	}
	if e.name == "weight" {
		return spoolBlocks(r, e, &g.Spool.Weight, func(_ int, weights []float64) error {
			found := scanWeights(weights)
			r.crossed = r.crossed || found&negativeWeight != 0
			return found.fault()
		})
	}
	rows := newRowScan(g)
	err := spoolBlocks(r, e, &g.Spool.To, rows.add)
	g.Spool.Parts = rows.parts.flattened()
	return err
}

// spoolBlocks gives a column its blocks, and check their values, with the place of the first.
func spoolBlocks[T spool.Value](r *reader, e entry, c *spool.Column[T], check func(first int, values []T) error) error {
	values := make([]T, min(e.count, batchBlocks*record.BlockValues))
	for first := 0; first < e.blocks(); first += batchBlocks {
		blocks, err := r.nextRecords(min(batchBlocks, e.blocks()-first))
		if err != nil {
			return err
		}
		values = values[:min(len(values), e.count-c.Len)]
		if err := r.decodeAll(blocks, e, memory.View[byte](values)); err != nil {
			return err
		}
		if err := check(c.Len, values); err != nil {
			return asCorrupt(err)
		}
		for _, block := range blocks {
			c.Adopt(block, min(record.BlockValues, e.count-c.Len))
		}
		r.release()
		r.room.Show("reading a graph's column "+e.name, c.Len, e.count)
	}
	return nil
}

// loadIfCrossed brings a spooled graph into memory if it has a crossed edge, since nothing works on those from a spool.
func (r *reader) loadIfCrossed(g *Graph) error {
	edges, crossed := g.Spool, r.crossed
	r.crossed = false
	if !crossed {
		return nil
	}
	if edges.Err() != nil {
		return errTooLarge()
	}
	g.To = edges.To.Slice(processors(), r.allocator, 0, edges.To.Len)
	g.Weight = edges.Weight.Slice(processors(), r.allocator, 0, edges.Weight.Len)
	g.Spool = nil
	return nil
}

// A rowScan validates the higher ends of a graph's edges as they come, and finds its components.
type rowScan struct {
	g     *Graph
	parts partition
	// last is the end of the edge before.
	last int32
}

func newRowScan(g *Graph) *rowScan { return &rowScan{g: g, parts: newPartition(g.N)} }

func (s *rowScan) add(first int, to []int32) error {
	start, parts := s.g.Start, s.parts
	for u := sort.SearchInts(start, first+1) - 1; len(to) > 0; u++ {
		row := to[:min(len(to), start[u+1]-first)]
		last, own := s.last, parts.root(int32(u))
		if first == start[u] {
			last = int32(u)
		}
		for _, v := range row {
			if v <= last || int(v) >= len(parts) {
				return errRowOrder
			}
			last = v
			if parts[v] != own {
				other := parts.root(v)
				parts[max(own, other)] = min(own, other)
				own = min(own, other)
			}
		}
		s.last, to, first = last, to[len(row):], first+len(row)
	}
	return nil
}

// checkSpooled is the rest of checkGraph for a graph whose edges are spooled. It reads them, unless they have been validated.
func checkSpooled(g *Graph) error {
	edges := g.Spool
	if edges.Weight.Len != edges.To.Len {
		return errRowSizes
	}
	if edges.Parts != nil {
		return nil
	}
	rows := newRowScan(g)
	var to []int32
	var weights []float64
	for block := range edges.To.Blocks() {
		to, weights = edges.To.Block(block, to), edges.Weight.Block(block, weights)
		found := scanWeights(weights)
		if err := firstError(rows.add(block*record.BlockValues, to), found.fault()); err != nil {
			return err
		}
		if found&negativeWeight != 0 {
			return errors.New("it is spooled, and has a crossed edge")
		}
	}
	edges.Parts = rows.parts.flattened()
	return nil
}

// connections returns a graph in memory that has g's components: g itself, or if that is spooled, a star for each.
func connections(g *Graph) *Graph {
	if g.Spool == nil {
		return g
	}
	stars := &Graph{N: g.N, Ground: g.Ground, Start: make([]int, g.N+1)}
	for v, least := range g.Spool.Parts {
		if int(least) != v {
			stars.Start[least]++
		}
	}
	stars.To = make([]int32, parallel.Offsets(stars.Start))
	stars.Weight = make([]float64, len(stars.To))
	next := append([]int(nil), stars.Start...)
	for v, least := range g.Spool.Parts {
		if int(least) != v {
			stars.To[next[least]], stars.Weight[next[least]] = int32(v), 1
			next[least]++
		}
	}
	return stars
}

// spooledColumn is the column of a graph's spooled values, for the writer.
func spooledColumn[T spool.Value](name string, room *spool.Room, c *spool.Column[T]) column {
	return column{entry: entryOf[T](name, c.Len), fetch: func(block int, into []byte) []byte {
		room.Show("writing a graph's column "+name, block, c.Blocks())
		return memory.View[byte](c.Block(block, memory.View[T](into[:cap(into)])))
	}}
}
