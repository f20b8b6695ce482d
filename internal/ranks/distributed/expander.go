package distributed

import (
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/random"
	"github.com/sddkit/sddkit/internal/ranks/mpi"
	"github.com/sddkit/sddkit/internal/solve/policy"
)

// cutShare estimates the share of a vertex's weight that goes to other ranks, on average.
func cutShare[T graph.Real](g *Graph, interior *graph.Rows[T], scale float64) float64 {
	const samples = 1009
	shares := 0.0
	step := 1 + g.Len()/samples
	for v := 0; v < g.Len(); v += step {
		leaving := 0.0
		for _, e := range g.cutOf(int32(v)) {
			leaving += math.Abs(e.W * scale)
		}
		if leaving > 0 {
			staying, _ := graph.Weigh(interior.Row(v))
			shares += leaving / (leaving + float64(staying))
		}
	}
	return g.Sum(shares*float64(step)) / float64(max(1, g.Ranges.Total()))
}

// isExpanding reports whether g is an expander, for which a smoother alone will do.
// Rank 0 runs the policy's test, which grows balls round random vertices, and the others send it the rows that it asks for.
func isExpanding[T graph.Real](g *Graph, interior *graph.Rows[T], scale float64, seed uint64) bool {
	edges := g.Edges()
	if g.Rank > 0 {
		for len(serveRows(g, interior, scale, nil)) > 0 {
		}
		return g.Any(false)
	}
	// The policy numbers vertices in 32 bits, so they are numbered as they are met.
	var global []int64
	known := map[int64]int32{Ground: policy.Ground}
	number := func(v int64) int32 {
		if _, met := known[v]; !met {
			known[v] = int32(len(global))
			global = append(global, v)
		}
		return known[v]
	}
	source := random.New(seed)
	sample := func() int32 { return number(source.Int64N(g.Ranges.Total())) }
	expanding := policy.IsExpanding(int(g.Ranges.Total()), edges, sample, func(wanted []int32) map[int32][]graph.Arc[float64] {
		asked := make([]int64, len(wanted))
		for i, v := range wanted {
			asked[i] = global[v]
		}
		asked, _ = Distinct(asked)
		rows := map[int32][]graph.Arc[float64]{}
		for _, arcs := range serveRows(g, interior, scale, asked) {
			for _, a := range arcs {
				rows[known[a.U]] = append(rows[known[a.U]], graph.Arc[float64]{To: number(a.V), W: a.W})
			}
		}
		return rows
	})
	serveRows(g, interior, scale, nil)
	return g.Any(expanding)
}

// serveRows gives rank 0 the rows that it asks for. It returns nil if there are none.
func serveRows[T graph.Real](g *Graph, interior *graph.Rows[T], scale float64, asked []int64) [][]Entry {
	asked = mpi.Broadcast(g.Comm, 0, asked)
	if len(asked) == 0 {
		return nil
	}
	var arcs []Entry
	for _, v := range asked {
		u := v - g.first()
		if u < 0 || u >= int64(g.Len()) {
			continue
		}
		for _, a := range interior.Row(int(u)) {
			far := g.first() + int64(a.To)
			if int(a.To) == g.Len() {
				far = Ground
			}
			arcs = append(arcs, Entry{U: v, V: far, W: float64(a.W)})
		}
		for _, e := range g.cutOf(int32(u)) {
			arcs = append(arcs, Entry{U: v, V: g.ghosts[e.V], W: e.W * scale})
		}
	}
	return mpi.Gather(g.Comm, arcs)
}
