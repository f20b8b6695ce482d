// Package coarsen contracts a graph by merging small, well-connected groups of
// vertices (Koutis and Miller's Steiner graphs; Napov and Notay's aggregation).
//
// A smoother must remove whatever varies inside a group. It does so quickly when
// the group's volume is small beside the weight that holds it together, and that
// ratio is called the group's looseness here.
package coarsen

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Coarsen chooses groups, and returns them with the contracted graph.
func Coarsen(on *host.Host, g *graph.Graph) (*format.Contraction, *graph.Graph) {
	weights := graph.Survey(on, g)
	var c *format.Contraction
	var groups int
	if weights.Most/weights.Least < 0x1p100 {
		c, groups = Group(on, graph.Adjacency[float32](on, g, g.Free(), 1/weights.Unit()), weights.Signed)
	} else {
		c, groups = Group(on, graph.Adjacency[float64](on, g, g.Free(), 1/weights.Unit()), weights.Signed)
	}
	return c, Contract(on, g, c, groups)
}

// Group chooses the groups of a graph's free vertices, and returns how many there are.
// An isolated or well grounded vertex needs no group, and is held at zero. Unless negative
// weights mark crossed edges, they are those of a difference form, and keep their ends apart.
func Group[T graph.Real](on *host.Host, arcs *graph.Rows[T], crossed bool) (c *format.Contraction, groups int) {
	c = newContraction(on, arcs.Len(), crossed)
	cuts := blockCuts(on, arcs)
	offsets, stitches := make([]int, len(cuts)-1), make([][]stitch, len(cuts)-1)
	if len(offsets) == 1 && len(arcs.Arcs) >= leastCrewed {
		offsets[0], _ = (&block[T]{on: on, crew: new(crew[T])}).group(arcs, c, 0, arcs.Len())
	} else {
		parallel.ForWith(on, len(offsets), func(b *block[T], i int) {
			b.on = on
			offsets[i], stitches[i] = b.group(arcs, c, cuts[i], cuts[i+1])
		})
	}
	groups = parallel.Offsets(offsets)
	parallel.For(on, len(offsets), func(i int) {
		for v := cuts[i]; v < cuts[i+1]; v++ {
			if c.Group[v] += int32(offsets[i]); int(c.Group[v]) < offsets[i] {
				c.Group[v] = int32(groups)
			}
		}
	})
	return c, sew(on, c, groups, slices.Concat(stitches...))
}

func newContraction(on *host.Host, n int, crossed bool) *format.Contraction {
	c := &format.Contraction{Group: memory.Raw[int32](on, n)}
	if crossed {
		c.Flipped = memory.Make[bool](on, n)
	}
	return c
}
