package exchange

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/host"
)

// bytesPerEdge is the memory that it takes to read an edge and build a graph with it.
const bytesPerEdge = 64

func readEdgeList(s *Source, h *head, o *Options) (*contents, error) {
	layout, err := readLayout(s, h, o, nil)
	if err != nil {
		return nil, err
	}
	labels := newLabelTable()
	arcs, err := layout.readArcs(o.On, s, labels)
	if err != nil {
		return nil, err
	} else if arcs.count == 0 {
		return nil, s.errorf(0, "the input is empty: it has a header, but no edges")
	}
	var p *format.Problem
	if o.From == "" && len(h.rows) > 0 && layout.header == nil && len(layout.fieldsOf(h.rows[0])) == 2 {
		unlike := len(h.rows) > 2 && !slices.ContainsFunc(h.rows[1:], func(r row) bool { return len(layout.fieldsOf(r)) < 3 })
		p = takeSizeLine(s, arcs, h.rows[0].line, unlike, o)
	}
	if p == nil {
		p = labels.number(o.On, arcs)
	}
	if one, other, found := findLookalikes(p.Labels); found {
		o.Log.Warn("%s: the labels %+q and %+q look alike, but are stored differently, and so are two vertices; if they are one, spell it one way", s.name, one, other)
	}
	p.Reading = format.Reading{From: fromEdges, Columns: o.Columns, Graph: true}
	return &contents{source: s, problem: p, arcs: arcs}, nil
}

// readArcs reads the rest of s, with provisional numbers for the labels.
func (l *layout) readArcs(on *host.Host, s *Source, labels *labelTable) (*arcList, error) {
	syntax := arcSyntax{dialect: l.dialect, value: optional, more: l.header == nil || len(l.header) > 3 || l.weight < 0 && len(l.header) > 2}
	if l.weight < 0 {
		syntax.value = never
	} else if l.demanded {
		syntax.value = always
	}
	if l.source == 0 && l.target == 1 && (l.weight < 0 || l.weight == 2) {
		syntax.limitU, syntax.limitV = plainLimit, plainLimit
	}
	most := memoryLimit() / bytesPerEdge
	parseLine := func(s *splitter, line []byte) (arc, bool, error) {
		u, v, w, err := l.parseEdge(s, line)
		if u == nil || err != nil {
			return arc{}, false, err
		}
		a := arc{U: labels.id(u), V: labels.id(v), W: w}
		if labels.full.Load() {
			return a, false, fmt.Errorf("there are more labels than the limit of about %d; number the vertices instead", mostLabels)
		}
		return a, true, nil
	}
	return (&arcReader{source: s, syntax: syntax, parseLine: parseLine, most: most, tooMany: func(line int) error {
		return s.errorf(line, "there are more than %d edges, which is all that the %s of memory here can hold; use a larger machine", most, byteCount(float64(memoryLimit())))
	}}).read(on)
}

// parseEdge returns a line's labels and weight. The labels are nil if it has no edge.
func (l *layout) parseEdge(s *splitter, line []byte) (u, v []byte, weight float64, err error) {
	if isComment(line) && !l.startsWithLabel(line) {
		return nil, nil, 0, nil
	}
	fields, err := s.split(line)
	if err != nil || len(fields) == 0 || l.header != nil && slices.EqualFunc(fields, l.header, bytes.Equal) {
		return nil, nil, 0, err
	}
	if l.separator == '\t' && len(fields) > 1 && (isRowOfNumbers(fields[0]) || isRowOfNumbers(fields[1])) && isRowOfNumbers(line) {
		fields = bytes.Fields(line) // The file mixes tabs and spaces.
	}
	switch need := max(l.source, l.target, l.weight*oneIf(l.demanded)) + 1; {
	case len(fields) < need:
		return nil, nil, 0, fmt.Errorf(`the line %s has %d of the %d columns of an edge, "u v" and any weight; if the file is not an edge list, name its format with --from`, quoted(trim(line)), len(fields), need)
	case len(fields[l.source]) == 0 || len(fields[l.target]) == 0:
		return nil, nil, 0, fmt.Errorf("the line %s has an empty label; an edge needs two", quoted(trim(line)))
	case l.header != nil && len(fields) > len(l.header) && l.separator == ',':
		return nil, nil, 0, fmt.Errorf("the line has %d columns, and the header %d; put a label or a number that holds a comma in quotes", len(fields), len(l.header))
	}
	weight, err = l.parseWeight(s, fields, line)
	return l.label(fields[l.source]), l.label(fields[l.target]), weight, err
}

// isRowOfNumbers reports whether text is numbers with blanks between them, and so no label.
func isRowOfNumbers(text []byte) bool {
	text = trim(text)
	return len(text) > 0 && isDigit(text[0]) && bytes.ContainsAny(text, " \t") && allNumeric(bytes.Fields(text))
}

func (l *layout) parseWeight(s *splitter, fields [][]byte, line []byte) (float64, error) {
	if l.weight < 0 || l.weight >= len(fields) || len(fields[l.weight]) == 0 {
		return 1, nil
	}
	field := fields[l.weight]
	if l.header == nil && field[0] == '#' && (l.separator == blanks || len(field) == 1 || field[1] == ' ') {
		return 1, nil
	} else if field[0] == '{' {
		// NetworkX writes a dictionary of attributes.
		_, value, found := bytes.Cut(line, []byte("'weight':"))
		if !found {
			return 1, nil
		}
		field = trim(value[:max(0, bytes.IndexAny(value, ",}"))])
	}
	weight, err := s.number(field)
	if err != nil && !looksNumeric(field) {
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
func takeSizeLine(s *Source, arcs *arcList, line int, unlike bool, o *Options) *format.Problem {
	first := slices.IndexFunc(arcs.lists, func(list []arc) bool { return len(list) > 0 })
	size := &arcs.lists[first][0]
	n, m := size.U, size.V
	if n <= 0 || m <= 0 || int(n) > memoryLimit()/bytesPerVertex {
		return nil
	} else if int(m) != arcs.count-1 {
		if _, most := arcs.extremes(o.On); unlike && most == max(n, m) {
			o.Log.Warn("%s: read as an edge; if it is the size of the graph, the file has %d edges and not %d, so may be cut short", s.where(line), arcs.count-1, m)
		}
		return nil
	}
	rest := &arcList{lists: slices.Clone(arcs.lists)}
	rest.lists[first] = rest.lists[first][1:]
	least, most := rest.extremes(o.On)
	base := min(least, 1)
	numbered := least >= 0 && most-base < n
	if !numbered {
		// Among a few numbers, the count can agree by chance.
		const few = 8
		if distinct := rest.distinctEnds(); distinct > int(n) || most >= 0 && (distinct < int(n) || m < few) {
			return nil
		}
	}
	o.Log.Notice("%s: read as the size of the graph, %d vertices and %d edges; --from edges reads it as an edge", s.where(line), n, m)
	// A loop of no weight at a vertex that is there keeps the others' lines in place.
	next := rest.lists[slices.IndexFunc(rest.lists, func(list []arc) bool { return len(list) > 0 })][0]
	if *size = (arc{U: next.U, V: next.U}); !numbered {
		return nil
	}
	p := &format.Problem{Unknowns: int(n), Numbers: make([]int64, n)}
	for v := range p.Numbers {
		p.Numbers[v] = int64(v) + int64(base)
	}
	arcs.update(o.On, func(a *arc) { a.U, a.V = a.U-base, a.V-base })
	return p
}

func (l *arcList) distinctEnds() int {
	ends := map[int32]bool{}
	for _, list := range l.lists {
		for _, a := range list {
			ends[a.U], ends[a.V] = true, true
		}
	}
	return len(ends)
}
