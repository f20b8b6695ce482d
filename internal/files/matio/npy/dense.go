package npy

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadDense reads a square array as a matrix.
func ReadDense(s *textio.Source, o *coo.Options) (*coo.Matrix, error) {
	h, err := readHeader(s)
	if err != nil {
		return nil, err
	}
	if len(h.shape) == 1 {
		return nil, coo.ErrNotSquare(s, 0, h.shape[0], 1)
	} else if len(h.shape) != 2 {
		return nil, s.Errorf(0, "the array has %d dimensions, and a matrix has 2", len(h.shape))
	} else if h.shape[0] != h.shape[1] && (h.shape[1] == 2 || h.shape[1] == 3) {
		return nil, fmt.Errorf("%w, and if its rows are edges, with --from edges", coo.ErrNotSquare(s, 0, h.shape[0], h.shape[1]))
	} else if h.shape[0] != h.shape[1] {
		return nil, coo.ErrNotSquare(s, 0, h.shape[0], h.shape[1])
	}
	n, arcs := h.shape[0], &coo.List{}
	err = h.eachBlock(s, 1, func(first int, values []float64) {
		var list []coo.Entry
		for i, value := range values {
			if value != 0 {
				list = append(list, orient((first+i)/n, (first+i)%n, value, h.fortran))
			}
		}
		arcs.Lists, arcs.Count = append(arcs.Lists, list), arcs.Count+len(list)
	})
	if err != nil {
		return nil, err
	}
	return newMatrix(s, o, &format.Problem{Unknowns: n, Reading: format.Reading{From: coo.FromNPY}}, arcs, h)
}

// orient returns the entry at a place in a matrix that is stored by rows, or by columns.
func orient(major, minor int, value float64, byColumns bool) coo.Entry {
	if byColumns {
		major, minor = minor, major
	}
	return coo.Entry{U: int32(major), V: int32(minor), W: value}
}

// newMatrix describes a matrix whose values had the given header.
func newMatrix(s *textio.Source, o *coo.Options, p *format.Problem, arcs *coo.List, values *header) (*coo.Matrix, error) {
	p.Reading.Graph = values.kind == 'b'
	c := &coo.Matrix{Source: s, Problem: p, Arcs: arcs, Rounding: values.rounding()}
	if a, _, found := arcs.Find(s.On, func(a coo.Entry) bool { return !isValue(a.W, o) }); found {
		base := int32(textio.OneIf(!p.FromZero))
		return nil, s.Errorf(0, "entry (%d, %d), counting from %d, is %g, which is not a finite number; correct it", a.U+base, a.V+base, base, a.W)
	}
	return c, nil
}

// ReadColumns reads an array of up to two dimensions by columns. Flat says that it has fewer than two.
// The values may be NaN or infinite.
func ReadColumns(s *textio.Source) (columns [][]float64, flat bool, err error) {
	h, err := readHeader(s)
	if err != nil {
		return nil, false, err
	} else if len(h.shape) > 2 {
		return nil, false, s.Errorf(0, "the array has %d dimensions; give one vector, or a matrix with a vector in each column", len(h.shape))
	}
	shape := append(slices.Clone(h.shape), 1, 1)
	if columns, err = s.MakeColumns(0, shape[0], shape[1]); err != nil {
		return nil, false, err
	} else if shape[1] > 1 && !h.fortran {
		return columns, false, h.eachBlock(s, shape[1], func(first int, values []float64) { textio.ScatterRows(columns, first/shape[1], values) })
	}
	for _, column := range columns {
		if err := h.readValues(s, column); err != nil {
			return nil, false, err
		}
	}
	return columns, len(h.shape) < 2, expectEnd(s)
}

// isValue reports whether x is finite, or an infinite resistance.
func isValue(x float64, o *coo.Options) bool { return textio.IsFinite(x) || o.Resistances && x > 0 }
