package ordering

import (
	"slices"

	"github.com/sddkit/sddkit/internal/base/memory"
)

// mostStrength keeps the sum of two from overflowing.
const mostStrength = 1 << 29

// A coarsener is the space in which a level's vertices are merged.
type coarsener struct {
	// first starts each aggregate's list of members, and next links them.
	first, next []int32
	// weight is each aggregate's.
	weight []int32
	// link is the strength from the aggregate in hand to each other. It is all zeros in between.
	link []int32
	// visits has a window of the vertices, in a random order.
	visits []int32
	// free has the arcs from the vertex in hand to those that are still alone.
	free []int
}

// coarsen makes the next level, and reports whether it is enough smaller to be of use.
func (b *bisector) coarsen(l, next *level) bool {
	b.aggregate(l)
	if float64(len(b.coarsener.first)) > unshrunkShare*float64(l.Len()) {
		return false
	}
	b.contract(l, next)
	return true
}

// aggregate lets each vertex that is still alone take its most strongly joined neighbours that are too.
// Vertices come in random order within short windows, so that the rows in use stay in the cache.
func (b *bisector) aggregate(l *level) {
	c := &b.coarsener
	n := l.Len()
	l.aggregate = memory.Resize(b.on, l.aggregate, n)
	for v := range l.aggregate {
		l.aggregate[v] = none
	}
	c.first = memory.Resize(b.on, c.first, n)[:0]
	c.weight = memory.Resize(b.on, c.weight, n)[:0]
	c.next = memory.Resize(b.on, c.next, n)
	partners := 1
	if n > pairedSize {
		partners = max(1, min(mostPartners, len(l.To)/n/2))
	}
	heaviest := int32(max(2, heaviestShare*float64(b.total)))
	for lo := 0; lo < n; lo += visitWindow {
		for _, v := range b.shuffled(lo, min(n, lo+visitWindow)) {
			if l.aggregate[v] == none {
				c.gather(l, v, partners, heaviest)
			}
		}
	}
}

// shuffled returns the numbers lo to hi-1, by the inside-out form of Fisher and Yates's shuffle.
func (b *bisector) shuffled(lo, hi int) []int32 {
	visits := memory.Resize(b.on, b.coarsener.visits, hi-lo)
	for i := range visits {
		j := (b.source.Uint64() >> 32) * uint64(i+1) >> 32
		visits[i] = visits[j]
		visits[j] = int32(lo + i)
	}
	b.coarsener.visits = visits
	return visits
}

// gather starts an aggregate at v, with up to so many partners. If v finds none, it joins a neighbour's aggregate.
// No aggregate gets heavier than the limit, so that the coarsest level can still be cut evenly.
func (c *coarsener) gather(l *level, v int32, partners int, heaviest int32) {
	own := int32(len(c.first))
	c.first = append(c.first, none)
	c.weight = append(c.weight, 0)
	c.listFree(l, v)
	for ; partners > 0 && len(c.free) > 0; partners-- {
		u := c.takeStrongest(l)
		if c.weight[own]+l.Weight[v]+l.Weight[u] <= heaviest {
			c.join(l, u, own)
		}
	}
	if c.first[own] == none {
		if other := c.nearestAggregate(l, v, heaviest-l.Weight[v]); other != none {
			c.first = c.first[:own]
			c.weight = c.weight[:own]
			own = other
		}
	}
	c.join(l, v, own)
}

// listFree counts without a branch, by the sign of none.
func (c *coarsener) listFree(l *level, v int32) {
	free := slices.Grow(c.free[:0], l.degree(v))[:l.degree(v)]
	count := 0
	for k, u := range l.Row(v) {
		free[count] = l.Start[v] + k
		count -= int(l.aggregate[u] >> 31)
	}
	c.free = free[:count]
}

// takeStrongest removes the free neighbour that has the most edges to the vertex in hand, for its weight.
func (c *coarsener) takeStrongest(l *level) int32 {
	best := 0
	for i := 1; i < len(c.free) && l.strength != nil; i++ {
		j, k := c.free[i], c.free[best]
		if int64(l.strength[j])*int64(l.Weight[l.To[k]]) > int64(l.strength[k])*int64(l.Weight[l.To[j]]) {
			best = i
		}
	}
	u := l.To[c.free[best]]
	c.free[best] = c.free[len(c.free)-1]
	c.free = c.free[:len(c.free)-1]
	return u
}

// nearestAggregate returns that of v's most strongly joined neighbour, among those up to some weight. It may be none.
func (c *coarsener) nearestAggregate(l *level, v, heaviest int32) int32 {
	best := int32(none)
	bestStrength := int32(0)
	for k := l.Start[v]; k < l.Start[v+1]; k++ {
		other := l.aggregate[l.To[k]]
		if l.strengthOf(k) > bestStrength && other != none && c.weight[other] <= heaviest {
			best = other
			bestStrength = l.strengthOf(k)
		}
	}
	return best
}

func (l *level) strengthOf(arc int) int32 {
	if l.strength == nil {
		return 1
	}
	return l.strength[arc]
}

func (c *coarsener) join(l *level, v, aggregate int32) {
	l.aggregate[v] = aggregate
	c.weight[aggregate] += l.Weight[v]
	c.next[v] = c.first[aggregate]
	c.first[aggregate] = v
}

// contract makes each aggregate a vertex of the next level.
func (b *bisector) contract(l, next *level) {
	c := &b.coarsener
	n := len(c.first)
	next.Weight = append(next.Weight[:0], c.weight...)
	next.Start = memory.Resize(b.on, next.Start, n+1)
	next.To = next.To[:0]
	next.strength = next.strength[:0]
	c.link = memory.Resize(b.on, c.link, n)
	clear(c.link)
	for own, first := range c.first {
		next.Start[own] = len(next.To)
		c.link[own] = 1 // So it never counts as new.
		for v := first; v != none; v = c.next[v] {
			next.To = c.addLinks(next.To, l, v)
		}
		c.link[own] = 0
		for _, other := range next.To[next.Start[own]:] {
			next.strength = append(next.strength, c.link[other])
			c.link[other] = 0
		}
	}
	next.Start[n] = len(next.To)
}

// addLinks adds v's arcs to the links, and appends the aggregates that had none. A branch for that would often be guessed wrongly.
func (c *coarsener) addLinks(linked []int32, l *level, v int32) []int32 {
	count := len(linked)
	if room := count + l.degree(v); room > cap(linked) {
		linked = slices.Grow(linked, max(room, len(l.To)/4))
	}
	linked = linked[:cap(linked)]
	link, aggregate := c.link, l.aggregate
	for k := l.Start[v]; k < l.Start[v+1]; k++ {
		other := aggregate[l.To[k]]
		before := link[other]
		linked[count] = other
		count -= int((before - 1) >> 31)
		link[other] = min(before+l.strengthOf(k), mostStrength)
	}
	return linked[:count]
}
