package matio

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/memory"
	"github.com/sddkit/sddkit/internal/reduce"
)

func (c file) asMatrix(l *Listing) error {
	l.diagonal = memory.Make[float64](c.Source.On, c.Problem.Unknowns)
	for _, list := range c.Arcs.Lists {
		for _, a := range list {
			if a.U == a.V {
				l.diagonal[a.U] += a.W
			}
		}
	}
	h := coo.NewHalves(c.Source.On, c.Problem.Unknowns, c.Arcs.Lists, -1)
	if c.Storage == coo.OneTriangle || c.Storage == coo.Undeclared && h.OneSided() {
		err := c.refuseBothTriangles(h, "")
		l.graph = h.Merge(sum)
		return err
	}
	err := c.refuseAsymmetry(h, l.diagonal)
	if err != nil && !h.OneSided() {
		upper, lower := h.Aligned()
		if l.symmetrized = reduce.Symmetrize(c.Source.On, &reduce.Unsymmetric{Upper: upper, Lower: lower, Diagonal: l.diagonal, Rounding: c.Rounding}); l.symmetrized != nil {
			l.diagonal = nil
			return nil
		}
	}
	l.graph = h.Merge(mean)
	return err
}

func (c file) refuseAsymmetry(h *coo.Halves, diagonal []float64) error {
	u, v, lower, upper, found := h.Find(func(u, v int32, lower, upper float64) bool {
		return lower != upper && !c.Rounding.AreMirrors(lower, upper, min(math.Abs(diagonal[u]), math.Abs(diagonal[v])))
	})
	if !found {
		return nil
	}
	remedy := "only symmetric systems can be solved, so check the file, or use a general solver"
	if h.OneSided() {
		remedy = "only one triangle is stored, so if the other is implied, change the banner to symmetric"
	}
	if !slices.ContainsFunc(h.Lower.Weight, positive) && !slices.ContainsFunc(h.Upper.Weight, positive) {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	return c.Source.Errorf(0, "the matrix is not symmetric: entry %s is %g, but %s is %g; %s", pairName(c.Problem, v, u), 0-lower, pairName(c.Problem, u, v), 0-upper, remedy)
}

func (c file) refuseBothTriangles(h *coo.Halves, otherRemedy string) error {
	u, v, _, _, found := h.Find(func(_, _ int32, lower, upper float64) bool { return lower != 0 && upper != 0 })
	if !found {
		return nil
	}
	return c.Source.Errorf(0, "the banner says symmetric, but both triangles are stored: it has %s and its mirror %s; keep one triangle, or change the banner to general%s",
		pairName(c.Problem, v, u), pairName(c.Problem, u, v), otherRemedy)
}
