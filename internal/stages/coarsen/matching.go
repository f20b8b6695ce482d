package coarsen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// A match is the neighbouring group with which a group would best merge.
type match struct {
	// other is that group's leader, or none.
	other int32
	// grown says that the other group has already grown in this pass.
	grown bool
	// flip says that the two groups must take opposite signs.
	flip bool
}

// A join is a merge of a group into a target that has already grown. It is put off until the end of the pass,
// or a chain of groups could join through each other. It keeps the group's volume, which is NaN meanwhile so that none chooses it.
type join[T graph.Real] struct {
	group, target int32
	volume        T
	flip          bool
}

// pair is one pass of greedy pairwise matching, as in Napov and Notay's aggregation. Each group that has not grown
// in this pass merges with its best neighbour: it pairs with one that has not grown either, or joins one that has.
func (b *block[T]) pair(pass int32) {
	if b.workers != nil {
		b.pairInBatches(pass)
	} else {
		for i := range int32(len(b.members)) {
			if b.isUnmatched(i, pass) {
				b.apply(i, b.bestMatch(i, pass), pass)
			}
		}
	}
	for _, j := range b.joins {
		b.members[j.group].volume = j.volume
		b.merge(j.target, j.group, j.flip, pass)
	}
	b.joins = b.joins[:0]
}

// isUnmatched reports whether i leads a group that has not grown in this pass.
func (b *block[T]) isUnmatched(i, pass int32) bool {
	return b.leader[i] == i && b.members[i].merged < pass
}

// bestMatch finds the match of group i. It writes only to link and linked, so copies of a block can run it at once.
func (b *block[T]) bestMatch(i, pass int32) (m match) {
	b.gatherLinks(i)
	m.other, m.grown = b.choose(&b.members[i], pass)
	m.flip = b.flipped != nil && m.other != none && b.link[m.other] < 0
	for _, j := range b.linked {
		b.link[j] = 0
	}
	return m
}

// apply pairs group i with its match at once, or puts off its join to a grown one.
func (b *block[T]) apply(i int32, m match, pass int32) {
	if m.grown {
		b.joins = append(b.joins, join[T]{i, m.other, b.members[i].volume, m.flip})
		b.members[i].volume = T(math.NaN())
	} else if m.other != none {
		b.merge(i, m.other, m.flip, pass)
	}
}

// gatherLinks lists a group's neighbouring groups in linked, and adds up its weight to each in link.
// With crossed edges, a negative link means that the two groups should take opposite signs.
func (b *block[T]) gatherLinks(group int32) {
	count := 0
	// A group is listed when its link leaves zero. So these two never are: the group itself, and the vertices held at zero.
	b.link[group] = T(math.Inf(1))
	b.link[len(b.leader)] = T(math.Inf(1))
	for i := group; i != none; i = b.members[i].next {
		row := b.arcs.Row(int(i))
		if b.flipped != nil {
			row = b.withFlips(i, row)
		}
		if count+len(row) > cap(b.linked) {
			b.linked = slices.Grow(b.linked[:count], 2*len(row)+count)
		}
		count = b.addLinks(row, count)
	}
	b.linked = b.linked[:count]
	b.link[group] = 0
	b.link[len(b.leader)] = 0
}

// addLinks is gatherLinks for one row, given how many groups are listed so far. Inlined, it would run short of registers.
//
//go:noinline
func (b *block[T]) addLinks(row []graph.Arc[T], count int) int {
	leader, link, linked, lo := b.leader, b.link, b.linked[:cap(b.linked)], b.lo
	for k := range row {
		if j := int(row[k].To) - lo; uint(j) < uint(len(leader)) {
			other := leader[j]
			before := link[other]
			linked[count] = other
			link[other] = before + row[k].W
			_, bits := graph.Magnitude(before)
			count += int((bits - 1) >> 63) // This is graph.IsZero, whose generic call would add loads to the loop.
		}
	}
	return count
}

// withFlips returns a copy of i's row, in which the edges with exactly one flipped end are negated.
func (b *block[T]) withFlips(i int32, row []graph.Arc[T]) []graph.Arc[T] {
	b.flippedRow = append(b.flippedRow[:0], row...)
	flipped, signs := memory.View[uint8](b.flipped), [2]T{1, -1}
	for k, a := range row {
		if j := int(a.To) - b.lo; uint(j) < uint(len(flipped)) {
			b.flippedRow[k].W = a.W * signs[(flipped[i]^flipped[j])&1]
		}
	}
	return b.flippedRow
}

// choose returns the linked group that gives the merge of best quality, or none if no merge is within its limit.
//
// Groups of volumes v and v' with a link w make a pair of quality v·v'/(v+v')/w. A group that has grown may reach
// any size, so its volume counts as infinite and the quality of joining it is v/w. Qualities are compared by their
// bits, which needs no branches. The bits of a negative quality, or of NaN, are above those of any limit.
func (b *block[T]) choose(self *member[T], pass int32) (other int32, grown bool) {
	const exponentUnit = 1 << 52 // Taking this from the bits of a float64 halves it.
	volume := self.volume
	joinLimit := math.Float64bits(qualityLimit)
	pairLimit := min(math.Float64bits(worstQuality), max(joinLimit, math.Float64bits(float64(self.limit))))
	partner, target := int32(none), int32(none)
	members := b.members
	links := b.link[:len(members)]
	kept := ^uint64(0) // It drops the sign if negative links attract too.
	if b.flipped != nil {
		kept >>= 1
	}
	for _, j := range b.linked {
		m := &members[j]
		quality := volume / links[j]
		joinQuality := math.Float64bits(float64(quality)) & kept
		pairQuality := math.Float64bits(float64(quality*(m.volume/(volume+m.volume)))) & kept
		// unmatched is all ones if j has not grown. It rules out the kind of merge that j cannot take.
		unmatched := uint64(int64(m.merged-pass) >> 63)
		joinQuality |= unmatched
		pairQuality |= ^unmatched
		// A later candidate must be twice as good as the best so far, which keeps the aggregates of a mesh regular.
		if joinQuality < joinLimit {
			target = j
			joinLimit = joinQuality - exponentUnit
		}
		if pairQuality < pairLimit {
			partner = j
			pairLimit = pairQuality - exponentUnit
		}
	}
	if target != none && (partner == none || joinLimit <= pairLimit) {
		return target, true
	}
	return partner, false
}
