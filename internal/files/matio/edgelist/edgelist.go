// Package edgelist reads and writes lines "u v weight".
package edgelist

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/files/labels"
	"github.com/sddkit/sddkit/internal/files/matio/coo"
	"github.com/sddkit/sddkit/internal/files/table"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// A reader reads the records of a table as edges.
type reader struct {
	*table.Table
	declaration
	source *textio.Source
	ids    *labels.Interner
	// weight is a column, or -1. Weighted says that the first records have some weights.
	weight   int
	weighted bool
	// optional says that any record may have a weight or none.
	optional bool
}

func newReader(s *textio.Source, h *textio.Head, spec table.Spec) (*reader, error) {
	spec.Labels = 2
	t, err := table.Open(s, h, spec)
	if err != nil {
		return nil, err
	}
	r := &reader{Table: t, source: s, ids: labels.NewInterner(), weight: -1}
	if len(t.Values) > 0 {
		r.weight = t.Values[0]
		demanded := t.Header != nil || spec.Columns != ""
		r.weighted = demanded || slices.ContainsFunc(t.Sample, r.hasWeight)
		r.optional = !demanded && (spec.From != "" || spec.Known != nil)
	}
	if slices.ContainsFunc(t.Sample, r.hasAttributes) {
		r.Width = 0
	}
	return r, nil
}

// open consumes all above the edges, and refuses a table that may be something else.
func open(s *textio.Source, h *textio.Head, o *coo.Options) (*reader, error) {
	konect := readKONECT(h)
	spec := table.Spec{Values: table.Conductance, From: o.From, Columns: o.Columns, Decimal: o.Decimal}
	if o.Resistances {
		spec.Values = table.Resistance
	}
	r, err := newReader(s, h, spec)
	if err != nil {
		return nil, err
	} else if len(r.Sample) == 0 {
		return nil, s.Errorf(0, "the input is empty: it has a header, but no edges")
	}
	r.declaration = konect
	r.Infinite = o.Resistances
	if r.konect {
		r.Width = 0
	} else if err := r.refuseOtherTables(o); err != nil {
		return nil, err
	}
	if o.From != "" {
		r.edges = 0
	} else if r.Header == nil && !r.konect {
		r.takeSizeLine()
	}
	bare := func(fields [][]byte) bool { return !r.hasWeight(fields) && !r.hasAttributes(fields) }
	if r.weighted && !r.optional && r.Header == nil && !r.Named && slices.ContainsFunc(r.Sample, bare) {
		r.optional = true
		s.Warn(0, "some lines have a weight, and others have no weight and get 1; --from edges confirms that")
	}
	return r, nil
}

// Read reads an edge list, and numbers its labels.
func Read(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	r, err := open(s, h, o)
	if err != nil {
		return nil, err
	}
	return r.readWhole(o)
}

// readWhole is Read, once the reader is open.
func (r *reader) readWhole(o *coo.Options) (*coo.Matrix, error) {
	s := r.source
	arcs, err := r.read(o)
	if err != nil {
		return nil, err
	}
	least, most := arcs.Extremes(s.On)
	if err := cmp.Or(r.checkCount(arcs.Count, int64(most)), r.refuseLoneEdge(arcs, o), r.partSides(arcs)); err != nil {
		return nil, err
	}
	p := r.numberUpToSize(arcs, least, most)
	if p == nil {
		p = r.ids.Number(s.On, arcs)
	}
	if one, other, found := labels.FindLookalikes(p.Labels); found {
		s.Notice(0, "the labels %+q and %+q look alike, but differ in their bytes, and so are two vertices; if they are one, spell it one way", one, other)
	}
	p.Reading = format.Reading{From: coo.FromEdges, Columns: o.Columns, Graph: true}
	return &coo.Matrix{Source: s, Problem: p, Arcs: arcs, Storage: r.storage}, nil
}

// syntax describes the plain lines, whose labels are numbers below limit.
func (r *reader) syntax(limit uint64) coo.Syntax {
	syntax := coo.Syntax{Dialect: r.Dialect, Value: coo.Never, More: r.weight < 0 || r.weighted}
	if r.weighted {
		syntax.Value = coo.Always
	}
	if slices.Equal(r.Labels, []int{0, 1}) && (r.weight < 0 || r.weight == 2) {
		syntax.LimitU, syntax.LimitV = limit, limit
	}
	return syntax
}

// read reads the rest of the source, with provisional numbers for the labels.
func (r *reader) read(o *coo.Options) (*coo.List, error) {
	s := r.source
	lines := &coo.Reader{Source: s, Syntax: r.syntax(labels.PlainLimit), ParseLine: r.parseEdge}
	lines.Overflow, lines.HasSides = o.Overflow, r.bipartite
	lines.GuessesMirrors = o.Mirrors == "" && r.storage == coo.General
	return lines.Read()
}

func (r *reader) parseEdge(s *textio.Splitter, line []byte) (a coo.Entry, found bool, err error) {
	fields, err := r.Record(s, line)
	if fields == nil {
		return a, false, err
	}
	a.U, a.V = r.ids.ID(r.Label(fields[r.Labels[0]])), r.ids.ID(r.Label(fields[r.Labels[1]]))
	if r.ids.Full.Load() {
		return a, false, fmt.Errorf("there are more labels than the limit of about %d; number the vertices instead", labels.Most)
	}
	a.W, err = r.parseWeight(s, fields, line)
	return a, true, err
}

// These find the weight, and any number, in the dictionary that NetworkX writes. NumPy 2 puts its type round one.
var (
	weightAttribute  = regexp.MustCompile(`['"]weight['"]:[, ]*(?:[\w.]+\()?([^,})]*)`)
	numericAttribute = regexp.MustCompile(`:[, ]*([\w.]+\()?-?\d`)
)

func (r *reader) hasAttributes(fields [][]byte) bool {
	return r.weight >= 0 && r.weight < len(fields) && bytes.HasPrefix(fields[r.weight], []byte("{"))
}

func (r *reader) hasWeight(fields [][]byte) bool { return r.weightOf(fields) != nil }

// weightOf returns the field that holds a record's weight, or nil.
func (r *reader) weightOf(fields [][]byte) []byte {
	if r.weight < 0 || r.weight >= len(fields) || len(fields[r.weight]) == 0 {
		return nil
	}
	field := fields[r.weight]
	if r.Header == nil && field[0] == '#' && textio.IsComment(field) && (r.Separator == textio.Blanks || len(field) == 1 || field[1] == ' ') {
		return nil
	} else if field[0] != '{' {
		return field
	} else if match := weightAttribute.FindSubmatch(bytes.Join(fields[r.weight:], []byte(","))); match != nil {
		return match[1]
	}
	return nil
}

func (r *reader) parseWeight(s *textio.Splitter, fields [][]byte, line []byte) (float64, error) {
	const remedy = "fill it in, or remove the line, or give every edge the weight 1 with --columns %d,%d"
	field, attributes := r.weightOf(fields), r.hasAttributes(fields)
	emptyCell := bytes.HasSuffix(line, []byte{r.Separator}) || r.weight >= 0 && r.weight < len(fields) && len(fields[r.weight]) == 0
	switch {
	case field == nil && attributes && !r.weighted && numericAttribute.Match(line):
		return 0, errors.New("no attribute is named weight; save the one that is meant with write_edgelist(data=[name]), or give every edge the weight 1 with --columns 1,2")
	case field == nil && (!r.weighted || attributes || r.optional && !emptyCell):
		return 1, nil
	case field == nil && (emptyCell || r.Header != nil || r.Named):
		return 0, fmt.Errorf("the weight in column %d is empty or missing; "+remedy, r.weight+1, r.Labels[0]+1, r.Labels[1]+1)
	case (field != nil) != r.weighted && !r.optional && !attributes:
		return 0, errors.New("the line has a weight where those at the top have none, or the reverse; --from edges takes 1 for a missing one, and --columns 1,2 ignores them all")
	}
	switch weight, err := s.Number(field); {
	case err == nil:
		return weight, nil
	case table.IsMissing(field):
		return 0, fmt.Errorf("the weight %s is missing, or no finite number; "+remedy, textio.Quoted(field), r.Labels[0]+1, r.Labels[1]+1)
	case textio.LooksNumeric(field):
		return 0, fmt.Errorf("in the weight, %w", err)
	default:
		return 0, fmt.Errorf("the weight %w; if column %d is not the weight, or this is a header, name the columns with --columns; a label with blanks needs quotes, tabs or commas", err, r.weight+1)
	}
}
