package matio

import (
	"fmt"

	"github.com/sddkit/sddkit/internal/files/matio/coo"
)

func (c file) asMatrix(l *Listing) error {
	arcs, err := c.Arcs.Take()
	if err != nil {
		return err
	}
	l.diagonal = arcs.Diagonal(c.Source.On, c.Problem.Unknowns)
	h := arcs.Halves(c.Source.On, c.Problem.Unknowns, -1)
	if c.Storage == coo.OneTriangle || c.Storage == coo.Undeclared && h.OneSided() {
		err := c.refuseBothTriangles(h, "")
		l.graph = h.Merge(sum)
		return err
	}
	switch p := h.Find(func(lower, upper float64) bool { return lower != upper }); {
	case p == nil:
		l.graph = h.Merge(mean)
	case h.OneSided():
		return c.Source.Errorf(0, "%w", ErrOneTriangle(pairName(c.Problem, p.V, p.U), pairName(c.Problem, p.U, p.V), p.Lower, p.Upper))
	default:
		l.graph, l.lower = h.Aligned()
	}
	return nil
}

// ErrOneTriangle refuses a general matrix that has only one. It takes the names of two mirrors, and their negatives.
func ErrOneTriangle(below, above string, lower, upper float64) error {
	remedy := "only one triangle is stored, so if the other is implied, change the banner to symmetric"
	if lower+upper < 0 {
		remedy += "; if it is a graph's adjacency matrix, give --graph"
	}
	return fmt.Errorf("the matrix is not symmetric: entry %s is %g, but %s is %g; %s", below, 0-lower, above, 0-upper, remedy)
}

func (c file) refuseBothTriangles(h coo.Mirrors, otherRemedy string) error {
	p := h.Find(func(lower, upper float64) bool { return lower != 0 && upper != 0 })
	if p == nil {
		return nil
	}
	return c.Source.Errorf(0, "the banner says symmetric, but both triangles are stored: it has %s and its mirror %s; keep one triangle, or change the banner to general%s",
		pairName(c.Problem, p.V, p.U), pairName(c.Problem, p.U, p.V), otherRemedy)
}
