package matio

import (
	"math"
	"slices"

	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/memory"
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
	l.graph = h.Merge(mean)
	return err
}

// refuseAsymmetry allows mirrored entries to differ by a unit in their last printed
// place, or by the rounding of arithmetic on numbers as large as the diagonal.
func (c file) refuseAsymmetry(h *coo.Halves, diagonal []float64) error {
	const arithmetic, mostPrinting = 0x1p-48, 1e-4
	printing := min(2*c.Rounding.Relative, mostPrinting)
	u, v, lower, upper, found := h.Find(func(u, v int32, lower, upper float64) bool {
		if lower == upper {
			return false
		}
		size := max(math.Abs(lower), math.Abs(upper))
		return !(math.Abs(lower-upper) <= printing*size+arithmetic*max(size, min(math.Abs(diagonal[u]), math.Abs(diagonal[v]))))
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
