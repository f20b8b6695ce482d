// Package coarsen contracts a graph by merging small, well-connected groups of vertices,
// the aggregates (Koutis and Miller's Steiner graphs; Napov and Notay's pairwise aggregation).
//
// A smoother must remove whatever error varies inside an aggregate. It does so quickly when the
// aggregate's volume, the sum of its diagonal entries, is small beside the weight that holds it
// together. That ratio is the aggregate's quality. As in Napov and Notay's measure, lower is better.
package coarsen

import (
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/parallel"
)

// Coarsen chooses the aggregates, and returns them with the contracted graph.
func Coarsen(on *host.Host, g *graph.Graph) (*format.Contraction, *graph.Graph) {
	weights := graph.Survey(on, g)
	var c *format.Contraction
	var groups int
	if weights.Most/weights.Least < singleRange {
		c, groups = Group(on, graph.Adjacency[float32](on, g, g.Free(), 1/weights.Unit()), weights.Signed)
	} else {
		c, groups = Group(on, graph.Adjacency[float64](on, g, g.Free(), 1/weights.Unit()), weights.Signed)
	}
	return c, Contract(on, g, c, groups)
}

// Group chooses the aggregates of a graph's free vertices, and returns how many there are.
// An isolated or well grounded vertex needs no aggregate: the next level holds it at zero.
//
// If crossed is set, a negative edge draws its ends together with opposite signs.
// Otherwise it is a term w(x_u - x_v)² like any other, and keeps its ends apart.
func Group[T graph.Real](on *host.Host, arcs graph.Neighbours[T], crossed bool) (c *format.Contraction, groups int) {
	c = newContraction(on, arcs.Len(), crossed)
	cuts := blockCuts(on, arcs)
	blocks := len(cuts) - 1
	offsets := make([]int, blocks)
	boundary := make([][]boundaryEdge, blocks)
	if blocks == 1 && arcs.Size() >= leastBatchedArcs {
		whole := &block[T]{on: on, workers: new(parallel.Scratch[block[T]])}
		offsets[0], _ = whole.group(arcs, c, 0, arcs.Len())
	} else {
		parallel.ForWith(on, blocks, func(b *block[T], i int) {
			b.on = on
			offsets[i], boundary[i] = b.group(arcs, c, cuts[i], cuts[i+1])
		})
	}
	groups = parallel.Offsets(offsets)
	// Each block has numbered its aggregates from zero. The vertices without one get the ground's number.
	parallel.For(on, blocks, func(i int) {
		for v := cuts[i]; v < cuts[i+1]; v++ {
			c.Group[v] += int32(offsets[i])
			heldAtZero := int(c.Group[v]) < offsets[i]
			if heldAtZero {
				c.Group[v] = int32(groups)
			}
		}
	})
	return c, mergeAcrossBlocks(on, c, groups, slices.Concat(boundary...))
}

func newContraction(on *host.Host, n int, crossed bool) *format.Contraction {
	c := &format.Contraction{Group: memory.Raw[int32](on, n)}
	if crossed {
		c.Flipped = memory.Make[bool](on, n)
	}
	return c
}
