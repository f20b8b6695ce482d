package reduce

import (
	"fmt"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/graph"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/parallel"
)

// components describes a graph without its ground.
type components struct {
	// of is each vertex's component. They are numbered in the order of their first vertices.
	of []int32
	// frustrated marks the components whose crossed edges no change of signs removes.
	frustrated []bool
	// flipped marks the vertices whose change of sign removes all the others. It may be nil.
	flipped []bool
}

// signedSets is a union-find forest. Each entry is twice the parent, plus one if the
// vertex's sign is opposite to the parent's. The least member is each set's root.
type signedSets []uint32

// find returns v's entry as if its parent were the root.
func (s signedSets) find(v uint32) uint32 {
	sign := uint32(0)
	for entry := s[v]; entry>>1 != v; entry = s[v] {
		entry = s[entry>>1] ^ entry&1
		s[v] = entry
		v, sign = entry>>1, sign^entry&1
	}
	return v<<1 | sign
}

// findComponents also counts each vertex's edges into degree, unless that is nil.
func findComponents(g *graph.Graph, degree []int32) *components {
	sets, clashes := signedSets(memory.Make[uint32](g.N)), make([]bool, g.N)
	for v := range sets {
		sets[v] = uint32(v) << 1
	}
	for u := range g.N {
		to, weight := g.Row(u)
		own := sets.find(uint32(u))
		for k, v := range to {
			crossed := uint32(math.Float64bits(weight[k]) >> 63)
			if sets[v]^crossed == own {
				continue
			}
			switch other := sets.find(uint32(v)) ^ crossed; {
			case other>>1 > own>>1:
				sets[other>>1] = own ^ other&1
			case other>>1 < own>>1:
				sets[own>>1], own = other^own&1, other
			case other != own:
				clashes[u] = true
			}
		}
	}
	if degree != nil {
		for _, v := range g.To {
			degree[v]++
		}
	}
	return sets.number(clashes)
}

// number consumes s. A clash at any vertex makes its component frustrated.
func (s signedSets) number(clashes []bool) *components {
	parts, signs := &components{of: memory.Make[int32](len(s))}, uint32(0)
	for v, entry := range s {
		if int(entry>>1) == v {
			s[v] = uint32(len(parts.frustrated)) << 1
			parts.frustrated = append(parts.frustrated, false)
		} else {
			s[v] = s[entry>>1] ^ entry&1
		}
		parts.of[v], signs = int32(s[v]>>1), signs|s[v]
		if clashes[v] {
			parts.frustrated[s[v]>>1] = true
		}
	}
	if signs&1 != 0 {
		flipped := clashes
		for v, entry := range s {
			flipped[v] = !parts.frustrated[entry>>1] && entry&1 != 0
		}
		if slices.Contains(flipped, true) {
			parts.flipped = flipped
		}
	}
	return parts
}

func (c *components) count() int { return len(c.frustrated) }

// singular returns a problem's Component and Singular.
func (c *components) singular(excess []float64) (component []int32, count int) {
	regular := slices.Clone(c.frustrated)
	for v, e := range excess {
		if e != 0 {
			regular[c.of[v]] = true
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
	for v, i := range c.of {
		c.of[v] = number[i]
	}
	return c.of, count
}

// checkDefinite refuses a component with a shortfall on which the vector of signs has no energy.
func (c *components) checkDefinite(p *format.Problem, excess []float64, names Namer) error {
	if !slices.ContainsFunc(excess, negative) {
		return nil
	}
	energy := make([]float64, c.count())
	for v, e := range excess {
		energy[c.of[v]] += e
	}
	for v, e := range excess {
		if i := c.of[v]; e < 0 && energy[i] <= 0 && !c.frustrated[i] {
			return fmt.Errorf("the matrix is indefinite: in the component of row %s the diagonal falls short by more than it exceeds, and by more than printing explains; "+
				"check the diagonal, or if a Laplacian is meant, give its edges alone", names.Name(firstUnknown(p, v)))
		}
	}
	return nil
}

// flipEdges changes the sign of each edge of g that has one marked end.
func flipEdges(g *graph.Graph, flipped []bool) {
	if flipped == nil {
		return
	}
	parallel.Range(len(flipped), func(lo, hi int) {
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
func Unflipped(c *format.Chain) *graph.Graph {
	g := *c.Levels[0].Graph
	if flipped := c.Problem.Flipped; flipped != nil {
		g.Weight = slices.Clone(g.Weight)
		flipEdges(&g, flipped)
	}
	return &g
}
