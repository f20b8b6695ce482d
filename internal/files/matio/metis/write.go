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
	for _, w := range g.Weight {
		whole, total = whole && w == math.Floor(w), total+w/most
	}
	if whole && total*most < mostSum {
		return func(w float64) int64 { return int64(w) }
	}
	largest := float64(max(0, mostSum-1-g.Edges())) / total
	return func(w float64) int64 { return max(1, int64(w/most*largest)) }
}

// Write writes g, with its weights scaled to whole numbers.
func Write(on *host.Host, w io.Writer, g *graph.Graph) error {
	rows, scaled := graph.Adjacency[float64](on, g, g.N, 1), integerWeights(on, g)
	title := fmt.Sprintf("%d %d 001\n", g.N, g.Edges())
	return coo.WriteRows(on, w, title, rows.Start, func(dst []byte, u int) []byte {
		for _, a := range rows.Row(u) {
			dst = append(textio.AppendInt(dst, int64(a.To)+1), ' ')
			dst = append(textio.AppendInt(dst, scaled(a.W)), ' ')
		}
		return append(dst[:len(dst)-textio.OneIf(rows.Degree(u) > 0)], '\n')
	})
}
