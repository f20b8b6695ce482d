package tree

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/base/random"
)

// Star returns the spanning forest of a hierarchical star decomposition. A piece of the graph
// is cut into a ball around its centre and cones that hang from the ball by one edge each, and
// then each of those is cut in turn (Elkin, Emek, Spielman and Teng; Abraham, Bartal and Neiman).
// docs/method.md says how this differs from the published algorithms.
//
// Lengths beyond bandWidth times the shortest wait until the forest so far has been contracted.
func Star(on *host.Host, g *graph.Graph, seed uint64) *format.Tree {
	var chosen []ends
	q := newQuotient(on, g)
	for band := 0; q.routes > 0; band++ {
		h := &hierarchy{on: on, quotient: q, sites: memory.Make[site](on, len(q.rows))}
		h.longest = slices.Min(q.shortestRoutes(bandWidth))
		pieces, components := h.components(random.Derive(seed, band))
		h.decompose(pieces)
		for v := range h.sites {
			via := h.sites[v].via
			if via != (ends{}) {
				chosen = append(chosen, via)
			}
		}
		q = q.contract(&components)
	}
	return fromEnds(on, g, chosen)
}

// A hierarchy keeps a shortest-path tree of every piece. Cutting a cone rehangs its vertices
// but leaves its apex hanging from the ball, so the sites always form a spanning forest.
type hierarchy struct {
	on *host.Host
	*quotient
	// longest is the longest route that this hierarchy uses.
	longest length
	sites   []site
}

// A site is a vertex's place in its piece. Other threads may read centre, and nothing else.
type site struct {
	// centre is the centre of the piece, and so names it.
	centre atomic.Int32
	// parent is the next vertex towards the centre, by the edge via, and distance is the length of that whole path.
	parent   int32
	via      ends
	distance float64
	// portal is the first vertex outside the ball on the way from the centre, during a cut.
	portal int32
	// tally counts, at a portal, the vertices behind it. Once the portal is the apex of a cone, it is that cone's index.
	tally int32
}

// A piece is a connected set of vertices.
type piece struct {
	centre int32
	// queue lists the other vertices by priority: the earlier one comes, the shorter its tree path is kept.
	queue []int32
	seed  uint64
}

// unreached is the centre of a vertex that is in no piece yet.
const unreached = -1

// components starts a piece from the last vertex of each component, and so from any ground.
func (h *hierarchy) components(seed uint64) (pieces []piece, components grouping) {
	components = newGrouping(h.on, len(h.rows))
	for v := range h.sites {
		h.sites[v].centre.Store(unreached)
	}
	var waiting visits
	for v := int32(len(h.rows)) - 1; v >= 0; v-- {
		if components.group[v] != 0 || len(h.rows[v]) == 0 {
			continue
		}
		components.groups++
		var reached []int32
		h.claim(&waiting, v, unreached, math.Inf(1), func(u int32) {
			components.group[u] = components.groups
			components.depth[u] = h.sites[u].distance
			reached = append(reached, u)
		})
		slices.Reverse(reached)
		pieces = append(pieces, piece{v, reached[:len(reached)-1], random.Derive(seed, int(v))})
	}
	return pieces, components
}

// claim cuts a cone out of the piece whose centre is from, by Dijkstra's algorithm from apex, and calls settle for each of its vertices.
// The cone has the vertices whose distance grows by at most width if they must be reached through apex.
// It also takes the whole subtree below each of its vertices, so the paths of those that stay are intact.
func (h *hierarchy) claim(waiting *visits, apex, from int32, width float64, settle func(int32)) {
	width -= h.sites[apex].distance
	h.sites[apex].centre.Store(apex)
	h.sites[apex].distance = 0
	waiting.push(visit{0, apex})
	for len(*waiting) > 0 {
		u := waiting.pop()
		if u.distance > h.sites[u.vertex].distance {
			continue
		}
		settle(u.vertex)
		for _, r := range h.rows[u.vertex] {
			s := &h.sites[r.to]
			distance := u.distance + r.length.value()
			centre := s.centre.Load()
			switch {
			case r.length > h.longest:
				continue
			case centre == apex && distance < s.distance:
				// This is a shorter path to a vertex that is already in the cone.
			case centre == from && s.portal != inBall && (distance-s.distance <= width || s.parent == u.vertex):
				s.centre.Store(apex)
			default:
				continue
			}
			s.parent = u.vertex
			s.via = r.ends
			s.distance = distance
			waiting.push(visit{distance, r.to})
		}
	}
}

// decompose cuts the pieces down to single edges. The threads cut each large piece once in a round, and finish each small one.
func (h *hierarchy) decompose(pieces []piece) {
	for len(pieces) > 0 {
		parts := make([][]piece, len(pieces))
		parallel.ForWith(h.on, len(pieces), func(c *cutter, i int) {
			c.hierarchy = h
			if len(pieces[i].queue) > smallPiece {
				parts[i] = c.cut(nil, pieces[i])
				return
			}
			for stack := []piece{pieces[i]}; len(stack) > 0; {
				top := len(stack) - 1
				stack = c.cut(stack[:top], stack[top])
			}
		})
		pieces = slices.Concat(parts...)
	}
}
