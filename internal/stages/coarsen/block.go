package coarsen

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

const (
	// Two passes of pairing make groups of about four.
	passes = 2
	// loosest is the looseness that any merge may have. A vertex with many equal edges cannot
	// do as well, and may go up to slack times its volume over its heaviest edge.
	loosest, slack, loosestOfAll = 3.3, 1.1, 8.8
	// groundShare is the share of its volume that holds a vertex at zero.
	groundShare = 0.6
	// A vertex whose volume is over diffuse times its heaviest edge has no good partner.
	diffuse = 12
	// cohesion is the share of its volume that keeps a vertex in a neighbourhood.
	cohesion = 0.2

	none = -1
)

// A member is a vertex of a block. The fields after next count for a group's leader only.
type member[T graph.Real] struct {
	// next is the following member of the group, or none.
	next, last int32
	volume     T
	// limit is the looseness that a pairing may have.
	limit T
	// expanding marks a diffuse vertex whose neighbours have few edges among them.
	expanding bool
	// merged is the last pass in which the group grew.
	merged int32
}

// A block groups the vertices lo to lo+len(members)-1 among themselves.
type block[T graph.Real] struct {
	on      *host.Host
	arcs    *graph.Rows[T]
	lo      int
	members []member[T]
	// leader is each vertex's group, or len(members) for one held at zero.
	leader  []int32
	flipped []bool

	// link holds the weight from one group to each of those in linked, and is otherwise zero.
	link    []T
	linked  []int32
	diffuse []int32
	guests  []guest[T]

	// crew is nil unless the block is the whole graph, and so must share its own work out.
	crew *crew[T]
}

// group sets c.Group[lo:hi] to numbers from zero, or none.
func (b *block[T]) group(arcs *graph.Rows[T], c *format.Contraction, lo, hi int) (groups int, stitches []stitch) {
	b.arcs, b.lo, b.leader, b.flipped = arcs, lo, c.Group[lo:hi], nil
	if c.Flipped != nil {
		b.flipped = c.Flipped[lo:hi]
	}
	b.start()
	for _, root := range b.diffuse {
		b.takeNeighbourhood(root)
	}
	for _, root := range b.diffuse {
		b.takeBall(root)
	}
	for pass := range passes {
		b.pair(int32(pass + 1))
	}
	if hi-lo < arcs.Len() {
		stitches = b.stitches()
	}
	return b.number(), stitches
}

func abs[T graph.Real](x T) T {
	x, _ = graph.Magnitude(x)
	return x
}

// weigh returns a row's diagonal entry, and its heaviest edge that can join a group.
func (b *block[T]) weigh(row []graph.Arc[T]) (volume, heaviest T) {
	if b.flipped != nil {
		return graph.Weigh(row)
	}
	return graph.WeighPlain(row)
}

// start makes each vertex a group of its own.
func (b *block[T]) start() {
	b.members, b.link = memory.Resize(b.on, b.members, len(b.leader)), memory.Resize(b.on, b.link, len(b.leader)+1)
	clear(b.link)
	if b.crew == nil {
		b.diffuse = b.startSome(b.diffuse[:0], 0, len(b.leader))
		return
	}
	b.diffuse = slices.Concat(parallel.Map(b.on, len(b.leader), func(lo, hi int) []int32 { return b.startSome(nil, lo, hi) })...)
}

// startSome also appends the diffuse vertices to a list.
func (b *block[T]) startSome(list []int32, lo, hi int) []int32 {
	for i := int32(lo); i < int32(hi); i++ {
		row := b.arcs.Row(b.lo + int(i))
		var ground T
		volume, heaviest := b.weigh(row)
		if len(row) > 0 && int(row[len(row)-1].To) == b.arcs.Len() {
			ground = row[len(row)-1].W
		}
		b.leader[i], b.members[i] = i, member[T]{next: none, last: i, volume: volume, limit: loosest}
		if ground >= groundShare*volume {
			b.leader[i] = int32(len(b.leader))
		} else if volume > diffuse*heaviest {
			list, b.members[i].limit = append(list, i), loosestOfAll
		} else if slack*volume > loosest*heaviest {
			b.members[i].limit = min(loosestOfAll, slack*volume/heaviest)
		}
	}
	return list
}

// gatherLinks fills link and linked for a group. A negative link asks for a flip.
func (b *block[T]) gatherLinks(group int32) {
	leader, link, linked, count := b.leader, b.link, b.linked[:cap(b.linked)], 0
	link[group], link[len(leader)] = T(math.Inf(1)), T(math.Inf(1)) // These two count as listed already.
	for i := group; i != none; i = b.members[i].next {
		row := b.arcs.Row(b.lo + int(i))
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
			linked[count], link[other] = other, before+a.W
			count += isZero(before)
		}
	}
	b.linked, link[group], link[len(leader)] = linked[:count], 0, 0
}

// isZero returns 1 or 0 without a branch, which could not be predicted.
func isZero[T graph.Real](x T) int {
	_, bits := graph.Magnitude(x)
	return int((bits - 1) >> 63)
}

// pair lets each group that has not grown in this pass merge with its best neighbour:
// a partner that has not grown either, or a host that has.
func (b *block[T]) pair(pass int32) {
	if b.crew != nil {
		b.pairInBatches(pass)
	} else {
		for i := range int32(len(b.members)) {
			if b.isWaiting(i, pass) {
				b.follow(i, b.wish(i, pass), pass)
			}
		}
	}
	for _, g := range b.guests {
		b.members[g.group].volume = g.volume
		b.merge(g.host, g.group, g.flip, pass)
	}
	b.guests = b.guests[:0]
}

// isWaiting reports whether i leads a group that has not grown in this pass.
func (b *block[T]) isWaiting(i, pass int32) bool {
	return b.leader[i] == i && b.members[i].merged < pass
}

// A wish is the neighbour that a group would merge with, or none.
type wish struct {
	other        int32
	isHost, flip bool
}

// wish writes only to link and linked.
func (b *block[T]) wish(i, pass int32) (w wish) {
	b.gatherLinks(i)
	w.other, w.isHost = b.choose(&b.members[i], pass)
	w.flip = b.flipped != nil && w.other != none && b.link[w.other] < 0
	for _, j := range b.linked {
		b.link[j] = 0
	}
	return w
}

func (b *block[T]) follow(i int32, w wish, pass int32) {
	if w.isHost {
		// A guest waits for the end of the pass, or a line of them could join through each other.
		b.guests = append(b.guests, guest[T]{i, w.other, b.members[i].volume, w.flip})
		b.members[i].volume = T(math.NaN())
	} else if w.other != none {
		b.merge(i, w.other, w.flip, pass)
	}
}

// A guest is a group that is about to join a host. Meanwhile its volume is NaN, which no one chooses.
type guest[T graph.Real] struct {
	group, host int32
	volume      T
	flip        bool
}

// choose compares looseness by its bits, which needs no branches. A host may be of
// any size, so its volume counts as infinite.
func (b *block[T]) choose(self *member[T], pass int32) (other int32, isHost bool) {
	const twice = 1 << 52
	partner, host, volume := int32(none), int32(none), float64(self.volume)
	pairing, joining := math.Float64bits(float64(self.limit)), math.Float64bits(loosest)
	links, members, ignored := b.link, b.members, uint64(0)
	if b.flipped != nil {
		ignored = 1 << 63
	}
	for _, j := range b.linked {
		// The bits of a negative looseness are above those of any limit.
		alone := volume / math.Float64frombits(math.Float64bits(float64(links[j]))&^ignored)
		asHost := math.Float64bits(alone)
		asPartner := math.Float64bits(alone * float64(members[j].volume/(self.volume+members[j].volume)))
		isNew := uint64(int64(members[j].merged-pass) >> 63)
		asHost, asPartner = asHost|isNew, asPartner|^isNew
		// A later candidate must be twice as tight as the first, which keeps meshes regular.
		if asHost < joining {
			host, joining = j, asHost-twice
		}
		if asPartner < pairing {
			partner, pairing = j, asPartner-twice
		}
	}
	if host != none && (partner == none || joining <= pairing) {
		return host, true
	}
	return partner, false
}

// merge moves the members of group from into group to.
func (b *block[T]) merge(to, from int32, flip bool, pass int32) {
	members := b.members
	for i := from; i != none; i = members[i].next {
		if b.leader[i] = to; flip && b.flipped != nil {
			b.flipped[i] = !b.flipped[i]
		}
	}
	group := &members[to]
	members[group.last].next, group.last = from, members[from].last
	group.volume += members[from].volume
	group.merged = max(group.merged, pass)
}

// number replaces leaders by consecutive numbers.
func (b *block[T]) number() (groups int) {
	for i, leader := range b.leader {
		if int(leader) == i {
			b.members[i].last = int32(groups)
			groups++
		}
	}
	for i, leader := range b.leader {
		if b.leader[i] = none; int(leader) < len(b.members) {
			b.leader[i] = b.members[leader].last
		}
	}
	return groups
}
