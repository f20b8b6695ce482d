package elim

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// columns is the part of the Cholesky factor that one block made. Column k eliminates vertex[k],
// and has its entries in to and share from start[k] to start[k+1]-1, as in a format.Elimination.
type columns struct {
	vertex []int32
	pivot  []float64
	start  []int
	to     []int32
	share  []float64
	// sweeps holds the first column of each sweep, and the end of the last.
	sweeps []int
	// position and offset are where each sweep's columns and entries go in the whole factor.
	position, offset []int
}

// reset empties c, and keeps its memory.
func (c *columns) reset() {
	*c = columns{
		vertex: c.vertex[:0],
		pivot:  c.pivot[:0],
		start:  append(c.start[:0], 0),
		to:     c.to[:0],
		share:  c.share[:0],
		sweeps: []int{0},
	}
}

// add appends the column of vertex v, whose arcs are star.
func (c *columns) add(v int32, pivot float64, star []arc) {
	for _, a := range star {
		c.to = append(c.to, a.To)
		c.share = append(c.share, a.W/pivot)
	}
	c.vertex = append(c.vertex, v)
	c.pivot = append(c.pivot, pivot)
	c.start = append(c.start, len(c.to))
}

func (c *columns) endSweep() { c.sweeps = append(c.sweeps, len(c.vertex)) }

// stored returns a copy in which the vertices have their original numbers.
func (c *columns) stored(on *host.Host, arena *memory.Arena, original []int32) *columns {
	for _, numbers := range [][]int32{c.vertex, c.to} {
		for k, v := range numbers {
			numbers[k] = original[v]
		}
	}
	return &columns{
		vertex: memory.Clone(on, arena, c.vertex),
		pivot:  memory.Clone(on, arena, c.pivot),
		start:  memory.Clone(on, arena, c.start),
		to:     memory.Clone(on, arena, c.to),
		share:  memory.Clone(on, arena, c.share),
		sweeps: c.sweeps,
	}
}

// interleave places the columns by phase, then sweep, then block, so that independent ones
// are adjacent. It returns the blocks, and the numbers of columns and entries.
func interleave(phases [][]*columns) (all []*columns, count, entries int) {
	for _, blocks := range phases {
		all = append(all, blocks...)
		for sweep, more := 1, true; more; sweep++ {
			more = false
			for _, c := range blocks {
				if sweep < len(c.sweeps) {
					lo, hi := c.sweeps[sweep-1], c.sweeps[sweep]
					c.position = append(c.position, count)
					c.offset = append(c.offset, entries)
					count += hi - lo
					entries += c.start[hi] - c.start[lo]
					more = true
				}
			}
		}
	}
	return all, count, entries
}

// assemble joins the blocks' columns into one factor, whose entries refer to positions in the order of elimination.
func assemble(on *host.Host, phases [][]*columns, remaining []int32, vertices int, sampled bool) *format.Elimination {
	blocks, count, entries := interleave(phases)
	f := &format.Elimination{
		Order:   memory.Raw[int32](on, vertices),
		Pivot:   memory.Raw[float64](on, count),
		Start:   memory.Raw[int](on, count+1),
		To:      memory.Raw[int32](on, entries),
		Share:   memory.Raw[float64](on, entries),
		Sampled: sampled,
	}
	f.Start[count] = entries
	copy(f.Order[count:], remaining)
	parallel.For(on, len(blocks), func(i int) { blocks[i].copyTo(f) })
	position := graph.Inverse(on, f.Order)
	parallel.Range(on, entries, func(lo, hi int) {
		for k := lo; k < hi; k++ {
			f.To[k] = position[f.To[k]]
		}
	})
	return f
}

// copyTo writes each sweep's columns to the place in f that interleave gave them.
func (c *columns) copyTo(f *format.Elimination) {
	for sweep, position := range c.position {
		lo, hi := c.sweeps[sweep], c.sweeps[sweep+1]
		offset := c.offset[sweep]
		copy(f.Order[position:], c.vertex[lo:hi])
		copy(f.Pivot[position:], c.pivot[lo:hi])
		copy(f.To[offset:], c.to[c.start[lo]:c.start[hi]])
		copy(f.Share[offset:], c.share[c.start[lo]:c.start[hi]])
		for k := lo; k < hi; k++ {
			f.Start[position+k-lo] = offset + c.start[k] - c.start[lo]
		}
	}
}
