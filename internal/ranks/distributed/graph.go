// Package distributed solves one system whose rows are shared among the ranks of an MPI job.
// Each rank runs the one-machine code on its own vertices, and this package adds what crosses ranks:
// halos, partitioning, coarse levels on fewer ranks, components, and the proofs' spanning forest.
//
// Every function that takes or belongs to a graph is collective. Global numbers have 64 bits, and a rank's own 32.
package distributed

import (
	"math"
	"slices"
	"sort"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
)

// Ground is the global number of the ground.
const Ground = -1

// A Team is what one rank computes with: its communicator, and its own threads.
type Team struct {
	*mpi.Comm
	On *host.Host
}

// A Graph is one rank's part of a graph.
type Graph struct {
	Team
	Ranges Ranges
	// local has the edges among the rank's own vertices, and always a ground.
	local *graph.Graph
	// cut has the edges to other ranks, sorted by their own end U. V is an index into ghosts.
	// Both ranks list such an edge, with the same weight.
	cut []graph.Edge
	// ghosts are the far ends' global numbers, in ascending order, and halo fetches their values.
	ghosts []int64
	halo   *exchange
	// deficit, if not nil, is taken off the diagonal. It is nil on all ranks or on none.
	deficit []float64
}

// newGraph joins a rank's inner edges to its cut edges. The vertices of cut are the rank's own, then the ghosts, then any ground.
func newGraph(t Team, ranges Ranges, local, cut *graph.Graph, ghosts []int64) *Graph {
	n := ranges.Len(t.Rank)
	g := &Graph{Team: t, Ranges: ranges, local: local, ghosts: ghosts, halo: newExchange(t.Comm, ranges, ghosts)}
	if !local.Ground {
		g.local = &graph.Graph{N: n + 1, Ground: true, Start: append(local.Start, local.Edges()), To: local.To, Weight: local.Weight}
	}
	var grounds []graph.Edge
	edges := memory.Raw[graph.Edge](t.On, cut.Start[n])[:0]
	for u := range n {
		to, weight := cut.Row(u)
		for k, v := range to {
			e := graph.Edge{U: int32(u), V: v - int32(n), W: weight[k]}
			if int(e.V) < len(ghosts) {
				edges = append(edges, e)
			} else {
				grounds = append(grounds, e)
			}
		}
	}
	g.cut = edges
	if grounds != nil {
		excess := memory.Make[float64](t.On, n)
		for _, e := range grounds {
			excess[e.U] = e.W
		}
		g.local = graph.WithGround(t.On, g.local, excess)
	}
	return g
}

// Len returns the number of the rank's own vertices.
func (g *Graph) Len() int { return g.local.Free() }

func (g *Graph) first() int64 { return g.Ranges[g.Rank] }

// Edges returns the number of edges on all ranks, those to the ground included.
func (g *Graph) Edges() int { return g.Count(2*g.local.Edges()+len(g.cut)) / 2 }

// work measures what a product costs, on all ranks together.
func (g *Graph) work() int { return g.Edges() + int(g.Ranges.Total()) }

// cutOf returns the edges from u to other ranks.
func (g *Graph) cutOf(u int32) []graph.Edge {
	from := func(u int32) int { return sort.Search(len(g.cut), func(k int) bool { return g.cut[k].U >= u }) }
	return g.cut[from(u):from(u+1)]
}

// eachEdge visits the rank's edges. Of the two ranks that have a cut edge, only the lower visits it.
// number gives global numbers to the rank's own vertices and then the ground, and far to the ghosts.
func (g *Graph) eachEdge(number, far []int64, visit func(Entry)) {
	for u := range g.Len() {
		to, weight := g.local.Row(u)
		for k, v := range to {
			visit(Entry{U: number[u], V: number[v], W: weight[k]})
		}
	}
	for _, e := range g.cut {
		if g.ghosts[e.V] > g.first() {
			visit(Entry{U: number[e.U], V: far[e.V], W: e.W})
		}
	}
}

// survey describes the weights on all ranks.
func (g *Graph) survey() graph.Weights {
	w := graph.Survey(g.On, g.local)
	// Magnitudes are ordered as their bits are.
	least := math.Float64bits(w.Least)
	most := math.Float64bits(w.Most)
	union := uint64(0)
	for _, e := range g.cut {
		bits := math.Float64bits(e.W)
		least = min(least, bits&math.MaxInt64)
		most = max(most, bits&math.MaxInt64)
		union = union | bits
	}
	return graph.Weights{
		Least:  -g.Max(-math.Float64frombits(least)),
		Most:   g.Max(math.Float64frombits(most)),
		Signed: g.Any(w.Signed || union>>63 != 0),
		Short:  !g.Any(!w.Short || union&graph.LowDigits != 0),
	}
}

// withCut adds the cut edges to the adjacency of g's own vertices. In each row they come just before
// any edge to the ground. With n own vertices, the ground is n, and ghost i is n+1+i.
func withCut[T graph.Real](g *Graph, interior *graph.Rows[T], scale float64) *graph.Rows[T] {
	if len(g.cut) == 0 {
		return interior
	}
	n, cut := g.Len(), g.cut
	rows := &graph.Rows[T]{Start: memory.Raw[int](g.On, n+1), Arcs: memory.Raw[graph.Arc[T]](g.On, len(interior.Arcs)+len(cut))[:0]}
	copied := 0
	for u := range n {
		rows.Start[u] = interior.Start[u] + len(g.cut) - len(cut)
		if len(cut) == 0 || int(cut[0].U) != u {
			continue
		}
		end := interior.Start[u+1]
		if end > interior.Start[u] && int(interior.Arcs[end-1].To) == n {
			end--
		}
		rows.Arcs = append(rows.Arcs, interior.Arcs[copied:end]...)
		copied = end
		for ; len(cut) > 0 && int(cut[0].U) == u; cut = cut[1:] {
			rows.Arcs = append(rows.Arcs, graph.Arc[T]{To: int32(n+1) + cut[0].V, W: T(cut[0].W * scale)})
		}
	}
	rows.Arcs = append(rows.Arcs, interior.Arcs[copied:]...)
	rows.Start[n] = len(rows.Arcs)
	return rows
}

// cover returns g's double cover, in which the copies of v are 2v and 2v+1.
func (g *Graph) cover() *Graph {
	h := &Graph{Team: g.Team, Ranges: slices.Clone(g.Ranges), local: graph.WovenCover(g.On, g.local)}
	for rank := range h.Ranges {
		h.Ranges[rank] *= 2
	}
	for _, v := range g.ghosts {
		h.ghosts = append(h.ghosts, 2*v, 2*v+1)
	}
	h.halo = newExchange(g.Comm, h.Ranges, h.ghosts)
	h.cut = memory.Raw[graph.Edge](g.On, 2*len(g.cut))[:0]
	for rest := g.cut; len(rest) > 0; {
		row := 1
		for row < len(rest) && rest[row].U == rest[0].U {
			row++
		}
		for side := range int32(2) {
			for _, e := range rest[:row] {
				crossed := int32(math.Float64bits(e.W) >> 63)
				h.cut = append(h.cut, graph.Edge{U: 2*e.U + side, V: 2*e.V + (side ^ crossed), W: math.Abs(e.W)})
			}
		}
		rest = rest[row:]
	}
	return h
}

// extended returns the values of the rank's vertices, then the ground's, and then the ghosts'.
func extended[T any](g *Graph, values []T, ground T) []T {
	return slices.Concat(values[:g.Len()], []T{ground}, fetch(g.halo, values))
}
