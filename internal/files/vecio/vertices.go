package vecio

import (
	"errors"
	"math"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/edgelist"
	"github.com/sddkit/sddkit/internal/files/matio/npy"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// ReadVertices reads a list of names, one a line, and returns their vertices in its order.
func ReadVertices(s *textio.Source, names *labels.Names) ([]int32, error) {
	if s.HasPrefix(npy.Magic) {
		return readArray(s, names, 1)
	}
	h, err := s.Head()
	if err != nil {
		return nil, err
	}
	t, err := table.Open(s, h, table.Spec{Labels: 1, Known: names.Has})
	if err != nil {
		return nil, err
	}
	noteCellNumbers(s, t, names)
	parse := func(s *textio.Splitter, vertices []int32, line []byte) ([]int32, error) {
		if len(t.Header) <= 1 {
			return appendListed(s, vertices, line, names)
		}
		fields, err := t.Record(s, line)
		if fields == nil {
			return vertices, err
		}
		v, err := names.LookUp(s.Label(fields[t.Labels[0]]))
		return append(vertices, v), err
	}
	var vertices []int32
	_, err = textio.Records[int32]{Dialect: t.Dialect, Width: 1, Parse: parse, Commit: func(some []int32, _ textio.Place) (func(), error) {
		vertices = append(vertices, some...)
		return nil, nil
	}}.Read(s)
	if err == nil && len(vertices) == 0 {
		err = s.Errorf(0, "the list is empty; give one label a line")
	}
	return vertices, err
}

// appendListed takes the whole line for a label if it is one, or else each of its fields.
func appendListed(s *textio.Splitter, vertices []int32, line []byte, names *labels.Names) ([]int32, error) {
	whole := s.Label(textio.Trim(line))
	if v, found := names.Find(whole); found {
		return append(vertices, v), nil
	} else if textio.IsComment(line) {
		return vertices, nil
	}
	fields, err := s.Split(line)
	for i, field := range fields {
		switch v, err := names.LookUp(textio.Dialect{Separator: ','}.Label(field)); {
		case err == nil:
			vertices = append(vertices, v)
		case i > 0 && textio.IsComment(field):
			return vertices, nil
		case i == 0 && len(fields) > 1:
			_, err = names.LookUp(whole)
			return vertices, err
		default:
			return vertices, err
		}
	}
	return vertices, err
}

// ReadPairs reads lines "u v". Further columns are ignored. On a grid, a header must say that they are cells.
func ReadPairs(s *textio.Source, names *labels.Names) ([][2]int32, error) {
	const idsOrCells = `on a grid, a pair is either two points' ids or two cells' numbers; give the points with --among, or list the cells as text under the header "cell1 cell2"`
	if s.HasPrefix(npy.Magic) && names.Grid() != nil {
		return nil, s.Errorf(0, idsOrCells)
	} else if s.HasPrefix(npy.Magic) {
		ends, err := readArray(s, names, 2)
		return memory.View[[2]int32](ends), err
	}
	h, err := s.Head()
	switch {
	case err != nil:
		return nil, err
	case len(h.Rows) == 0:
	case names.Grid() != nil && !table.Names("cell").In(h.Rows[0].Text):
		return nil, s.Errorf(h.Rows[0].Line, idsOrCells)
	case table.Names("modeexclude").Has(h.Rows[0].Text):
		return nil, s.Errorf(h.Rows[0].Line, "this is Circuitscape's list of the pairs to leave out; list those that are wanted")
	}
	arcs, err := edgelist.ReadNamed(s, h, names, false)
	if err != nil {
		return nil, err
	} else if arcs.Count == 0 {
		return nil, s.Errorf(0, "the list is empty; give two labels a line")
	}
	pairs := make([][2]int32, 0, arcs.Count)
	for _, list := range arcs.Lists {
		for _, a := range list {
			pairs = append(pairs, [2]int32{a.U, a.V})
		}
	}
	return pairs, nil
}

// readArray returns the vertices that a .npy file of the given width names, row by row.
func readArray(s *textio.Source, names *labels.Names, width int) (vertices []int32, err error) {
	columns, _, err := npy.ReadColumns(s)
	if err != nil {
		return nil, err
	} else if len(columns) != width || len(columns[0]) == 0 {
		return nil, s.Errorf(0, "the array is %d by %d; give one with %d labels in each row", len(columns[0]), len(columns), width)
	}
	var label []byte
	for k := range width * len(columns[0]) {
		x := columns[k%width][k/width]
		label = textio.AppendFloat(label[:0], x)
		v, err := names.LookUp(label)
		if math.Abs(x) >= 1<<53 {
			err = errors.New("a label of 2^53 or more loses digits here; save the list as text")
		}
		if err != nil {
			return nil, s.Errorf(0, "row %d, counting from 1: %w", k/width+1, err)
		}
		vertices = append(vertices, v)
	}
	return vertices, nil
}
