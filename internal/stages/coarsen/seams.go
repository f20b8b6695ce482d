package coarsen

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// A stitch is an edge by which the group of vertex u would be the guest of v's, which is in another block.
type stitch struct {
	u, v     int32
	negative bool
}

// stitches lists those of the block's groups that did not grow in the last pass. Such a group has
// often been cut off from its heaviest neighbour, and left alone it would stay so on the levels below.
func (b *block[T]) stitches() (list []stitch) {
	for i := range int32(len(b.members)) {
		if b.leader[i] != i || b.members[i].merged >= passes {
			continue
		}
		best, least := stitch{u: none}, b.members[i].volume/loosest
		for j := i; j != none; j = b.members[j].next {
			for _, a := range b.arcs.Row(b.lo + int(j)) {
				if uint(int(a.To)-b.lo) >= uint(len(b.members)) && int(a.To) < b.arcs.Len() && abs(a.W) > least && b.attracts(a.W) {
					best, least = stitch{int32(b.lo) + j, a.To, a.W < 0}, abs(a.W)
				}
			}
		}
		if best.u != none {
			list = append(list, best)
		}
	}
	return list
}

// sew merges groups along stitches, and returns how many are left. No guest is also a host.
func sew(on *host.Host, c *format.Contraction, groups int, stitches []stitch) int {
	if len(stitches) == 0 {
		return groups
	}
	isGuest, isHost, flips := make([]bool, groups+1), make([]bool, groups+1), make([]bool, groups+1)
	number := graph.Identity(on, groups+1)
	for _, s := range stitches {
		if guest, host := c.Group[s.u], c.Group[s.v]; !isHost[guest] && !isGuest[host] && int(host) < groups {
			isGuest[guest], isHost[host], number[guest] = true, true, host
			flips[guest] = c.Flipped != nil && s.negative != (c.Flipped[s.u] != c.Flipped[s.v])
		}
	}
	left := graph.NewSubset(on, isGuest, false).Ranked(on)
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
	return left.Size - 1
}
