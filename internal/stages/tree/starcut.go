package tree

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/random"
)

// The ball's radius and the cones' widths are drawn from these shares of the piece's radius.
// A ball's least share exceeds a cone's greatest, so that every part has a smaller radius.
const (
	leastBall, mostBall = 0.25, 0.5
	leastCone, mostCone = 0.1, 0.2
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
	// lines are the ball's own vertices, and those from which the fat and the other cones hang.
	lines [3][]int32
}

type cone struct {
	piece
	size int
	// seen counts the cone's vertices so far in the queue of the piece being cut.
	seen int
	fat  bool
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
		if sites[v].portal, sites[v].tally = unknown, 0; sites[v].distance <= ballRadius {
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
	sites, top := c.sites, v
	for sites[top].portal == unknown && sites[sites[top].parent].portal != inBall {
		top = sites[top].parent
	}
	if sites[top].portal == unknown {
		sites[top].portal, c.portals = top, append(c.portals, top)
	}
	for ; v != top; v = sites[v].parent {
		sites[v].portal = sites[top].portal
	}
	return sites[top].portal
}

func (c *cutter) cutCones(p piece, radius float64, source *random.Source) {
	c.cones = c.cones[:0]
	for _, apex := range c.portals {
		s := &c.sites[apex]
		if s.centre.Load() != p.centre {
			continue
		}
		width, size := radius*coneWidth(float64(len(p.queue)+1)/float64(s.tally), source), 0
		c.claim(&c.waiting, apex, p.centre, width, func(int32) { size++ })
		s.tally = int32(len(c.cones))
		c.cones = append(c.cones, cone{piece: piece{centre: apex, seed: source.Uint64()}, size: size})
	}
}

// coneWidth draws the width of a cone whose piece is growth times as large as its core. Of
// 2·log₂(growth) equal intervals, each is half as likely as the one before.
func coneWidth(growth float64, source *random.Source) float64 {
	intervals, interval := max(1, math.Ceil(2*math.Log2(growth))), 0.0
	for interval+1 < intervals && source.Uint64()&1 == 1 {
		interval++
	}
	return leastCone + (mostCone-leastCone)*(interval+source.Float64())/intervals
}

// shareQueue gives each cone its vertices in their order, and returns the ball's queue. There, a
// cone is represented by the vertex that it hangs from: as soon as it is met, and again in a
// faster line once it holds more than the square root of the vertices met, which makes it fat.
func (c *cutter) shareQueue(p piece) []int32 {
	c.queue = append(c.queue[:0], p.queue...)
	room := p.queue
	for i := range c.cones {
		size := c.cones[i].size - 1
		c.cones[i].queue, room = room[:0:size], room[size:]
	}
	own, fat, thin := c.lines[0][:0], c.lines[1][:0], c.lines[2][:0]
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
		if k.seen++; !k.fat && k.seen*k.seen > i+1 {
			fat, k.fat = append(fat, c.sites[apex].parent), true
		} else if k.seen == 1 {
			thin = append(thin, c.sites[apex].parent)
		}
	}
	c.lines = [3][]int32{own, fat, thin}
	if c.sites[c.queue[0]].portal == inBall {
		return c.interleave(room[:0], p.centre, own, fat, thin)
	}
	return c.interleave(room[:0], p.centre, thin, fat, own)
}

// interleave appends the ball's vertices, but for its centre, as they come up in the lines in turn.
func (c *cutter) interleave(queue []int32, centre int32, lines ...[]int32) []int32 {
	c.sites[centre].portal = unknown
	for i, more := 0, true; more; i++ {
		more = false
		for _, line := range lines {
			if i >= len(line) {
				continue
			}
			if more = true; c.sites[line[i]].portal == inBall {
				c.sites[line[i]].portal, queue = unknown, append(queue, line[i])
			}
		}
	}
	return queue
}
