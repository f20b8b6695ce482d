package edgelist

import (
	"cmp"
	"math"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadTriplets reads lines "row column value" as a matrix that is as large as its indices, as MATLAB's spconvert does.
func ReadTriplets(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	r, err := newReader(s, h, table.Spec{Values: table.Entry, Decimal: o.Decimal})
	if err != nil {
		return nil, err
	} else if slices.ContainsFunc(r.Sample, func(fields [][]byte) bool { return len(textio.WithoutComment(fields)) > r.Index+3 }) {
		return nil, s.Errorf(r.Line, `there is neither a banner nor a size line, and the lines are not "row column value"; add the banner, or if this is hypre's IJ format, `+coo.IJRemedy)
	}
	r.Infinite = o.Resistances
	arcs, err := r.read(&coo.Options{Overflow: o.Exactly()})
	if err != nil {
		return nil, err
	}
	indices := r.ids.Number(s.On, arcs).Numbers
	if len(indices) == 0 || indices[0] < 0 {
		return nil, s.Errorf(0, "there is neither a banner nor a size line, and the rows and columns are not all numbered from 1; for labels, give --from edges")
	}
	first := min(indices[0], 1)
	n := int(min(indices[len(indices)-1]-first, math.MaxInt32)) + 1
	if err := cmp.Or(coo.CheckVertices(s, 0, n), coo.ExpectEntries(s, 0, n, arcs.Held(), 0, coo.BytesPerEntry)); err != nil {
		return nil, err
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.U, a.V = int32(indices[a.U]-first), int32(indices[a.V]-first) })
	if first == 0 {
		coo.NoteFromZero(s)
	}
	m := &coo.Matrix{Source: s, Arcs: arcs, Storage: coo.Undeclared,
		Problem: &format.Problem{Unknowns: n, FromZero: first == 0, Reading: format.Reading{From: coo.FromMarket, Graph: !r.weighted}}}
	m.Rounding = arcs.Precision.Rounding()
	return m, nil
}
