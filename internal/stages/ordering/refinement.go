package ordering

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A separator is improved in the manner of Fiduccia and Mattheyses. A pass moves its vertices to one side, the best
// first, and each pulls its neighbours on the other side into it. The pass goes on for a while even if that
// makes it worse, and then undoes all that came after the best cut. Passes go to each side in turn.

// A refiner is the space in which that is done.
type refiner struct {
	queue gainQueue
	// changes lists the vertices that a pass has moved, once for each move.
	changes []int32
}

func (r *refiner) prepare(on *host.Host, n int) {
	r.queue.place = memory.Resize(on, r.queue.place, n)
}

// refine makes passes until one to each side has gained nothing.
func (r *refiner) refine(p *Pattern, c *cut) {
	to := left
	if c.weight[right] < c.weight[left] {
		to = right
	}
	failures := 0
	for pass := 0; pass < mostPasses && failures < 2; pass++ {
		failures++
		if r.pass(p, c, to) {
			failures = 0
		}
		to = to.other()
	}
}

// pass reports whether it has improved the cut.
func (r *refiner) pass(p *Pattern, c *cut, to side) bool {
	r.queue.clear()
	for _, v := range c.members {
		r.queue.push(v, gain(p, c.where, v, to.other()))
	}
	r.changes = r.changes[:0]
	bestCost := c.cost()
	kept := 0
	patience := min(mostPatience, patiencePerMember*len(c.members))
	for fruitless := 0; fruitless < patience && !r.queue.isEmpty(); fruitless++ {
		r.moveOut(p, c, r.queue.pop(), to)
		cost := c.cost()
		if cost < bestCost {
			bestCost = cost
			kept = len(r.changes)
			fruitless = 0
		} else if cost > hopelessCost*bestCost {
			break
		}
	}
	for _, v := range slices.Backward(r.changes[kept:]) {
		if c.where[v] == to {
			c.move(v, p.Weight[v], separator)
		} else {
			c.move(v, p.Weight[v], to.other())
		}
	}
	c.members = slices.DeleteFunc(append(c.members, r.changes[:kept]...), func(v int32) bool { return c.where[v] != separator })
	return kept > 0
}

// gain is the weight that the separator loses if v leaves it, and pulls in its neighbours from one side.
func gain(p *Pattern, where []side, v int32, from side) int32 {
	gain := p.Weight[v]
	for _, u := range p.Row(v) {
		if where[u] == from {
			gain -= p.Weight[u]
		}
	}
	return gain
}

// moveOut moves v from the separator to a side.
func (r *refiner) moveOut(p *Pattern, c *cut, v int32, to side) {
	from := to.other()
	c.move(v, p.Weight[v], to)
	r.changes = append(r.changes, v)
	for _, u := range p.Row(v) {
		if c.where[u] != from {
			continue
		}
		weight := p.Weight[u]
		gain := weight
		for _, w := range p.Row(u) {
			switch c.where[w] {
			case from:
				gain -= p.Weight[w]
			case separator:
				r.queue.raise(w, weight)
			default:
			}
		}
		c.move(u, weight, separator)
		r.changes = append(r.changes, u)
		r.queue.push(u, gain)
	}
}

// A gainQueue is a binary heap of the separator's vertices. Of equal gains, the one that changed last comes first,
// which keeps a pass at work in one place.
type gainQueue struct {
	heap []queued
	// place is each queued vertex's index in the heap.
	place []int32
	clock int64
}

// A queued vertex has its gain in the upper half of its key, and the time of its last change in the lower.
type queued struct {
	key    int64
	vertex int32
}

func (q *gainQueue) clear() {
	q.heap = q.heap[:0]
	q.clock = 0
}

func (q *gainQueue) isEmpty() bool { return len(q.heap) == 0 }

func (q *gainQueue) keyOf(gain int64) int64 {
	q.clock++
	return gain<<32 | q.clock&(1<<32-1)
}

func (q *gainQueue) push(v, gain int32) {
	q.heap = append(q.heap, queued{})
	q.siftUp(int32(len(q.heap)-1), queued{q.keyOf(int64(gain)), v})
}

// raise adds to a queued vertex's gain.
func (q *gainQueue) raise(v, more int32) {
	i := q.place[v]
	q.siftUp(i, queued{q.keyOf(q.heap[i].key>>32 + int64(more)), v})
}

func (q *gainQueue) put(i int32, entry queued) {
	q.heap[i] = entry
	q.place[entry.vertex] = i
}

// siftUp puts an entry at index i, or above it.
func (q *gainQueue) siftUp(i int32, entry queued) {
	for i > 0 && q.heap[(i-1)/2].key < entry.key {
		q.put(i, q.heap[(i-1)/2])
		i = (i - 1) / 2
	}
	q.put(i, entry)
}

func (q *gainQueue) pop() int32 {
	top := q.heap[0].vertex
	last := int32(len(q.heap) - 1)
	entry := q.heap[last]
	i := int32(0)
	for child := int32(1); child < last; child = 2*i + 1 {
		if child+1 < last && q.heap[child+1].key > q.heap[child].key {
			child++
		}
		if q.heap[child].key <= entry.key {
			break
		}
		q.put(i, q.heap[child])
		i = child
	}
	q.put(i, entry)
	q.heap = q.heap[:last]
	return top
}
