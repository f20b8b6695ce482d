package vecio

import (
	"slices"

	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// readRows reads a table with a row of numbers for each of n unknowns, or one row of n.
func (v *Vectors) readRows(n int) ([][]float64, error) {
	s := v.source
	t, err := table.Open(s, v.head, table.Spec{Values: table.Numbers, Decimal: v.options.Decimal})
	switch {
	case err != nil:
		return nil, err
	case len(t.Sample) == 0 && n == 0:
		return [][]float64{{}}, nil
	case len(t.Sample) == 0:
		return nil, s.ErrEmpty()
	}
	indexed := len(t.Values) > 0 && t.Values[0] < t.Index
	width, rows := len(t.Values), n+textio.OneIf(t.StartsWithNumbering())
	lying := t.Whole && len(t.Sample) == 1 && width == n && !indexed
	if lying {
		rows = 1
	} else if indexed && width == 1 {
		width = 0
	}
	columns, err := s.MakeColumns(t.Line, rows, width)
	if err != nil {
		return nil, err
	}
	r := &textio.NumberReader{Source: s, Dialect: t.Dialect, Picks: t.Picks(), Columns: columns, TooMany: func(line int) error {
		return s.Errorf(line, "it has more rows than the system's %d unknowns; give one row for each", n)
	}}
	switch err := r.Read(); {
	case err != nil:
		return nil, err
	case lying:
		return [][]float64{slices.Concat(columns...)}, nil
	case r.Rows < n:
		return nil, v.errRows(s.Line, r.Rows, width, n)
	case r.Rows > n:
		s.Warn(t.Line, "there is one row too many, and this one is read as a header that numbers the columns; if it is, remove it or name them")
	}
	for j, column := range columns {
		columns[j] = column[r.Rows-n : r.Rows : r.Rows]
	}
	return v.dropIndex(columns, indexed)
}

// dropIndex drops a first column that the header calls an index, and warns of one that only looks like it.
func (v *Vectors) dropIndex(columns [][]float64, indexed bool) ([][]float64, error) {
	const telling = 4
	first, counts := columns[0], len(columns) > 1 && len(columns[0]) >= telling
	for i := 1; i < len(first) && (indexed || counts); i++ {
		if indexed && first[i] <= first[i-1] {
			return nil, v.source.Errorf(0, "the index goes from %g to %g, but the rows must be in the order of the unknowns; sort them by it, or if they are in order, remove it", first[i-1], first[i])
		}
		counts = counts && first[i] == first[i-1]+1
	}
	if indexed {
		return columns[1:], nil
	} else if counts && (first[0] == 0 || first[0] == 1) {
		v.source.Warn(0, "the first column counts the rows, but is read as a vector like the others; if it is an index, remove it, or name it index in a header")
	}
	return columns, nil
}
