package tree

import (
	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
)

// Cluster returns a spanning forest of low stretch.
func Cluster(g *graph.Graph, _ uint64) *format.Tree { return Heaviest(g) }
