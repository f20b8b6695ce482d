// Package dimacs reads the graphs of the DIMACS and PACE challenges.
package dimacs

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// kinds are the words after "p" that are known to start a graph.
const kinds = "sp edge edges col mat tw td tww ds cep vc max min"

func isComment(line []byte) bool {
	line = textio.Trim(line)
	return textio.IsComment(line) || len(line) > 0 && line[0]|0x20 == 'c'
}

// problemLine returns the line "p kind n m", which follows the comments, and if its kind is
// known may follow a title. Without one it returns the first row that is not a comment.
func problemLine(h *textio.Head) (r textio.Row, kind string, size []int) {
	rows := slices.DeleteFunc(slices.Clone(h.Rows), func(r textio.Row) bool { return isComment(r.Text) })
	for i, r := range rows[:min(len(rows), textio.MostTitleRows)] {
		fields := bytes.Fields(r.Text)
		if len(fields) == 4 && bytes.EqualFold(fields[0], []byte("p")) {
			size, _ = textio.WholeNumbers(fields[2:])
			if kind = strings.ToLower(string(fields[1])); i == 0 || isKind(kind) {
				return r, kind, size
			}
		}
		if len(fields) > 3 && textio.AllNumeric(fields[2:]) {
			break
		}
	}
	return append(rows, h.Rows[0])[0], "", nil
}

func isKind(kind string) bool { return slices.Contains(strings.Fields(kinds), kind) }

// Detect reports whether h is the start of a DIMACS graph.
func Detect(h *textio.Head) bool {
	r, kind, size := problemLine(h)
	return size != nil && (isKind(kind) || r.Line > h.Rows[0].Line && len(bytes.Fields(h.Rows[0].Text)[0]) == 1)
}

// Read reads the arcs "a u v length" of shortest paths, the edges "e u v" of
// colouring and matching, and PACE's bare edges.
func Read(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	r, kind, size := problemLine(h)
	switch {
	case size == nil:
		return nil, s.Errorf(r.Line, `the line %s is not DIMACS's "p kind vertices edges"`, textio.Quoted(r.Text))
	case kind == "max" || kind == "min":
		return nil, s.Errorf(r.Line, `this is a DIMACS flow problem, whose arcs are not lengths; print the lines "u v weight" that are meant, with awk`)
	}
	n, m := size[0], size[1]
	if err := coo.CheckVertices(s, r.Line, n); err != nil {
		return nil, err
	}
	if err := o.Expect(s, r.Line, n, m); err != nil {
		return nil, err
	}
	s.Skip(h, r)
	syntax := coo.Syntax{First: 1, LimitU: uint64(n), LimitV: uint64(n), Value: coo.Optional}
	syntax.Dialect = textio.Dialect{Separator: textio.Blanks, Infinite: o.Resistances || kind == "sp"}.WithDecimal(o.Decimal, h.Rows, textio.FieldsFrom(3))
	if kind == "sp" {
		syntax.Tag, syntax.Value = 'a', coo.Always
	} else if strings.HasPrefix(kind, "edge") || kind == "col" || kind == "mat" {
		syntax.Tag = 'e'
	}
	reader := &coo.Reader{Source: s, Syntax: syntax, Overflow: o.Overflow, GuessesMirrors: o.Mirrors == ""}
	reader.ParseLine = func(s *textio.Splitter, line []byte) (coo.Entry, bool, error) {
		return parseLine(s, line, n, kind == "sp")
	}
	arcs, err := reader.ReadDeclared(m, nil)
	if err != nil {
		return nil, err
	}
	p := &format.Problem{Unknowns: n, Reading: format.Reading{From: coo.FromDIMACS, Graph: true, Resistances: kind == "sp"}}
	p.FromZero, err = coo.RenumberFromZero(s, arcs, n, n, nil)
	return &coo.Matrix{Source: s, Problem: p, Arcs: arcs}, err
}

func parseLine(s *textio.Splitter, line []byte, n int, lengths bool) (coo.Entry, bool, error) {
	if isComment(line) {
		return coo.Entry{}, false, nil
	}
	fields, err := s.Split(line)
	if err != nil || len(fields) == 0 {
		return coo.Entry{}, false, err
	}
	tag, want := byte('e'), `"u v" or "e u v", and any weight`
	if lengths {
		tag, want = 'a', `"a u v length"`
	}
	if first := fields[0]; len(first) == 1 && first[0]|0x20 == 'n' {
		return coo.Entry{}, false, nil // A vertex's weight.
	} else if len(first) == 1 && first[0]|0x20 == tag {
		fields = fields[1:]
	}
	if len(fields) < 2+textio.OneIf(lengths) || len(fields) > 3 {
		return coo.Entry{}, false, fmt.Errorf("the line %s is not %s", textio.Quoted(textio.Trim(line)), want)
	}
	a, err := coo.ParseEntry(s, fields, n, n)
	return a, true, err
}
