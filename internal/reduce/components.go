package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/host"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// components describes a graph without its ground.
type components struct {
	// nodes has, in each link, the vertex's component in place of its parent.
	nodes signedSets
	// frustrated marks the components whose negative edges no change of signs removes.
	frustrated []bool
	// flipped marks the vertices whose change of sign removes all the others. It may be nil.
	flipped []bool
}

// A node is a vertex of a union-find forest, in which the least member is each set's root.
type node struct {
	// link is twice the parent, plus one if the vertex's sign is opposite to the parent's.
	link uint32
	// lower counts the vertex's neighbours below it.
	lower int32
}

type signedSets []node

// find returns v's link as if its parent were the root.
func (s signedSets) find(v uint32) uint32 {
	sign := uint32(0)
	for link := s[v].link; link>>1 != v; link = s[v].link {
		link = s[link>>1].link ^ link&1
		s[v].link = link
		v, sign = link>>1, sign^link&1
	}
	return v<<1 | sign
}

func findComponents(on *host.Host, g *graph.Graph) *components {
	const rowsInCache = 256
	sets, clashes := signedSets(memory.Make[node](on, g.N)), make([]bool, g.N)
	for v := range sets {
		sets[v].link = uint32(v) << 1
	}
	for block := range parallel.Blocks(g.N, rowsInCache) {
		lo, hi := parallel.Span(g.N, rowsInCache, block)
		// Counting has no branches, so it fetches many nodes at once for the joins that follow.
		for _, v := range g.To[g.Start[lo]:g.Start[hi]] {
			sets[v].lower++
		}
		for u := lo; u < hi; u++ {
			clashes[u] = sets.joinRow(g, u)
		}
	}
	return sets.number(clashes)
}

// joinRow joins u to its neighbours above it, and reports whether an edge's sign clashed with those before.
func (s signedSets) joinRow(g *graph.Graph, u int) (clash bool) {
	to, weight := g.Row(u)
	own := s.find(uint32(u))
	for k, v := range to {
		signed := uint32(math.Float64bits(weight[k]) >> 63)
		if s[v].link^signed == own {
			continue
		}
		switch other := s.find(uint32(v)) ^ signed; {
		case other>>1 > own>>1:
			s[other>>1].link = own ^ other&1
		case other>>1 < own>>1:
			s[own>>1].link, own = other^own&1, other
		case other != own:
			clash = true
		}
	}
	return clash
}

// number consumes s. A clash at any vertex makes its component frustrated.
func (s signedSets) number(clashes []bool) *components {
	parts, signs := &components{nodes: s}, uint32(0)
	for v, n := range s {
		link := uint32(len(parts.frustrated)) << 1
		if int(n.link>>1) == v {
			parts.frustrated = append(parts.frustrated, false)
		} else {
			link = s[n.link>>1].link ^ n.link&1
		}
		if s[v].link, signs = link, signs|link; clashes[v] {
			parts.frustrated[link>>1] = true
		}
	}
	if signs&1 != 0 && slices.Contains(parts.frustrated, false) {
		flipped := clashes
		for v, n := range s {
			flipped[v] = !parts.frustrated[n.link>>1] && n.link&1 != 0
		}
		if slices.Contains(flipped, true) {
			parts.flipped = flipped
		}
	}
	return parts
}

// of returns a vertex's component. They are numbered in the order of their first vertices.
func (c *components) of(v int) int { return int(c.nodes[v].link >> 1) }

func (c *components) degree(g *graph.Graph, v int) float64 {
	return float64(int(c.nodes[v].lower) + g.Start[v+1] - g.Start[v])
}

func (c *components) count() int { return len(c.frustrated) }

// singular returns a problem's Component and Singular.
func (c *components) singular(on *host.Host, g *graph.Graph, excess []float64) (component []int32, count int) {
	const rounding = 1e-12
	regular, cancelling := slices.Clone(c.frustrated), []float64(nil)
	if slices.Contains(regular, true) && slices.ContainsFunc(excess, negative) {
		regular, cancelling = make([]bool, len(regular)), cancellingExcess(on, g)
	}
	for v, e := range excess {
		if math.Abs(e-at(cancelling, v)) > rounding*math.Abs(e) {
			regular[c.of(v)] = true
		}
	}
	number := make([]int32, len(regular))
	for i := range number {
		if number[i] = -1; !regular[i] {
			number[i] = int32(count)
			count++
		}
	}
	if count == 0 || len(number) == 1 {
		return nil, count
	}
	component = memory.Make[int32](on, len(c.nodes))
	for v := range component {
		component[v] = number[c.of(v)]
	}
	return component, count
}

// checkDefinite refuses a component with a deficit on which the vector of signs has no energy.
func (c *components) checkDefinite(p *format.Problem, excess []float64, names Namer) error {
	if !slices.ContainsFunc(excess, negative) {
		return nil
	}
	energy := make([]float64, c.count())
	for v, e := range excess {
		energy[c.of(v)] += e
	}
	for v, e := range excess {
		if i := c.of(v); e < 0 && energy[i] <= 0 && !c.frustrated[i] {
			return fmt.Errorf("the matrix is indefinite: in the component of row %s the diagonal falls short by more than it exceeds, and by more than printing explains; "+
				"check the diagonal, or if a Laplacian is meant, give its edges alone", names.Name(firstUnknown(p, v)))
		}
	}
	return nil
}

// flipEdges changes the sign of each edge of g that has one marked end.
func flipEdges(on *host.Host, g *graph.Graph, flipped []bool) {
	if flipped == nil {
		return
	}
	parallel.Range(on, len(flipped), func(lo, hi int) {
		for u := lo; u < hi; u++ {
			to, weight := g.Row(u)
			for k, v := range to {
				if int(v) < len(flipped) && flipped[u] != flipped[v] {
					weight[k] = -weight[k]
				}
			}
		}
	})
}

// Unflipped returns the first graph of c with the user's own signs.
func Unflipped(on *host.Host, c *format.Chain) *graph.Graph {
	g := *c.Levels[0].Graph
	if flipped := c.Problem.Flipped; flipped != nil {
		g.Weight = slices.Clone(g.Weight)
		flipEdges(on, &g, flipped)
	}
	return &g
}
