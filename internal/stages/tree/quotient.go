package tree

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// ends names an edge of the original graph, lower end first.
type ends struct{ u, v int32 }

func endsOf(u, v int32) ends { return ends{min(u, v), max(u, v)} }

// fromEnds returns the forest with the given edges of g.
func fromEnds(on *host.Host, g *graph.Graph, edges []ends) *format.Tree {
	member := memory.Make[bool](on, g.Edges())
	parallel.Range(on, len(edges), func(lo, hi int) {
		for _, e := range edges[lo:hi] {
			to, _ := g.Row(int(e.u))
			k, _ := slices.BinarySearch(to, e.v)
			member[g.Start[e.u]+k] = true
		}
	})
	return &format.Tree{Member: member}
}

// A length is the upper half of a float64. It has the full range and the same order, in half the memory.
type length uint32

func lengthOf(x float64) length { return length(upperHalf(x)) }

func (l length) value() float64 { return math.Float64frombits(uint64(l) << 32) }

// A route leads from the centre of one cluster, across an edge, to the centre of another.
type route struct {
	to     int32
	length length
	ends
}

// A quotient is a graph whose vertices are clusters, with the shortest route between each two neighbours.
type quotient struct {
	on     *host.Host
	rows   [][]route
	routes int
}

// edgeLength returns an edge's resistance, clamped to a range in which sums of resistances or of conductances stay finite.
func edgeLength(unit, weight float64) float64 {
	const longest = 0x1p990
	return min(max(unit/weight, 1/longest), longest)
}

// newQuotient returns the quotient in which each vertex of g is a cluster of its own.
func newQuotient(on *host.Host, g *graph.Graph) *quotient {
	adjacency := graph.Adjacency[float64](on, g, g.N, 1)
	unit := middleWeight(on, g)
	q := &quotient{on, make([][]route, g.N), len(adjacency.Arcs)}
	all := memory.Make[route](on, len(adjacency.Arcs))
	parallel.Range(on, g.N, func(lo, hi int) {
		for u := lo; u < hi; u++ {
			q.rows[u] = all[adjacency.Start[u]:adjacency.Start[u+1]]
			for i, arc := range adjacency.Row(u) {
				q.rows[u][i] = route{arc.To, lengthOf(edgeLength(unit, arc.W)), endsOf(int32(u), arc.To)}
			}
		}
	})
	return q
}

// shortestRoutes returns factor times each vertex's shortest route.
func (q *quotient) shortestRoutes(factor float64) []length {
	lengths := memory.Make[length](q.on, len(q.rows))
	parallel.Range(q.on, len(lengths), func(lo, hi int) {
		for v := lo; v < hi; v++ {
			shortest := lengthOf(math.Inf(1))
			for _, r := range q.rows[v] {
				shortest = min(shortest, r.length)
			}
			lengths[v] = lengthOf(factor * shortest.value())
		}
	})
	return lengths
}

// A grouping merges the vertices of a quotient.
type grouping struct {
	on *host.Host
	// group numbers each vertex's group from 1. A vertex without routes may be left at 0.
	group  []int32
	groups int32
	// depth is each vertex's distance from its group's centre.
	depth []float64
}

func newGrouping(on *host.Host, n int) grouping {
	return grouping{on: on, group: memory.Make[int32](on, n), depth: memory.Make[float64](on, n)}
}

// contract returns the quotient whose vertices are c's groups.
func (q *quotient) contract(c *grouping) *quotient {
	start, members := c.members()
	next := &quotient{on: q.on, rows: make([][]route, c.groups)}
	sizes := make([]int, parallel.Blocks(len(next.rows), contractGrain))
	parallel.ForWith(q.on, len(sizes), func(m *routeMerger, block int) {
		if m.place == nil {
			m.place = memory.Make[int32](q.on, len(next.rows))
		}
		lo, hi := parallel.Span(len(next.rows), contractGrain, block)
		var rowEnd [contractGrain]int
		m.routes = m.routes[:0]
		for group := lo; group < hi; group++ {
			m.gather(q, c, members[start[group]:start[group+1]])
			rowEnd[group-lo] = len(m.routes)
		}
		kept := slices.Clone(m.routes)
		begin := 0
		for i, end := range rowEnd[:hi-lo] {
			next.rows[lo+i] = kept[begin:end]
			begin = end
		}
		sizes[block] = len(kept)
	})
	next.routes = parallel.Offsets(sizes)
	return next
}

// members lists the vertices by group. Those of the group numbered i+1 are members[start[i]:start[i+1]].
func (c *grouping) members() (start []int, members []int32) {
	start = memory.Make[int](c.on, int(c.groups)+1)
	for _, group := range c.group {
		start[group]++
	}
	start[0] = 0
	members = memory.Make[int32](c.on, parallel.Offsets(start))
	for v, group := range c.group {
		if group != 0 {
			members[start[group]] = int32(v)
			start[group]++
		}
	}
	return start, members
}

// A routeMerger is one thread's scratch space for contracting.
type routeMerger struct {
	routes []route
	// place has the index of the route to each group in the row being built. It is never cleared, so an entry may be stale.
	place []int32
}

// gather appends the shortest route from a group to each of its neighbours.
func (m *routeMerger) gather(q *quotient, c *grouping, members []int32) {
	begin := len(m.routes)
	for _, u := range members {
		for _, r := range q.rows[u] {
			if c.group[r.to] == c.group[u] {
				continue
			}
			r.length = lengthOf(r.length.value() + depthShare*(c.depth[u]+c.depth[r.to]))
			r.to = c.group[r.to] - 1
			row := m.routes[begin:]
			i := int(m.place[r.to])
			isNew := i >= len(row) || row[i].to != r.to
			if isNew {
				m.place[r.to] = int32(len(row))
				m.routes = append(m.routes, r)
			} else if r.length < row[i].length {
				row[i] = r
			}
		}
	}
}
