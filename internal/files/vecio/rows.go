package vecio

import (
	"slices"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// readRows reads a table with a row of numbers for each unknown, or one row for all. It may also name the rows that it has.
func (v *Vectors) readRows(names *labels.Names) ([][]float64, error) {
	s, n := v.source, names.Len()
	t, err := table.Open(s, v.head, table.Spec{Values: table.Numbers, Known: names.Has, Decimal: v.options.Decimal})
	switch {
	case err != nil:
		return nil, err
	case len(t.Sample) == 0 && n == 0:
		return [][]float64{{}}, nil
	case len(t.Sample) == 0:
		return nil, s.ErrEmpty()
	case len(t.Labels) > 0:
		return v.readList((&labelledTable{t, s, names}).list(), names)
	}
	v.table = t
	indexed := t.KeepsIndex()
	width, rows := len(t.Values), n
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
		return s.Errorf(line, "it has more rows than the system's %d unknowns; give one row for each, and if the first is a header such as 0,1, remove it or name its columns", n)
	}}
	switch err := r.Read(); {
	case err != nil:
		return nil, err
	case lying:
		return [][]float64{slices.Concat(columns...)}, nil
	case r.Rows < n:
		return nil, v.errRows(s.Line, r.Rows, width, n)
	case !indexed:
		return columns, nil
	}
	for i, index := 1, columns[0]; i < n; i++ {
		if index[i] <= index[i-1] {
			return nil, s.Errorf(0, "the index goes from %g to %g, but the rows must be in the order of the unknowns; sort them by it, or if they are in order, remove it", index[i-1], index[i])
		}
	}
	return columns[1:], nil
}
