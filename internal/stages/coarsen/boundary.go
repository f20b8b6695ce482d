package coarsen

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A boundaryEdge is an edge by which the group of vertex u would join that of v, which is in another block.
type boundaryEdge struct {
	u, v     int32
	negative bool
}

// boundaryEdges lists, for each group that did not grow in the last pass, its heaviest edge to another block, if that
// meets the limit on quality. The boundary has often cut such a group off from its best neighbour, and
// left alone it would stay cut off on the levels below.
func (b *block[T]) boundaryEdges() (list []boundaryEdge) {
	for i, leader := range b.leader {
		if !b.members[i].onBoundary || int(leader) == len(b.members) || b.members[leader].merged >= passes {
			continue
		}
		if best := b.heaviestLeaving(leader); best.u != none {
			list = append(list, best)
		}
		b.members[leader].merged = passes // The group has had its turn.
	}
	return list
}

// heaviestLeaving returns a group's edge for that list. Its u is none if there is no such edge.
func (b *block[T]) heaviestLeaving(group int32) boundaryEdge {
	best := boundaryEdge{u: none}
	toBeat := b.members[group].volume / qualityLimit
	for j := group; j != none; j = b.members[j].next {
		for _, a := range b.arcs.Row(int(j)) {
			inOtherBlock := uint(int(a.To)-b.lo) >= uint(len(b.members)) && int(a.To) < b.ground
			if inOtherBlock && abs(a.W) > toBeat && b.attracts(a.W) {
				best = boundaryEdge{int32(b.lo) + j, a.To, a.W < 0}
				toBeat = abs(a.W)
			}
		}
	}
	return best
}

// mergeAcrossBlocks merges groups along boundary edges, and returns how many groups are left.
// A group that joins another takes none in itself, so no chains form.
func mergeAcrossBlocks(on *host.Host, c *format.Contraction, groups int, edges []boundaryEdge) int {
	if len(edges) == 0 {
		return groups
	}
	absorbed := make([]bool, groups+1)
	isTarget := make([]bool, groups+1)
	flips := make([]bool, groups+1)
	number := graph.Identity(on, groups+1)
	for _, e := range edges {
		group := c.Group[e.u]
		target := c.Group[e.v]
		wouldChain := isTarget[group] || absorbed[target]
		heldAtZero := int(target) >= groups
		if wouldChain || heldAtZero {
			continue
		}
		absorbed[group] = true
		isTarget[target] = true
		number[group] = target
		flips[group] = c.Flipped != nil && e.negative != (c.Flipped[e.u] != c.Flipped[e.v])
	}
	left := graph.NewSubset(on, absorbed, false).Ranked(on)
	parallel.Range(on, len(number), func(lo, hi int) {
		for g := lo; g < hi; g++ {
			number[g] = left.Of(number[g])
		}
	})
	parallel.Range(on, len(c.Group), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			if c.Flipped != nil && flips[c.Group[v]] {
				c.Flipped[v] = !c.Flipped[v]
			}
			c.Group[v] = number[c.Group[v]]
		}
	})
	return left.Size - 1 // The last number is the ground's.
}
