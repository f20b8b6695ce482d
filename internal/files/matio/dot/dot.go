// Package dot writes graphs for Graphviz.
package dot

import (
	"io"
	"math"
	"strings"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Write writes g, with any tree in bold.
func Write(on *host.Host, w io.Writer, g *graph.Graph, names *labels.Names, tree *coo.TreeColumns) error {
	escaper := strings.NewReplacer(`\`, `\\`, `"`, `\"`, "\n", `\n`)
	appendID := func(dst []byte, v int) []byte {
		if !names.Labelled() {
			return names.Append(dst, v)
		}
		return append(append(append(dst, '"'), escaper.Replace(names.Name(v))...), '"')
	}
	unit := layoutUnit(on, g)
	err := coo.WriteRows(on, w, "graph {\n", g, g.N, func(dst []byte, g *graph.Graph, u int) []byte {
		dst = append(appendID(append(dst, '\t'), u), ";\n"...)
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			dst = append(appendID(append(dst, '\t'), u), " -- "...)
			dst = append(appendID(dst, int(g.To[k])), ` [weight="`...)
			if unit != 1 {
				dst = append(textio.AppendFloat(dst, math.Ceil(g.Weight[k]/unit)), `", conductance="`...)
			}
			dst = append(textio.AppendFloat(dst, g.Weight[k]), '"')
			if tree != nil && tree.Member[k] {
				dst = append(dst, ", style=bold"...)
			}
			dst = append(dst, "];\n"...)
		}
		return dst
	})
	if err == nil {
		_, err = io.WriteString(w, "}\n")
	}
	return err
}

// layoutUnit returns what to divide the weights by, since dot adds up multiples of them in 32 bits.
// It is 1 if they are small enough, and otherwise each keeps its own value in another attribute.
func layoutUnit(on *host.Host, g *graph.Graph) float64 {
	const mostSum, largest = 1 << 25, 1000
	most := graph.Survey(on, g).Most
	if most <= largest || most*float64(g.Edges()) <= mostSum {
		return 1
	}
	return most / largest
}
