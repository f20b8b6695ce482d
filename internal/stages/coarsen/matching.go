package coarsen

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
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
	leader := b.leader
	link := b.link
	linked := b.linked[:cap(b.linked)]
	count := 0
	// A group is listed when its link leaves zero. So these two never are: the group itself, and the vertices held at zero.
	link[group] = T(math.Inf(1))
	link[len(leader)] = T(math.Inf(1))
	for i := group; i != none; i = b.members[i].next {
		row := b.arcs.Row(int(i))
		if count+len(row) > len(linked) {
			linked = append(linked[:count], make([]int32, 2*len(row)+count)...)
		}
		for _, a := range row {
			j := int(a.To) - b.lo
			if uint(j) >= uint(len(leader)) {
				continue
			}
			if b.flipped != nil && b.flipped[i] != b.flipped[j] {
				a.W = -a.W
			}
			other := leader[j]
			before := link[other]
			linked[count] = other
			link[other] = before + a.W
			count += graph.IsZero(before)
		}
	}
	b.linked = linked[:count]
	link[group] = 0
	link[len(leader)] = 0
}

// choose returns the linked group that gives the merge of best quality, or none if no merge is within its limit.
//
// Groups of volumes v and v' with a link w make a pair of quality v·v'/(v+v')/w. A group that has grown may reach
// any size, so its volume counts as infinite and the quality of joining it is v/w. Qualities are compared by their
// bits, which needs no branches. The bits of a negative quality, or of NaN, are above those of any limit.
func (b *block[T]) choose(self *member[T], pass int32) (other int32, grown bool) {
	const exponentUnit = 1 << 52 // Taking this from the bits of a float64 halves it.
	partner := int32(none)
	target := int32(none)
	volume := float64(self.volume)
	pairLimit := math.Float64bits(float64(self.limit))
	joinLimit := math.Float64bits(qualityLimit)
	links := b.link
	members := b.members
	ignoredSign := uint64(0)
	if b.flipped != nil {
		ignoredSign = 1 << 63
	}
	for _, j := range b.linked {
		link := math.Float64frombits(math.Float64bits(float64(links[j])) &^ ignoredSign)
		quality := volume / link
		joinQuality := math.Float64bits(quality)
		pairQuality := math.Float64bits(quality * float64(members[j].volume/(self.volume+members[j].volume)))
		// unmatched is all ones if j has not grown. It rules out the kind of merge that j cannot take.
		unmatched := uint64(int64(members[j].merged-pass) >> 63)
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
