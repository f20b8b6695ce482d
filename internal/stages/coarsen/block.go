package coarsen

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// none stands for no vertex or no group.
const none = -1

// A member is a vertex of a block. A group is a linked list of members, and its first one is its leader.
// The fields after next describe the whole group, and are valid only for a leader.
type member[T graph.Real] struct {
	// next is the following member of the group, or none.
	next int32
	// last is the group's last member.
	last   int32
	volume T
	// limit is the worst quality that the group accepts in a pairing, but within qualityLimit and worstQuality.
	limit T
	// heaviest is the vertex's own heaviest edge.
	heaviest T
	// expanding marks a diffuse vertex whose neighbours have few edges among them.
	expanding bool
	// onBoundary marks a vertex with a neighbour in another block.
	onBoundary bool
	// merged is the last pass in which the group grew.
	merged int32
}

// A block aggregates the vertices lo to lo+len(members)-1 among themselves. Its indices count from lo.
type block[T graph.Real] struct {
	on *host.Host
	// arcs has the block's own rows, perhaps in room. ground is the number of the graph's.
	arcs, room graph.Rows[T]
	lo, ground int
	members    []member[T]
	// leader has the leader of each vertex's group, or len(members) for a vertex that is held at zero.
	leader []int32
	// flipped marks the vertices that take the negative of their group's value. It is nil without crossed edges.
	flipped []bool

	// link holds the weight from the group in hand to each of those in linked, and is otherwise zero.
	link   []T
	linked []int32
	// flippedRow is scratch space for withFlips.
	flippedRow []graph.Arc[T]
	// diffuse lists the vertices that have no edge heavy enough for a good pair.
	diffuse []int32
	// joins lists the merges that wait for the end of the pass.
	joins []join[T]

	// workers is nil unless the block is the whole graph, and so must share its own work among the threads.
	// It then has a copy of the block for each thread, with a link and a linked of its own.
	workers *parallel.Scratch[block[T]]
}

// group aggregates the vertices lo to hi-1: first the diffuse ones, in large groups, and then all by pairwise matching.
// It sets c.Group[lo:hi] to numbers from zero, or to none for a vertex that is held at zero.
func (b *block[T]) group(arcs graph.Neighbours[T], c *format.Contraction, lo, hi int) (groups int, boundary []boundaryEdge) {
	b.arcs = arcs.Span(b.on, lo, hi, &b.room)
	b.lo, b.ground = lo, arcs.Len()
	b.leader = c.Group[lo:hi]
	b.flipped = nil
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
		boundary = b.boundaryEdges()
	}
	return b.number(), boundary
}

func abs[T graph.Real](x T) T {
	x, _ = graph.Magnitude(x)
	return x
}

// start makes each vertex a group of its own.
func (b *block[T]) start() {
	b.members = memory.Resize(b.on, b.members, len(b.leader))
	b.link = memory.Resize(b.on, b.link, len(b.leader)+1)
	clear(b.link)
	if b.workers == nil {
		b.diffuse = b.startSome(b.diffuse[:0], 0, len(b.leader))
		return
	}
	lists := parallel.Map(b.on, len(b.leader), func(lo, hi int) []int32 { return b.startSome(nil, lo, hi) })
	b.diffuse = slices.Concat(lists...)
}

// startSome does that for the vertices lo to hi-1, and appends the diffuse ones to list.
func (b *block[T]) startSome(list []int32, lo, hi int) []int32 {
	members, leader := b.members[lo:hi], b.leader[lo:hi]
	first, end, ground := int32(b.lo), int32(b.lo+len(b.leader)), int32(b.ground)
	for k := range members {
		i, row := int32(lo+k), b.arcs.Row(lo+k)
		var volume, heaviest, toGround T
		if b.flipped != nil {
			volume, heaviest = graph.Weigh(row)
		} else {
			volume, heaviest = graph.WeighPlain(row)
		}
		if len(row) > 0 && row[len(row)-1].To == ground {
			toGround = row[len(row)-1].W
			row = row[:len(row)-1]
		}
		leader[k] = i
		m := &members[k] // A composite literal would go through the stack, at twice the cost.
		m.next, m.last = none, i
		m.volume, m.heaviest = volume, heaviest
		m.limit = qualitySlack * volume / heaviest
		m.expanding, m.merged = false, 0
		m.onBoundary = len(row) > 0 && (row[0].To < first || row[len(row)-1].To >= end)
		if toGround >= groundShare*volume {
			leader[k] = end - first
		} else if volume > diffuseRatio*heaviest {
			list = append(list, i)
		}
	}
	return list
}

// merge moves the members of group from into group to, and changes their signs if flip is set.
func (b *block[T]) merge(to, from int32, flip bool, pass int32) {
	members := b.members
	for i := from; i != none; i = members[i].next {
		b.leader[i] = to
		if flip && b.flipped != nil {
			b.flipped[i] = !b.flipped[i]
		}
	}
	group := &members[to]
	members[group.last].next = from
	group.last = members[from].last
	group.volume += members[from].volume
	group.merged = max(group.merged, pass)
}

// number replaces the leaders by consecutive numbers. A leader's field last holds its number meanwhile.
func (b *block[T]) number() (groups int) {
	for i, leader := range b.leader {
		if int(leader) == i {
			b.members[i].last = int32(groups)
			groups++
		}
	}
	for i, leader := range b.leader {
		b.leader[i] = none
		if int(leader) < len(b.members) {
			b.leader[i] = b.members[leader].last
		}
	}
	return groups
}
