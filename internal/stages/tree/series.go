package tree

import (
	"github.com/sddkit/sddkit/internal/base/graph"
	"github.com/sddkit/sddkit/internal/base/host"
	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/base/random"
)

// A seriesPath runs between two junctions through vertices of degree 2. A spanning tree has all
// of its edges or all but one, and a random walk would need its length squared to cross it.
type seriesPath struct {
	u, v   int32
	weight float64
	// spare is the edge to leave out if one must be, drawn in proportion to resistance.
	spare ends
}

func (p *seriesPath) otherEnd(v int32) int32 { return p.u ^ p.v ^ v }

// seriesPaths divides into paths what is left of g once its dangling trees are removed.
func seriesPaths(on *host.Host, g *graph.Graph, source *random.Source) (paths []seriesPath) {
	c := &core{on: on, Rows: graph.Adjacency[float64](on, g, g.N, 1), unit: middleWeight(on, g), source: source}
	c.prune()
	for u := range int32(g.N) {
		if c.degree[u] > 2 {
			paths = c.pathsFrom(paths, u)
		}
	}
	for u := range int32(g.N) {
		if c.degree[u] == 2 {
			c.degree[u]++ // A bare cycle needs one junction.
			paths = c.pathsFrom(paths, u)
		}
	}
	return paths
}

// A core is the 2-core of a graph: what is left once its dangling trees are removed.
type core struct {
	on *host.Host
	*graph.Rows[float64]
	// degree is 0 for the vertices that are pruned or already on a path.
	degree []int32
	unit   float64
	source *random.Source
}

// prune removes the dangling trees, leaf by leaf.
func (c *core) prune() {
	c.degree = memory.Make[int32](c.on, c.Len())
	for v := range c.degree {
		c.degree[v] = int32(c.Degree(v))
	}
	for first := range int32(c.Len()) {
		for v := first; c.degree[v] == 1; {
			c.degree[v] = 0
			v = c.onward(v, v).To
			c.degree[v]--
		}
	}
}

// onward returns v's arc to a remaining vertex other than from. There must be one.
func (c *core) onward(v, from int32) graph.Arc[float64] {
	row := c.Row(int(v))
	for row[0].To == from || c.degree[row[0].To] == 0 {
		row = row[1:]
	}
	return row[0]
}

// pathsFrom appends the paths from a junction that have not been listed yet.
func (c *core) pathsFrom(paths []seriesPath, junction int32) []seriesPath {
	for _, arc := range c.Row(int(junction)) {
		degree := c.degree[arc.To]
		isNew := degree == 2 || degree > 2 && junction < arc.To
		if isNew {
			paths = append(paths, c.follow(junction, arc))
		}
	}
	return paths
}

// follow walks from a junction along arc to the next junction. It draws the spare edge on the way, by reservoir sampling.
func (c *core) follow(junction int32, arc graph.Arc[float64]) seriesPath {
	p := seriesPath{u: junction}
	resistance := 0.0
	for from := junction; ; from, arc = arc.To, c.onward(arc.To, from) {
		own := edgeLength(c.unit, arc.W)
		resistance += own
		if c.source.Float64()*resistance <= own {
			p.spare = endsOf(from, arc.To)
		}
		if c.degree[arc.To] > 2 {
			p.v = arc.To
			p.weight = 1 / resistance
			return p
		}
		c.degree[arc.To] = 0
	}
}
