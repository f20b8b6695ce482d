package metis

import (
	"fmt"
	"io"
	"math"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// integerWeights returns a function that scales g's weights to positive integers whose sum,
// with each edge counted from both ends, fits 31 bits. Weights that are such already stay as they are.
func integerWeights(on *host.Host, g *graph.Graph) func(float64) int64 {
	const mostSum = math.MaxInt32 / 2
	most, whole, total := graph.Survey(on, g).Most, true, 0.0
	for b := range graph.Bands(on, g) {
		for _, w := range b.Weight {
			whole, total = whole && w == math.Floor(w), total+w/most
		}
	}
	if whole && total*most < mostSum {
		return func(w float64) int64 { return int64(w) }
	}
	largest := float64(max(0, mostSum-1-g.Edges())) / total
	return func(w float64) int64 { return max(1, int64(w/most*largest)) }
}

// Write writes g, with its weights scaled to whole numbers.
func Write(on *host.Host, w io.Writer, g *graph.Graph) error {
	n, scaled := g.N, integerWeights(on, g)
	title := fmt.Sprintf("%d %d 001\n", n, g.Edges())
	appendArc := func(dst []byte, to int, weight float64) []byte {
		return append(textio.AppendInt(append(textio.AppendInt(dst, int64(to)+1), ' '), scaled(weight)), ' ')
	}
	endLine := func(dst []byte, arcs int) []byte { return append(dst[:len(dst)-textio.OneIf(arcs > 0)], '\n') }
	if g.Spool != nil {
		return coo.WriteRows(on, w, title, bothWays(on, g), n, func(dst []byte, both *graph.Graph, u int) []byte {
			to, weight := both.Row(u)
			for k, v := range to {
				dst = appendArc(dst, int(v)-n, weight[k])
			}
			return endLine(dst, len(to))
		})
	}
	rows := graph.Adjacency[float64](on, g, n, 1)
	return coo.WriteSpans(on, w, title, rows.Start, func(dst []byte, u int) []byte {
		for _, a := range rows.Row(u) {
			dst = appendArc(dst, int(a.To), a.W)
		}
		return endLine(dst, rows.Degree(u))
	})
}

// bothWays returns the adjacency of a spooled graph, as one on twice the vertices: row u has g.N+v for each neighbour v.
func bothWays(on *host.Host, g *graph.Graph) *graph.Graph {
	shifted := func(u, v int32) graph.Source {
		return graph.SourceOf(on, g).Mapped(func(edges []graph.Edge) []graph.Edge {
			for k, e := range edges {
				edges[k].U, edges[k].V = e.U+u, e.V+v
			}
			return edges
		})
	}
	return graph.FromSource(on, g.Spool.Room, 2*g.N, false, shifted(int32(g.N), 0).Then(shifted(0, int32(g.N))))
}
