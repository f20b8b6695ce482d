package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/random"
)

// Values of site.portal that are no vertex.
const (
	inBall  = -1
	unknown = -2
)

// A cutter is one thread's scratch space for cutting pieces.
type cutter struct {
	*hierarchy
	waiting visits
	portals []int32
	cones   []cone
	queue   []int32
	// lists is shareQueue's scratch space: the ball's own vertices, and those from which the fat and the thin cones hang.
	lists [3][]int32
}

// A cone is a piece that has just been cut, with size vertices.
type cone struct {
	piece
	size int
	// seen counts the cone's vertices so far in the queue of the piece being cut.
	seen int
	// fat says that the cone has held more than the square root of that queue's vertices so far.
	fat bool
}

// cut appends the parts of p that need cutting in turn. Their queues share the memory of p's.
func (c *cutter) cut(parts []piece, p piece) []piece {
	if len(p.queue) < 2 {
		return parts
	}
	radius := 0.0
	for _, v := range p.queue {
		radius = max(radius, c.sites[v].distance)
	}
	source := random.Source(p.seed)
	c.findPortals(p, radius*(leastBall+(mostBall-leastBall)*source.Float64()))
	c.cutCones(p, radius, &source)
	ball := piece{p.centre, c.shareQueue(p), source.Uint64()}
	for _, k := range c.cones {
		if len(k.queue) > 1 {
			parts = append(parts, k.piece)
		}
	}
	return append(parts, ball)
}

// findPortals cuts the ball. It lists first the portal of the queue's head, whose path the cut
// must not lengthen, and then the others by how many vertices lie behind them.
func (c *cutter) findPortals(p piece, ballRadius float64) {
	sites := c.sites
	sites[p.centre].portal = inBall
	for _, v := range p.queue {
		sites[v].portal = unknown
		sites[v].tally = 0
		if sites[v].distance <= ballRadius {
			sites[v].portal = inBall
		}
	}
	c.portals = c.portals[:0]
	for _, v := range p.queue {
		if sites[v].portal != inBall {
			sites[c.portalOf(v)].tally++
		}
	}
	others := c.portals
	if sites[p.queue[0]].portal != inBall {
		others = others[1:]
	}
	slices.SortStableFunc(others, func(a, b int32) int { return cmp.Compare(sites[b].tally, sites[a].tally) })
}

// portalOf returns the portal of a vertex outside the ball, and notes it along the way there.
func (c *cutter) portalOf(v int32) int32 {
	sites := c.sites
	top := v
	for sites[top].portal == unknown && sites[sites[top].parent].portal != inBall {
		top = sites[top].parent
	}
	if sites[top].portal == unknown {
		sites[top].portal = top
		c.portals = append(c.portals, top)
	}
	for ; v != top; v = sites[v].parent {
		sites[v].portal = sites[top].portal
	}
	return sites[top].portal
}

// cutCones grows a cone from each portal that no earlier cone has taken.
func (c *cutter) cutCones(p piece, radius float64, source *random.Source) {
	c.cones = c.cones[:0]
	for _, apex := range c.portals {
		s := &c.sites[apex]
		if s.centre.Load() != p.centre {
			continue
		}
		growth := float64(len(p.queue)+1) / float64(s.tally)
		width := radius * coneWidth(growth, source)
		size := 0
		c.claim(&c.waiting, apex, p.centre, width, func(int32) { size++ })
		s.tally = int32(len(c.cones))
		c.cones = append(c.cones, cone{piece: piece{centre: apex, seed: source.Uint64()}, size: size})
	}
}

// coneWidth draws a cone's width, as a share of the radius. growth is the size of the piece over the number of vertices behind
// the cone's portal. The range of widths is cut into 2·log₂(growth) equal intervals, each half as likely as the one before.
func coneWidth(growth float64, source *random.Source) float64 {
	intervals := max(1, math.Ceil(2*math.Log2(growth)))
	interval := 0.0
	for interval+1 < intervals && source.Uint64()&1 == 1 {
		interval++
	}
	return leastCone + (mostCone-leastCone)*(interval+source.Float64())/intervals
}

// shareQueue gives each cone its vertices in their order, and returns the ball's queue. In that queue, the vertex
// from which a cone hangs stands for the cone. It is listed as soon as the cone is met, and again in a shorter list
// when the cone becomes fat. The queue interleaves those two lists with the ball's own vertices.
func (c *cutter) shareQueue(p piece) []int32 {
	c.queue = append(c.queue[:0], p.queue...)
	room := p.queue
	for i := range c.cones {
		size := c.cones[i].size - 1
		c.cones[i].queue = room[:0:size]
		room = room[size:]
	}
	own := c.lists[0][:0]
	fat := c.lists[1][:0]
	thin := c.lists[2][:0]
	for i, v := range c.queue {
		apex := c.sites[v].centre.Load()
		if apex == p.centre {
			own = append(own, v)
			continue
		}
		k := &c.cones[c.sites[apex].tally]
		if v != apex {
			k.queue = append(k.queue, v)
		}
		k.seen++
		if !k.fat && k.seen*k.seen > i+1 {
			fat = append(fat, c.sites[apex].parent)
			k.fat = true
		} else if k.seen == 1 {
			thin = append(thin, c.sites[apex].parent)
		}
	}
	c.lists = [3][]int32{own, fat, thin}
	if c.sites[c.queue[0]].portal == inBall {
		return c.interleave(room[:0], p.centre, own, fat, thin)
	}
	return c.interleave(room[:0], p.centre, thin, fat, own)
}

// interleave appends to queue a vertex from each of the lists in turn. It leaves out the centre, and any repeats.
func (c *cutter) interleave(queue []int32, centre int32, lists ...[]int32) []int32 {
	c.sites[centre].portal = unknown
	for i, more := 0, true; more; i++ {
		more = false
		for _, list := range lists {
			if i >= len(list) {
				continue
			}
			more = true
			if c.sites[list[i]].portal == inBall {
				c.sites[list[i]].portal = unknown
				queue = append(queue, list[i])
			}
		}
	}
	return queue
}
