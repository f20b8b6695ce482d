package exchange

import (
	"bytes"
	"fmt"
	"slices"
	"strings"

	"github.com/sddkit/sddkit/format"
)

// dimacsKinds are the words after "p" that are known to start a graph.
const dimacsKinds = "sp edge edges col mat tw td tww ds cep vc max min"

func isDIMACSComment(line []byte) bool {
	line = trim(line)
	return isComment(line) || len(line) > 0 && line[0]|0x20 == 'c'
}

// problemLine returns the line "p kind n m", which follows the comments, and if its kind is
// known may follow a title. Without one it returns the first row that is not a comment.
func problemLine(h *head) (r row, kind string, size []int) {
	rows := slices.DeleteFunc(slices.Clone(h.rows), func(r row) bool { return isDIMACSComment(r.text) })
	for i, r := range rows[:min(len(rows), mostTitleRows)] {
		fields := bytes.Fields(r.text)
		if len(fields) == 4 && bytes.EqualFold(fields[0], []byte("p")) {
			size, _ = wholeNumbers(fields[2:])
			if kind = strings.ToLower(string(fields[1])); i == 0 || isDIMACSKind(kind) {
				return r, kind, size
			}
		}
		if len(fields) > 3 && allNumeric(fields[2:]) {
			break
		}
	}
	return append(rows, h.rows[0])[0], "", nil
}

func isDIMACSKind(kind string) bool { return slices.Contains(strings.Fields(dimacsKinds), kind) }

func isDIMACS(h *head) bool {
	r, kind, size := problemLine(h)
	return size != nil && (isDIMACSKind(kind) || r.line > h.rows[0].line && len(bytes.Fields(h.rows[0].text)[0]) == 1)
}

// readDIMACS reads the arcs "a u v length" of shortest paths, the edges "e u v" of
// colouring and matching, and PACE's bare edges.
func readDIMACS(s *Source, h *head, o *Options) (*contents, error) {
	r, kind, size := problemLine(h)
	switch {
	case size == nil:
		return nil, s.errorf(r.line, `the line %s is not DIMACS's "p kind vertices edges"`, quoted(r.text))
	case kind == "max" || kind == "min":
		return nil, s.errorf(r.line, `this is a DIMACS flow problem, whose arcs are not lengths; print the lines "u v weight" that are meant, with awk`)
	}
	n, m := size[0], size[1]
	if err := s.checkVertices(r.line, n); err != nil {
		return nil, err
	}
	if err := s.expectEntries(r.line, n, m, len("1 1\n"), bytesPerEntry); err != nil {
		return nil, err
	}
	s.skip(h, r)
	syntax := arcSyntax{first: 1, limitU: uint64(n), limitV: uint64(n), value: optional}
	syntax.dialect = dialect{separator: blanks}.withDecimal(o.Decimal, h.rows, from(3))
	if kind == "sp" {
		syntax.tag, syntax.value = 'a', always
	} else if strings.HasPrefix(kind, "edge") || kind == "col" || kind == "mat" {
		syntax.tag = 'e'
	}
	arcs, err := readDeclaredArcs(o.On, s, syntax, m, nil, func(s *splitter, line []byte) (arc, bool, error) { return parseDIMACSLine(s, line, n, kind == "sp") })
	if err != nil {
		return nil, err
	}
	p := &format.Problem{Unknowns: n, Reading: format.Reading{From: fromDIMACS, Graph: true, Resistances: kind == "sp"}}
	p.FromZero, err = renumberFromZero(s, arcs, n, n, nil, o)
	return &contents{source: s, problem: p, arcs: arcs}, err
}

func parseDIMACSLine(s *splitter, line []byte, n int, lengths bool) (arc, bool, error) {
	if isDIMACSComment(line) {
		return arc{}, false, nil
	}
	fields, err := s.split(line)
	if err != nil || len(fields) == 0 {
		return arc{}, false, err
	}
	tag, want := byte('e'), `"u v" or "e u v", and any weight`
	if lengths {
		tag, want = 'a', `"a u v length"`
	}
	if first := fields[0]; len(first) == 1 && first[0]|0x20 == 'n' {
		return arc{}, false, nil // A vertex's weight.
	} else if len(first) == 1 && first[0]|0x20 == tag {
		fields = fields[1:]
	}
	if len(fields) < 2+oneIf(lengths) || len(fields) > 3 {
		return arc{}, false, fmt.Errorf("the line %s is not %s", quoted(trim(line)), want)
	}
	a, err := s.indexedArc(fields, n, n)
	return a, true, err
}
