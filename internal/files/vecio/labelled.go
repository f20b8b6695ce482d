package vecio

import (
	"errors"

	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A labelledTable is a file of lines "label value...".
type labelledTable struct {
	*table.Table
	source *textio.Source
	names  *labels.Names
}

// openTable consumes any title and header.
func openTable(s *textio.Source, h *textio.Head, names *labels.Names, decimal string) (*labelledTable, error) {
	t, err := table.Open(s, h, table.Spec{Labels: 1, Values: table.Numbers, Known: names.Has, Decimal: decimal})
	switch {
	case err != nil:
		return nil, err
	case len(t.Sample) == 0:
		return nil, s.ErrEmpty()
	case len(t.Values) == 0:
		return nil, s.Errorf(t.Line, `the line is not "label value": each value follows its vertex's label or number here; only a vector in .npy or Matrix Market needs none`)
	}
	return &labelledTable{t, s, names}, nil
}

// each calls visit for every line in order. Its error is given the line's number.
func (t *labelledTable) each(visit func(v int32, values []float64) error) error {
	return t.eachRow(func(vertices, values []float64) error { return visit(int32(vertices[0]), values) })
}

// eachRow is each for any number of labels on a line.
func (t *labelledTable) eachRow(visit func(vertices, values []float64) error) error {
	width := len(t.Labels) + len(t.Values)
	_, err := textio.Records[float64]{Dialect: t.Dialect, Width: width, Parse: t.appendRow, Commit: func(rows []float64, place textio.Place) (func(), error) {
		for i := range len(rows) / width {
			row := rows[i*width:][:width]
			if err := visit(row[:len(t.Labels)], row[len(t.Labels):]); err != nil {
				return nil, t.source.Errorf(place.LineOf(i), "%w", err)
			}
		}
		return nil, nil
	}}.Read(t.source)
	return err
}

// appendRow appends a line's vertices, and then its values.
func (t *labelledTable) appendRow(s *textio.Splitter, rows []float64, line []byte) ([]float64, error) {
	fields, err := t.Record(s, line)
	if fields == nil {
		return rows, err
	}
	start := len(rows)
	for _, j := range t.Labels {
		v, err := t.names.LookUp(s.Label(fields[j]))
		if err != nil {
			return rows[:start], err
		}
		rows = append(rows, float64(v))
	}
	if rows, err = s.AppendNumbers(rows, t.ValuesOf(fields), len(t.Values)); err != nil {
		return rows[:start], err
	}
	return rows, nil
}

func (t *labelledTable) list() *list { return &list{len(t.Values), t.Line, t.Table, t.each} }

// readList adds up a list's values by unknown.
func (v *Vectors) readList(t *list, names *labels.Names) ([][]float64, error) {
	if names.Grid() == nil {
		v.table = t.table
	}
	columns, err := v.source.MakeColumns(t.line, names.Len(), t.width)
	if err != nil {
		return nil, err
	}
	v.Listed = make([]bool, names.Len())
	return columns, t.each(func(u int32, values []float64) error {
		if int(u) == names.Len() {
			return errors.New("the ground takes no value; remove its line")
		}
		v.Listed[u] = true
		for j, x := range values {
			if columns[j][u] += x; !textio.IsFinite(columns[j][u]) {
				return errors.New("the values for this label add up to more than float64 holds; scale them down")
			}
		}
		return nil
	})
}

// A list gives values for some of the unknowns.
type list struct {
	// width is how many each has, and line is the first one's.
	width, line int
	// table is nil for a raster.
	table *table.Table
	// each calls visit for every item in order. Its error is given the item's place.
	each func(visit func(u int32, values []float64) error) error
}

// openList starts to read lines "label value...", or on a grid a raster or lines "value... x y".
// infinite allows that value.
func openList(s *textio.Source, names *labels.Names, decimal string, infinite bool) (*list, error) {
	if l, err := openCells(s, names, decimal, infinite); l != nil || err != nil {
		return onlyUnknowns(s, l), err
	}
	h, err := s.Head()
	if err != nil {
		return nil, err
	}
	t, err := openTable(s, h, names, decimal)
	if err != nil {
		return nil, err
	}
	t.Infinite = infinite
	noteCellNumbers(s, t.Table, names)
	return t.list(), nil
}
