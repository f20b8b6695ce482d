package matio

import (
	"io"

	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/matio/dot"
	"github.com/sddkit/sddkit/internal/files/matio/edgelist"
	"github.com/sddkit/sddkit/internal/files/matio/metis"
	"github.com/sddkit/sddkit/internal/files/matio/mtx"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// GraphForms are the forms that WriteGraph knows.
var GraphForms = []string{"mtx", "npz", "edges", "csv", "metis", "dot", "labels"}

// WriteGraph writes g, which has no negative edge, in one of GraphForms. The ground is a vertex like
// any other. A tree, if not nil, adds two columns to edges and csv, and is bold in dot.
func WriteGraph(on *host.Host, w io.Writer, form string, g *graph.Graph, names *labels.Names, tree *coo.TreeColumns) error {
	switch form {
	case "mtx":
		return mtx.WriteLaplacian(on, w, g, g.N)
	case "npz":
		return npy.WriteLaplacian(on, w, g, g.N)
	case "csv":
		return edgelist.Write(on, w, g, names, tree, ',')
	case "metis":
		return metis.Write(on, w, g)
	case "dot":
		return dot.Write(on, w, g, names, tree)
	case "labels":
		return textio.WriteLines(on, w, g.N, func(dst []byte, v int) []byte { return append(names.Append(dst, v), '\n') })
	}
	return edgelist.Write(on, w, g, names, tree, '\t')
}

// WriteMatrix writes the matrix on g's free vertices as mtx or npz: the ground's edges
// are an excess on the diagonal, and negative ones are positive entries.
func WriteMatrix(on *host.Host, w io.Writer, form string, g *graph.Graph) error {
	if form == "npz" {
		return npy.WriteLaplacian(on, w, g, g.Free())
	}
	return mtx.WriteLaplacian(on, w, g, g.Free())
}
