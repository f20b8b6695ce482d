package graph

import (
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// BreadthFirst returns the free vertices in breadth-first order, which keeps neighbours close.
//
// The search goes level by level. Reading the rows misses the cache, so the threads do that: each lists the unseen
// neighbours of a chunk of the front, without repeats. One thread then drops the few vertices that several chunks have found.
func BreadthFirst[T Real](on *host.Host, arcs *Rows[T]) []int32 {
	return BreadthFirstWithin(on, arcs, arcs.Len())
}

// BreadthFirstWithin is BreadthFirst, but returns nil as soon as a level has more than widest vertices.
func BreadthFirstWithin[T Real](on *host.Host, arcs *Rows[T], widest int) []int32 {
	n := arcs.Len()
	order := memory.Raw[int32](on, n+1)
	size := 0
	seen := make(Subset, n/64+1)
	seen[n/64] = 1 << (n % 64) // The ground is never visited.
	var front []int32
	var found [][]int32
	var scratch parallel.Scratch[Subset]
	expand := func(own *Subset, block int) {
		if *own == nil {
			*own = memory.Make[uint64](on, len(seen))
		}
		lo, hi := parallel.Span(len(front), frontChunk, block)
		found[block] = unseenNeighbours(on, found[block], arcs, front[lo:hi], seen)
		found[block] = found[block][:own.addNew(found[block], found[block])]
		for _, v := range found[block] {
			(*own)[v>>6] = 0
		}
	}
	head := 0
	for root := int32(0); size < n; root++ {
		size += seen.addNew(order[size:], []int32{root})
		for head < size {
			front = order[head:size]
			head = size
			if len(front) > widest {
				return nil
			}
			blocks := parallel.Blocks(len(front), frontChunk)
			found = append(found, make([][]int32, max(0, blocks-len(found)))...)
			parallel.ForUsing(on, &scratch, blocks, expand)
			for _, next := range found[:blocks] {
				size += seen.addNew(order[size:], next)
			}
		}
	}
	return order[:n]
}

// addNew adds vertices to s, lists in added those that were not members, and returns their count.
// added may be vertices itself. Otherwise it needs room for one more than that count.
func (s Subset) addNew(added, vertices []int32) (count int) {
	for _, v := range vertices {
		added[count] = v
		count += 1 - s.Count(v)
		s[v>>6] |= 1 << (v & 63)
	}
	return count
}

// unseenNeighbours lists the neighbours of a chunk's vertices that are not in seen, with repeats. It reuses the memory of next.
func unseenNeighbours[T Real](on *host.Host, next []int32, arcs *Rows[T], chunk []int32, seen Subset) []int32 {
	var rows [frontChunk][]Arc[T]
	total := 1
	size := 0
	for i, u := range chunk {
		rows[i] = arcs.Row(int(u))
		total += len(rows[i])
	}
	next = memory.Resize(on, next, total)
	for _, row := range rows[:len(chunk)] { // Touching every row first lets the misses overlap.
		if len(row) > 0 {
			next[0] += row[0].To + row[len(row)/2].To + row[len(row)-1].To
		}
	}
	for _, row := range rows[:len(chunk)] {
		for _, a := range row {
			next[size] = a.To
			size += 1 - seen.Count(a.To)
		}
	}
	return next[:size]
}
