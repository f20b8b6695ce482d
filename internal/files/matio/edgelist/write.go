package edgelist

import (
	"io"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// Write writes g's edges, with two more columns for any tree. With commas, they get a header.
func Write(on *host.Host, w io.Writer, g *graph.Graph, names *labels.Names, tree *coo.TreeColumns, separator byte) error {
	title := ""
	if separator == ',' && tree != nil {
		title = "source,target,weight,stretch,tree\n"
	} else if separator == ',' {
		title = "source,target,weight\n"
	}
	return coo.WriteRows(on, w, title, g, g.N, func(dst []byte, g *graph.Graph, u int) []byte {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			dst = textio.AppendFloat(names.AppendPair(dst, u, int(g.To[k]), separator), g.Weight[k])
			if tree != nil {
				dst = append(textio.AppendFloat(append(dst, separator), tree.Stretch[k]), separator, byte('0'+textio.OneIf(tree.Member[k])))
			}
			dst = append(dst, '\n')
		}
		return dst
	})
}
