package distributed

import (
	"cmp"
	"slices"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
)

// fromEdges is graph.FromEdges with the weights times sign, for lists without loops. It is a counting sort straight
// into the graph, which on a rank's one thread takes a third of the time, unless there are parallel edges to add up.
func fromEdges(on *host.Host, n int, ground bool, sign float64, lists ...[]graph.Edge) *graph.Graph {
	// Row u is counted at start[u+2] and filled through start[u+1], which leaves start[u] at the row's beginning.
	start := memory.Make[int](on, n+2)
	zeros := false
	for _, list := range lists {
		for _, e := range list {
			start[min(e.U, e.V)+2]++
			zeros = zeros || e.W == 0
		}
	}
	for u := range n {
		start[u+2] += start[u+1]
	}
	g := &graph.Graph{N: n, Ground: ground, Start: start[:n+1], To: memory.Raw[int32](on, start[n+1]), Weight: memory.Raw[float64](on, start[n+1])}
	for _, list := range lists {
		for _, e := range list {
			at := &start[min(e.U, e.V)+1]
			g.To[*at] = max(e.U, e.V)
			g.Weight[*at] = sign * e.W
			*at++
		}
	}
	if zeros || !sortRows(g) {
		return graph.FromEdges(on, n, ground, graph.EdgesOf(on, g))
	}
	return g
}

// sortRows sorts each row stably, by insertion unless it is long. It reports false as soon as it finds parallel edges.
func sortRows(g *graph.Graph) bool {
	const short = 32
	var long []graph.Arc[float64]
	for u := range g.N {
		to, weight := g.Row(u)
		if len(to) > short && !slices.IsSorted(to) {
			long = long[:0]
			for k, v := range to {
				long = append(long, graph.Arc[float64]{To: v, W: weight[k]})
			}
			slices.SortStableFunc(long, func(a, b graph.Arc[float64]) int { return cmp.Compare(a.To, b.To) })
			for k, a := range long {
				to[k], weight[k] = a.To, a.W
			}
		}
		for i := 1; i < len(to); i++ {
			if to[i-1] < to[i] {
				continue
			}
			v := to[i]
			w := weight[i]
			k := i
			for ; k > 0 && to[k-1] > v; k-- {
				to[k] = to[k-1]
				weight[k] = weight[k-1]
			}
			to[k], weight[k] = v, w
			if k > 0 && to[k-1] == v {
				return false
			}
		}
	}
	return true
}
