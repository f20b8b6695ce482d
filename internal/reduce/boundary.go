package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
)

// held is the vertex of an unknown that has none.
const held = -1

// Vertex returns an unknown's free vertex in the first graph, or -1 if it is held.
func Vertex(p *format.Problem, unknown int32) int32 {
	if p.Boundary == nil {
		return unknown
	}
	return p.Boundary.Vertex[unknown]
}

// firstUnknown returns the unknown after which a free vertex is named.
func firstUnknown(p *format.Problem, vertex int) int {
	if p.Boundary == nil {
		return vertex
	}
	return slices.Index(p.Boundary.Vertex, int32(vertex))
}

// freeVertices returns the number of free vertices in the first graph.
func freeVertices(p *format.Problem) int {
	if p.Boundary == nil || p.Unknowns == 0 {
		return p.Unknowns
	}
	return int(slices.Max(p.Boundary.Vertex)) + 1
}

// shortedSets joins the ends of the shorts among n unknowns and the ground.
func shortedSets(on *host.Host, n int, shorts []int32) graph.Sets {
	sets := graph.NewSets(on, n+1)
	for pair := range slices.Chunk(shorts, 2) {
		sets.Join(pair[0], pair[1])
	}
	return sets
}

// bordering marks the unknowns, and the ground, whose edges b keeps.
func bordering(b *format.Boundary) []bool {
	marked := make([]bool, len(b.Vertex)+1)
	marked[len(b.Vertex)] = true
	for _, u := range slices.Concat(b.Shorts, b.Fixed) {
		marked[u] = true
	}
	return marked
}

// boundary describes what the shorts and fixed values take from g and its signed excess.
func (s *System) boundary(on *host.Host, g *graph.Graph, excess []float64) *format.Boundary {
	n := int32(g.N)
	sets := shortedSets(on, g.N, s.Shorts)
	for _, u := range s.Fixed {
		sets.Join(u, n)
	}
	vertex, _ := sets.Number()
	ground := vertex[n]
	for u, set := range vertex {
		if set == ground {
			vertex[u] = held
		} else if set > ground {
			vertex[u]--
		}
	}
	b := &format.Boundary{Vertex: vertex[:n], Shorts: s.Shorts, Fixed: s.Fixed, Values: s.Values}
	marked, weight, toGround := bordering(b), memory.Make[float64](on, g.Edges()), memory.Make[float64](on, g.N)
	for u := range g.N {
		for k := g.Start[u]; k < g.Start[u+1]; k++ {
			if marked[u] || marked[g.To[k]] {
				weight[k] = g.Weight[k]
			}
		}
	}
	for u, e := range excess {
		toGround[u] = max(e, 0)
	}
	b.Edges = graph.WithGround(on, graph.Reweighted(on, g, weight), toGround)
	return b
}

// applyBoundary returns the graph and the diagonal on b's free vertices.
func applyBoundary(on *host.Host, b *format.Boundary, g *graph.Graph, d diagonal) (*graph.Graph, diagonal) {
	ground := slices.Max(b.Vertex) + 1
	merged, mergedExcess := withoutGround(on, graph.Rewritten(on, g, int(ground)+1, true, func(edges []graph.Edge, lo, hi int) []graph.Edge {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				e := graph.Edge{U: max(b.Vertex[u], b.Vertex[v]), V: min(b.Vertex[u], b.Vertex[v]), W: weight[k]}
				switch {
				case e.U == held:
					continue
				case e.V == held:
					e.V, e.W = ground, math.Abs(e.W)
				case e.U == e.V && e.W < 0: // |w|(x + x)²
					e.V, e.W = ground, -4*e.W
				}
				edges = append(edges, e)
			}
		}
		return edges
	}))
	free := diagonal{excess: addAtVertices(b, mergedExcess, d.excess)}
	if d.remainder != nil {
		free.remainder = addAtVertices(b, memory.Make[float64](on, int(ground)), d.remainder)
	}
	return merged, free
}

// addAtVertices adds each unknown's value to the sum of its free vertex.
func addAtVertices(b *format.Boundary, sums, values []float64) []float64 {
	for u, value := range values {
		if v := b.Vertex[u]; v != held {
			sums[v] += value
		}
	}
	return sums
}

// anchors returns, for each unknown and the ground, the index in b.Fixed of a fixed unknown
// that shorts join it to, or else -1. It is -1 too for all that shorts join to the ground.
func anchors(on *host.Host, b *format.Boundary) []int32 {
	n := len(b.Vertex)
	set, sets := shortedSets(on, n, b.Shorts).Number()
	anchor := slices.Repeat([]int32{-1}, sets)
	for i, u := range slices.Backward(b.Fixed) {
		anchor[set[u]] = int32(i)
	}
	anchor[set[n]] = -1
	for u := range set {
		set[u] = anchor[set[u]]
	}
	return set
}

// valueAt returns the value that an anchor stands for.
func valueAt(values []float64, anchor int32) float64 {
	if anchor < 0 {
		return 0
	}
	return values[anchor]
}

// CheckValues refuses values for p's fixed unknowns that differ across a short.
func CheckValues(on *host.Host, p *format.Problem, values [][]float64, names Namer) error {
	b := p.Boundary
	anchor := anchors(on, b)
	for _, column := range values {
		for i, u := range b.Fixed {
			if want := valueAt(column, anchor[u]); column[i] != want {
				other := "the ground"
				if anchor[u] >= 0 {
					other = names.Name(int(b.Fixed[anchor[u]]))
				}
				return fmt.Errorf("conflicting values: %s is fixed at %g, but shorts join it to %s at %g; give them one value, or the short a resistance",
					names.Name(int(u)), column[i], other, want)
			}
		}
	}
	return nil
}

func warnOfFloating(p *format.Problem, names Namer, log Log) {
	if p.Singular == 0 {
		return
	}
	first := names.Name(firstUnknown(p, max(0, slices.Index(p.Component, 0))))
	if p.Singular == 1 {
		log.Warn("nothing is fixed in the component of %s; its values are given a mean of zero", first)
	} else {
		log.Warn("nothing is fixed in %d components, the first being that of %s; each one's values are given a mean of zero", p.Singular, first)
	}
}
