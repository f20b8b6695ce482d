package spool

import (
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/record"
)

// Edges has the two long columns of a graph, in blocks as a stream has them.
type Edges struct {
	*Room
	*Store
	To     Column[int32]
	Weight Column[float64]
	// Parts gives each vertex the least vertex of its component. It is nil until the edges have been validated.
	Parts []int32
}

// NewEdges returns empty columns in a store.
func NewEdges(room *Room, store *Store) *Edges {
	return &Edges{Room: room, Store: store, To: Column[int32]{store: store}, Weight: Column[float64]{store: store}}
}

// A Column is a list of values, in blocks of which only the last may be short.
type Column[T Value] struct {
	Len    int
	store  *Store
	blocks []record.Record
	// rest has the values that do not fill a block yet.
	rest []T
}

// Blocks returns their number.
func (c *Column[T]) Blocks() int { return parallel.Blocks(c.Len, record.BlockValues) }

// Span returns the places of a block's values in the column.
func (c *Column[T]) Span(block int) (lo, hi int) {
	return parallel.Span(c.Len, record.BlockValues, block)
}

// Adopt adds a block of so many values that is already coded.
func (c *Column[T]) Adopt(r record.Record, count int) {
	c.blocks = append(c.blocks, c.store.Keep(r))
	c.Len += count
}

// Append adds values. Flush must follow the last of them.
func (c *Column[T]) Append(on parallel.Runner, values []T) {
	c.Len += len(values)
	taken := min(len(values), record.BlockValues-len(c.rest))
	c.rest = append(c.rest, values[:taken]...)
	if len(c.rest) < record.BlockValues {
		return
	}
	c.Flush()
	values = values[taken:]
	whole := make([]record.Record, len(values)/record.BlockValues)
	parallel.For(on, len(whole), func(i int) { whole[i] = Put(c.store, values[i*record.BlockValues:][:record.BlockValues]) })
	c.blocks = append(c.blocks, whole...)
	c.rest = append(c.rest, values[len(whole)*record.BlockValues:]...)
}

// Flush stores the last block.
func (c *Column[T]) Flush() {
	if len(c.rest) > 0 {
		c.blocks = append(c.blocks, Put(c.store, c.rest))
		c.rest = c.rest[:0]
	}
}

// Block returns a block's values, in room if that is large enough.
func (c *Column[T]) Block(block int, room []T) []T {
	lo, hi := c.Span(block)
	if cap(room) < hi-lo {
		room = make([]T, hi-lo)
	}
	Get(c.store, &c.blocks[block], room[:hi-lo])
	return room[:hi-lo]
}

// Slice returns the values lo to hi-1, in new memory.
func (c *Column[T]) Slice(on parallel.Runner, from memory.Allocator, lo, hi int) []T {
	if lo == hi {
		return nil
	}
	first, end := lo/record.BlockValues, parallel.Blocks(hi, record.BlockValues)
	base := first * record.BlockValues
	values := memory.Raw[T](from, min(c.Len, end*record.BlockValues)-base)
	parallel.For(on, end-first, func(i int) { c.Block(first+i, values[i*record.BlockValues:]) })
	return values[lo-base : hi-base : hi-base]
}
