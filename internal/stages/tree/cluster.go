package tree

import (
	"math"
	"math/bits"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// Cluster returns a spanning forest of low stretch. In the manner of Alon, Karp, Peleg and West,
// each round covers the graph with small balls, keeps their shortest-path trees and contracts them.
func Cluster(on *host.Host, g *graph.Graph) *format.Tree {
	chosen := memory.Make[ends](on, g.N)[:0]
	for q := newQuotient(on, g); q.routes > 0; {
		c := newCovering(q, chosen)
		c.cover()
		q = q.contract(&c.grouping)
		chosen = c.chosen
	}
	return fromEnds(on, g, chosen)
}

// A covering groups the vertices of a quotient into balls of two or more.
type covering struct {
	*quotient
	grouping
	// limit is the longest route by which each vertex may join a ball.
	limit []length
	// members lists the growing ball by layers.
	members []int32
	// way has the edge by which each vertex was reached.
	way []ends
	// chosen lists the forest's edges so far.
	chosen []ends
}

func newCovering(q *quotient, chosen []ends) *covering {
	n := len(q.rows)
	return &covering{
		quotient: q,
		grouping: newGrouping(q.on, n),
		limit:    q.shortestRoutes(slack),
		way:      memory.Make[ends](q.on, n),
		chosen:   chosen,
	}
}

// cover grows a ball around each vertex that is not next to one, and then attaches the vertices that are left.
func (c *covering) cover() {
	order := c.hubsFirst()
	for _, v := range order {
		if c.group[v] == 0 && c.nearestBall(v) == nil {
			c.grow(v)
		}
	}
	for _, v := range order {
		if c.group[v] == 0 {
			c.attach(v)
		}
	}
}

// hubsFirst lists the vertices that have routes, with the hubs first, roughly by falling degree.
// The others keep their order, which tiles a mesh more evenly than a random order does.
func (c *covering) hubsFirst() []int32 {
	var classes [bits.UintSize][]int32
	ordinary := hubDegree*c.routes/len(c.rows) + 1
	for v, row := range c.rows {
		if len(row) > 0 {
			class := len(classes) - 1 - bits.Len(uint(len(row)/ordinary))
			classes[class] = append(classes[class], int32(v))
		}
	}
	return slices.Concat(classes[:]...)
}

// nearestBall returns the route that brings v nearest to the centre of a ball, or nil if no route to a ball is within v's limit.
func (c *covering) nearestBall(v int32) (best *route) {
	least := math.Inf(1)
	row := c.rows[v]
	for i := range row {
		r := &row[i]
		if r.length <= c.limit[v] && c.group[r.to] != 0 {
			distance := c.depth[r.to] + r.length.value()
			if best == nil || distance < least {
				best = r
				least = distance
			}
		}
	}
	return best
}

// attach puts v in the nearest ball, or failing that in a new one around its nearest neighbour.
func (c *covering) attach(v int32) {
	r := c.nearestBall(v)
	if r == nil {
		shortest := slices.MinFunc(c.rows[v], func(a, b route) int { return int(a.length) - int(b.length) })
		r = &shortest
		c.groups++
		c.group[r.to] = c.groups
		c.depth[r.to] = 0
	}
	c.group[v] = c.group[r.to]
	c.depth[v] = c.depth[r.to] + r.length.value()
	c.chosen = append(c.chosen, r.ends)
}

// grow makes a ball around centre, unless no vertex would join it.
func (c *covering) grow(centre int32) {
	ball := c.groups + 1
	c.group[centre] = ball
	c.depth[centre] = 0
	c.members = append(c.members[:0], centre)
	begin := 0
	for radius := 0; begin < len(c.members); radius++ {
		size := len(c.members)
		c.explore(c.members[begin:])
		layer := c.members[size:]
		growsSlowly := radius > 0 && float64(len(layer)*radius) < dimension*float64(size)
		if growsSlowly {
			for _, v := range layer {
				c.way[v] = ends{}
			}
			break
		}
		for _, v := range layer {
			c.group[v] = ball
			c.chosen = append(c.chosen, c.way[v])
		}
		begin = size
	}
	if len(c.members) > 1 {
		c.groups = ball
	} else {
		c.group[centre] = 0
	}
}

// explore appends to c.members the next layer: the vertices that may join the ball from the frontier. It records each one's best way in.
func (c *covering) explore(frontier []int32) {
	for _, u := range frontier {
		for _, r := range c.rows[u] {
			if c.group[r.to] != 0 || r.length > c.limit[r.to] {
				continue
			}
			distance := c.depth[u] + r.length.value()
			if c.way[r.to] == (ends{}) {
				c.members = append(c.members, r.to)
			} else if distance >= c.depth[r.to] {
				continue
			}
			c.way[r.to] = r.ends
			c.depth[r.to] = distance
		}
	}
}
