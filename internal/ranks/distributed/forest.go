package distributed

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/base/dd"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/certify"
	"github.com/sddkit/sddkit/internal/stages/tree"
)

// A forest is a spanning forest of heavy edges, across all ranks, of a graph without negative weights.
// Its vertices are ordered in waves: wave k has those whose path to their root has k cut edges.
type forest struct {
	// order lists the rank's vertices but for the roots, parents before children. parent and weight are indexed like it.
	order, parent []int32
	weight        []float64
	waves         []wave
}

// A wave is the part of a forest's order from first to end. The vertices before inner
// have their parents on other ranks, and the exchange leads to those.
type wave struct {
	first, inner, end int
	*exchange
}

// newForest returns the forest, and the resistance from each vertex to its root, times unit. Only the cut edges and those of a rank's
// own spanning forest can be needed. Each rank settles what it can of its own, and Borůvka's algorithm joins the resulting clusters.
func newForest(g *Graph, unit float64) (*forest, []float64) {
	edges, postponed, sets := settleEdges(g, tree.Quick(g.On, g.local))
	cluster, count := sets.Number()
	b := joinClusters(g, cluster, count, postponed)
	r := newForestSearch(g, append(edges, mirrored(g, b.chosen)...), unit)
	r.descend(int32(g.Len()))
	// Clusters are numbered in the order of their first vertices. That of a root cluster is a root of the forest.
	next := int32(0)
	for v, c := range cluster[:g.Len()] {
		if c == next {
			next++
			if b.root[c] == b.ranges[g.Rank]+int64(c) {
				r.descend(int32(v))
			}
		}
	}
	return r.finish(), r.depth
}

// settleEdges is Kruskal's algorithm on a rank's own forest. It postpones an edge
// if the clusters at both its ends have much heavier ones that lead to other ranks.
func settleEdges(g *Graph, own *tree.Rooted) (settled, postponed []graph.Edge, sets graph.Sets) {
	const slack, classes = 2, 1<<11 + 2
	// leaving has the weight class of the heaviest cut edge at each cluster.
	leaving := make([]int16, g.local.N)
	for _, e := range g.cut {
		leaving[e.U] = max(leaving[e.U], int16(weightClass(e.W)))
	}
	leaving[g.Len()] = math.MaxInt16
	// A counting sort puts the heaviest edges first.
	at := make([]int, classes)
	edges := memory.Raw[graph.Edge](g.On, len(own.Order))
	for _, w := range own.Weight {
		at[classes-1-weightClass(w)]++
	}
	parallel.Offsets(at)
	for k, w := range own.Weight {
		edges[at[classes-1-weightClass(w)]] = graph.Edge{U: own.Order[k], V: own.Parent[k], W: w}
		at[classes-1-weightClass(w)]++
	}
	sets = graph.NewSets(g.On, g.local.N)
	settled = edges[:0]
	for _, e := range edges {
		u := sets.Find(e.U)
		v := sets.Find(e.V)
		if int64(min(leaving[u], leaving[v])) > weightClass(e.W)+slack {
			postponed = append(postponed, e)
			continue
		}
		sets.Join(u, v)
		leaving[min(u, v)] = max(leaving[u], leaving[v])
		settled = append(settled, e)
	}
	return settled, postponed, sets
}

// mirrored adds to the chosen links those cut edges that the rank at their other end chose.
func mirrored(g *Graph, chosen []graph.Edge) []graph.Edge {
	out := make([][]Entry, g.Size)
	n := int32(g.Len())
	for _, e := range chosen {
		if e.V > n {
			ghost := g.ghosts[e.V-n-1]
			owner := g.Ranges.Owner(ghost)
			out[owner] = append(out[owner], Entry{U: ghost, V: g.first() + int64(e.U), W: e.W})
		}
	}
	for _, e := range slices.Concat(mpi.Deliver(g.Comm, out)...) {
		chosen = append(chosen, g.toGhost(e))
	}
	return chosen
}

// toGhost numbers an edge from one of the rank's vertices to a ghost as extended does.
func (g *Graph) toGhost(e Entry) graph.Edge {
	ghost, _ := slices.BinarySearch(g.ghosts, e.V)
	return graph.Edge{U: int32(e.U - g.first()), V: int32(g.Len() + 1 + ghost), W: e.W}
}

// A forestSearch is a breadth-first search of a forest from its roots, one wave at a time.
type forestSearch struct {
	*Graph
	forest
	edges []graph.Edge
	// The edges at v are listed in incident, from start[v] to start[v+1].
	start, incident []int32
	// depth is the resistance from each vertex to its root, times unit.
	depth []float64
	unit  float64
	// out has, for each rank, the cut edges to it that this wave has reached.
	out [][]crossing
}

// A crossing is a cut edge from a child U to its parent V, which is at the given depth.
type crossing struct {
	Entry
	depth float64
}

func newForestSearch(g *Graph, edges []graph.Edge, unit float64) *forestSearch {
	n := int32(g.Len())
	r := &forestSearch{Graph: g, edges: edges, unit: unit, start: make([]int32, n+3), depth: make([]float64, n+1), out: make([][]crossing, g.Size)}
	r.order = make([]int32, 0, n)
	r.parent = make([]int32, 0, n)
	r.weight = make([]float64, 0, n)
	eachEnd := func(visit func(v, edge int32)) {
		for k, e := range edges {
			visit(e.U, int32(k))
			if e.V <= n {
				visit(e.V, int32(k))
			}
		}
	}
	eachEnd(func(v, _ int32) { r.start[v+2]++ })
	for v := range n + 2 {
		r.start[v+1] += r.start[v]
	}
	r.incident = make([]int32, r.start[n+2])
	eachEnd(func(v, edge int32) {
		r.incident[r.start[v+1]] = edge
		r.start[v+1]++
	})
	return r
}

// descend lists what lies below the root v within the rank.
func (r *forestSearch) descend(v int32) {
	head := len(r.order)
	for r.expand(v, v); head < len(r.order); head++ {
		r.expand(r.order[head], r.parent[head])
	}
}

// expand lists the children of v.
func (r *forestSearch) expand(v, parent int32) {
	n := int32(r.Len())
	for _, k := range r.incident[r.start[v]:r.start[v+1]] {
		e := r.edges[k]
		other := e.U ^ e.V ^ v
		switch {
		case other == parent:
		case e.V > n:
			ghost := r.ghosts[e.V-n-1]
			owner := r.Ranges.Owner(ghost)
			r.out[owner] = append(r.out[owner], crossing{Entry{U: ghost, V: r.first() + int64(v), W: e.W}, r.depth[v]})
		default:
			r.list(other, v, e.W, r.depth[v])
		}
	}
}

// list appends a vertex to the forest's order.
func (r *forestSearch) list(v, parent int32, weight, parentDepth float64) {
	r.order = append(r.order, v)
	r.parent = append(r.parent, parent)
	r.weight = append(r.weight, weight)
	r.depth[v] = parentDepth + r.unit/weight
}

// finish runs the waves after the first.
func (r *forestSearch) finish() *forest {
	r.waves = []wave{{end: len(r.order), exchange: &exchange{comm: r.Comm}}}
	for r.Any(slices.ContainsFunc(r.out, func(out []crossing) bool { return len(out) > 0 })) {
		w := wave{first: len(r.order)}
		arrived := slices.Concat(mpi.Deliver(r.Comm, r.out)...)
		r.out = make([][]crossing, r.Size)
		parents := make([]int64, len(arrived))
		for i, c := range arrived {
			e := r.toGhost(c.Entry)
			r.list(e.U, e.V, e.W, c.depth)
			parents[i] = c.V
		}
		w.inner = len(r.order)
		w.exchange = newExchange(r.Comm, r.Ranges, parents)
		for head := w.first; head < len(r.order); head++ {
			r.expand(r.order[head], r.parent[head])
		}
		w.end = len(r.order)
		if w.end > w.first || len(w.owned) > 0 {
			r.waves = append(r.waves, w)
		}
	}
	return new(r.forest)
}

// Route implements certify.Forest.
func (f *forest) Route(_ *host.Host, sums []dd.Sum) (flows certify.Flows) {
	f.Fold(sums, func(below dd.Sum, weight float64) dd.Sum {
		flows = flows.Carrying(below, weight)
		return below
	})
	return flows
}

// Fold implements certify.Forest. It goes from the last wave to the first.
func (f *forest) Fold(sums []dd.Sum, passes func(below dd.Sum, weight float64) dd.Sum) {
	for _, w := range slices.Backward(f.waves) {
		leaving := make([]dd.Sum, w.inner-w.first)
		for k := w.end - 1; k >= w.first; k-- {
			passed := passes(sums[f.order[k]], f.weight[k])
			sums[f.order[k]] = dd.Sum{}
			if k < w.inner {
				leaving[k-w.first] = passed
			} else {
				sums[f.parent[k]] = sums[f.parent[k]].Add(passed)
			}
		}
		for i, arrived := range newBuffered[dd.Sum](w.exchange).collect(leaving) {
			sums[w.owned[i]] = sums[w.owned[i]].Add(arrived)
		}
	}
}

// deinterleave renumbers the forest of a double cover, and its resistances. The copies 2v and 2v+1 become v and n+v.
func (f *forest) deinterleave(n int32, resistances []float64) []float64 {
	lists := [][]int32{f.order, f.parent}
	for _, w := range f.waves {
		lists = append(lists, w.owned)
	}
	for _, list := range lists {
		for i, v := range list {
			if v < 2*n {
				list[i] = v/2 + v%2*n
			}
		}
	}
	separated := make([]float64, len(resistances))
	for v := range 2 * n {
		separated[v/2+v%2*n] = resistances[v]
	}
	return separated
}
