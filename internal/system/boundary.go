package system

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/sparse"
)

// Held is the vertex of an unknown that has none, since it is fixed, or shorted to a fixed one or to the ground.
const Held = -1

// Vertex returns an unknown's free vertex in the first graph, or Held.
func Vertex(p *format.Problem, unknown int32) int32 {
	if p.Boundary == nil {
		return unknown
	}
	return p.Boundary.Vertex[unknown]
}

// FirstUnknown returns the unknown after which a free vertex is named.
func FirstUnknown(p *format.Problem, vertex int) int {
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

// ShortedSets joins the ends of the shorts among n unknowns and the ground.
func ShortedSets(on *host.Host, n int, shorts []int32) graph.Sets {
	sets := graph.NewSets(on, n+1)
	for pair := range slices.Chunk(shorts, 2) {
		sets.Join(pair[0], pair[1])
	}
	return sets
}

// Bordering marks the unknowns, and the ground, whose edges b keeps.
func Bordering(b *format.Boundary) []bool {
	marked := make([]bool, len(b.Vertex)+1)
	marked[len(b.Vertex)] = true
	for _, u := range slices.Concat(b.Shorts, b.Fixed) {
		marked[u] = true
	}
	return marked
}

// hold numbers the free vertices, if m has shorts or fixed values.
func (d *Draft) hold(m *sparse.Matrix) {
	if !d.anywhere(len(m.Shorts)+len(m.Fixed) > 0) {
		return
	}
	n := int32(d.graph.N)
	sets := ShortedSets(d.on, d.graph.N, m.Shorts)
	for _, u := range m.Fixed {
		sets.Join(u, n)
	}
	vertex, _ := sets.Number()
	ground := vertex[n]
	for u, set := range vertex {
		if set == ground {
			vertex[u] = Held
		} else if set > ground {
			vertex[u]--
		}
	}
	d.boundary = &format.Boundary{Vertex: vertex[:n], Shorts: m.Shorts, Fixed: m.Fixed, Values: m.Values}
}

func (d *Draft) isHeld(unknown int) bool {
	return d.boundary != nil && d.boundary.Vertex[unknown] == Held
}

// markAnchored marks the unknowns that are held or are next to one that is, and those that the user grounded.
func (d *Draft) markAnchored(m *sparse.Matrix) {
	if d.boundary == nil && m.Ground == nil {
		return
	}
	d.anchored = make([]bool, d.graph.N)
	for u := range d.anchored {
		d.anchored[u] = d.isHeld(u) || at(m.Ground, u) != 0
	}
	graph.EachEdge(d.on, d.graph, func(u, v int, _ float64) {
		if d.isHeld(u) || d.isHeld(v) {
			d.anchored[u], d.anchored[v] = true, true
		}
	})
}

// applyBoundary takes the draft from the unknowns to the free vertices.
func (d *Draft) applyBoundary() error {
	b := d.boundary
	if b == nil {
		return nil
	}
	d.excess, d.low = d.made(d.excess), d.made(d.low)
	b.Edges = d.boundaryEdges()
	d.problem.Boundary, d.boundary = b, nil
	if err := d.Ranks.Agree(CheckValues(d.on, d.problem, b.Values, d.Names)); err != nil {
		return err
	}
	d.groundCouplings(b)
	free := freeVertices(d.problem)
	d.graph = merged(d.on, d.graph, b.Vertex, free)
	for _, vector := range []*[]float64{&d.diagonal, &d.excess, &d.low, &d.remainder, &d.skew} {
		if *vector != nil {
			*vector = addAtVertices(b, zeros(d.on, free), *vector)
		}
	}
	if d.anchored != nil {
		anchored := make([]bool, free)
		for u, v := range b.Vertex {
			if v != Held && d.anchored[u] {
				anchored[v] = true
			}
		}
		d.anchored = anchored
	}
	var crossed []float64
	d.graph, crossed = withoutGround(d.on, d.graph)
	addVectors(d.excess, crossed)
	d.Ranks, d.parts = d.Ranks.Without(b.Vertex), nil
	return nil
}

// boundaryEdges returns the edges that the shorts and fixed values take from the graph, and those to the ground.
func (d *Draft) boundaryEdges() *graph.Graph {
	marked, toGround := Bordering(d.boundary), zeros(d.on, d.graph.N)
	for u, e := range d.own(d.excess) {
		toGround[u] = max(e, 0)
	}
	bordering := graph.Subgraph(d.on, d.graph, func(u, v int32, _ float64) bool { return marked[u] || marked[v] })
	return graph.WithGround(d.on, bordering, toGround)
}

// groundCouplings adds each edge to a held unknown to the excess of its other end.
func (d *Draft) groundCouplings(b *format.Boundary) {
	g := b.Edges
	graph.EachEdge(d.on, g, func(u, v int, w float64) {
		switch {
		case v == g.Free():
		case b.Vertex[v] == Held:
			d.addToExcess(u, math.Abs(w))
		case b.Vertex[u] == Held:
			d.addToExcess(v, math.Abs(w))
		}
	})
}

// merged returns g on so many free vertices, without the edges of held unknowns. It has a ground for the
// negative edges whose ends a short joins, since |w|(x + x)² is the energy of an edge of 4|w| to the ground.
func merged(on *host.Host, g *graph.Graph, vertex []int32, free int) *graph.Graph {
	return graph.MapEdges(on, g, free+1, true, func(e graph.Edge) graph.Edge {
		e.U, e.V = vertex[e.U], vertex[e.V]
		switch {
		case e.U == Held || e.V == Held:
			e.W = 0
		case e.U == e.V && e.W < 0:
			e.V, e.W = int32(free), -4*e.W
		}
		return e
	})
}

// addAtVertices adds each unknown's value to the sum of its free vertex.
func addAtVertices(b *format.Boundary, sums, values []float64) []float64 {
	for u, value := range values {
		if v := b.Vertex[u]; v != Held {
			sums[v] += value
		}
	}
	return sums
}

// anchors returns, for each unknown and the ground, the index in b.Fixed of a fixed unknown
// that shorts join it to, or else -1. It is -1 too for all that shorts join to the ground.
func anchors(on *host.Host, b *format.Boundary) []int32 {
	n := len(b.Vertex)
	set, sets := ShortedSets(on, n, b.Shorts).Number()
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
			want := valueAt(column, anchor[u])
			if column[i] == want {
				continue
			}
			other := "the ground"
			if anchor[u] >= 0 {
				other = names.Name(int(b.Fixed[anchor[u]]))
			}
			return fmt.Errorf("conflicting values: %s is fixed at %g, but shorts join it to %s at %g; give them one value, or the short a resistance",
				names.Name(int(u)), column[i], other, want)
		}
	}
	return nil
}

// WithKnown adds the unknowns of p's Dirichlet rows to those that the user fixed, with values of zero.
func WithKnown(p *format.Problem, fixed []int32, values [][]float64, names Namer) ([]int32, [][]float64, error) {
	if p.Scaling == nil {
		return fixed, values, nil
	}
	return withKnown(p.Scaling.Known, fixed, values, names)
}

func withKnown(known, fixed []int32, values [][]float64, names Namer) ([]int32, [][]float64, error) {
	if len(known) == 0 {
		return fixed, values, nil
	}
	all := slices.Sorted(slices.Values(slices.Concat(fixed, known)))
	columns := make([][]float64, max(1, len(values)))
	for j := range columns {
		columns[j] = make([]float64, len(all))
	}
	for i, u := range fixed {
		if _, twice := slices.BinarySearch(known, u); twice {
			return nil, nil, fmt.Errorf("%s is fixed twice, since its row has only a diagonal; give its value in b alone", names.Name(int(u)))
		}
		place, _ := slices.BinarySearch(all, u)
		for j := range values {
			columns[j][place] = values[j][i]
		}
	}
	return all, columns, nil
}
