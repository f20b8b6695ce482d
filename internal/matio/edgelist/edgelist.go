// Package edgelist reads and writes lines "u v weight".
package edgelist

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/textio"
)

// bytesPerEdge is the memory that it takes to read an edge and build a graph with it.
const bytesPerEdge = 64

// Read reads an edge list, and numbers its labels.
func Read(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	layout, err := readLayout(s, h, o, nil)
	if err != nil {
		return nil, err
	}
	ids := labels.NewInterner()
	arcs, err := layout.readArcs(s, ids)
	if err != nil {
		return nil, err
	} else if arcs.Count == 0 {
		return nil, s.Errorf(0, "the input is empty: it has a header, but no edges")
	}
	var p *format.Problem
	if o.From == "" && len(h.Rows) > 0 && layout.header == nil && len(layout.FieldsOf(h.Rows[0])) == 2 {
		unlike := len(h.Rows) > 2 && !slices.ContainsFunc(h.Rows[1:], func(r textio.Row) bool { return len(layout.FieldsOf(r)) < 3 })
		p = takeSizeLine(s, arcs, h.Rows[0].Line, unlike)
	}
	if p == nil {
		p = ids.Number(s.On, arcs)
	}
	if one, other, found := labels.FindLookalikes(p.Labels); found {
		s.Warn(0, "the labels %+q and %+q look alike, but are stored differently, and so are two vertices; if they are one, spell it one way", one, other)
	}
	p.Reading = format.Reading{From: coo.FromEdges, Columns: o.Columns, Graph: true}
	return &coo.Matrix{Source: s, Problem: p, Arcs: arcs}, nil
}

// readArcs reads the rest of s, with provisional numbers for the labels.
func (l *layout) readArcs(s *textio.Source, ids *labels.Interner) (*coo.List, error) {
	syntax := coo.Syntax{Dialect: l.Dialect, Value: coo.Optional, More: l.header == nil || len(l.header) > 3 || l.weight < 0 && len(l.header) > 2}
	if l.weight < 0 {
		syntax.Value = coo.Never
	} else if l.demanded {
		syntax.Value = coo.Always
	}
	if l.source == 0 && l.target == 1 && (l.weight < 0 || l.weight == 2) {
		syntax.LimitU, syntax.LimitV = labels.PlainLimit, labels.PlainLimit
	}
	most := s.Memory / bytesPerEdge
	parseLine := func(s *textio.Splitter, line []byte) (coo.Entry, bool, error) {
		u, v, w, err := l.parseEdge(s, line)
		if u == nil || err != nil {
			return coo.Entry{}, false, err
		}
		a := coo.Entry{U: ids.ID(u), V: ids.ID(v), W: w}
		if ids.Full.Load() {
			return a, false, fmt.Errorf("there are more labels than the limit of about %d; number the vertices instead", labels.Most)
		}
		return a, true, nil
	}
	return (&coo.Reader{Source: s, Syntax: syntax, ParseLine: parseLine, Most: most, TooMany: func(line int) error {
		return s.Errorf(line, "there are more than %d edges, which is all that the %s of memory here can hold; use a larger machine", most, textio.ByteCount(float64(s.Memory)))
	}}).Read()
}

// parseEdge returns a line's labels and weight. The labels are nil if it has no edge.
func (l *layout) parseEdge(s *textio.Splitter, line []byte) (u, v []byte, weight float64, err error) {
	if textio.IsComment(line) && !l.startsWithLabel(line) {
		return nil, nil, 0, nil
	}
	fields, err := s.Split(line)
	if err != nil || len(fields) == 0 || l.header != nil && slices.EqualFunc(fields, l.header, bytes.Equal) {
		return nil, nil, 0, err
	}
	if l.Separator == '\t' && len(fields) > 1 && (textio.IsRowOfNumbers(fields[0]) || textio.IsRowOfNumbers(fields[1])) && textio.IsRowOfNumbers(line) {
		fields = bytes.Fields(line) // The file mixes tabs and spaces.
	}
	switch need := max(l.source, l.target, l.weight*textio.OneIf(l.demanded)) + 1; {
	case len(fields) < need:
		return nil, nil, 0, fmt.Errorf(`the line %s has %d of the %d columns of an edge, "u v" and any weight; if the file is not an edge list, name its format with --from`, textio.Quoted(textio.Trim(line)), len(fields), need)
	case len(fields[l.source]) == 0 || len(fields[l.target]) == 0:
		return nil, nil, 0, fmt.Errorf("the line %s has an empty label; an edge needs two", textio.Quoted(textio.Trim(line)))
	case l.header != nil && len(fields) > len(l.header) && l.Separator == ',':
		return nil, nil, 0, fmt.Errorf("the line has %d columns, and the header %d; put a label or a number that holds a comma in quotes", len(fields), len(l.header))
	}
	weight, err = l.parseWeight(s, fields, line)
	return l.Label(fields[l.source]), l.Label(fields[l.target]), weight, err
}

func (l *layout) parseWeight(s *textio.Splitter, fields [][]byte, line []byte) (float64, error) {
	if l.weight < 0 || l.weight >= len(fields) || len(fields[l.weight]) == 0 {
		return 1, nil
	}
	field := fields[l.weight]
	if l.header == nil && field[0] == '#' && (l.Separator == textio.Blanks || len(field) == 1 || field[1] == ' ') {
		return 1, nil
	} else if field[0] == '{' {
		// NetworkX writes a dictionary of attributes.
		_, value, found := bytes.Cut(line, []byte("'weight':"))
		if !found {
			return 1, nil
		}
		field = textio.Trim(value[:max(0, bytes.IndexAny(value, ",}"))])
	}
	weight, err := s.Number(field)
	if err != nil && !textio.LooksNumeric(field) {
		err = fmt.Errorf("%w; if column %d is not the weight, or this is a header, name the columns with --columns; a label with blanks needs quotes, tabs or commas", err, l.weight+1)
	}
	if err != nil {
		return 0, fmt.Errorf("the weight %w", err)
	}
	return weight, nil
}

// takeSizeLine drops the first arc if it is "n m" and the others fit it. If they are
// numbered up to n, it numbers them, and returns a problem with all n labels.
// Unlike says that all the others have a weight.
func takeSizeLine(s *textio.Source, arcs *coo.List, line int, unlike bool) *format.Problem {
	first := slices.IndexFunc(arcs.Lists, func(list []coo.Entry) bool { return len(list) > 0 })
	size := &arcs.Lists[first][0]
	n, m := size.U, size.V
	if n <= 0 || m <= 0 || int(n) > s.Memory/coo.BytesPerVertex {
		return nil
	} else if int(m) != arcs.Count-1 {
		if _, most := arcs.Extremes(s.On); unlike && most == max(n, m) {
			s.Warn(line, "read as an edge; if it is the size of the graph, the file has %d edges and not %d, so may be cut short", arcs.Count-1, m)
		}
		return nil
	}
	rest := &coo.List{Lists: slices.Clone(arcs.Lists)}
	rest.Lists[first] = rest.Lists[first][1:]
	least, most := rest.Extremes(s.On)
	base := min(least, 1)
	numbered := least >= 0 && most-base < n
	if !numbered {
		// Among a few numbers, the count can agree by chance.
		const few = 8
		if distinct := distinctEnds(rest); distinct > int(n) || most >= 0 && (distinct < int(n) || m < few) {
			return nil
		}
	}
	s.Notice(line, "read as the size of the graph, %d vertices and %d edges; --from edges reads it as an edge", n, m)
	// A loop of no weight at a vertex that is there keeps the others' lines in place.
	next := rest.Lists[slices.IndexFunc(rest.Lists, func(list []coo.Entry) bool { return len(list) > 0 })][0]
	if *size = (coo.Entry{U: next.U, V: next.U}); !numbered {
		return nil
	}
	p := &format.Problem{Unknowns: int(n), Numbers: make([]int64, n)}
	for v := range p.Numbers {
		p.Numbers[v] = int64(v) + int64(base)
	}
	arcs.Update(s.On, func(a *coo.Entry) { a.U, a.V = a.U-base, a.V-base })
	return p
}

func distinctEnds(l *coo.List) int {
	ends := map[int32]bool{}
	for _, list := range l.Lists {
		for _, a := range list {
			ends[a.U], ends[a.V] = true, true
		}
	}
	return len(ends)
}
