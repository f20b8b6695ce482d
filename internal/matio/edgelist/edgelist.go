// Package edgelist reads and writes lines "u v weight".
package edgelist

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/format"
	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// bytesPerEdge is the memory that it takes to read an edge and build a graph with it.
const bytesPerEdge = 64

// A reader reads the records of a table as edges.
type reader struct {
	*table.Table
	source *textio.Source
	ids    *labels.Interner
	// weight is a column, or -1. Weighted says that the first records have some weights.
	weight   int
	weighted bool
	// demanded says that every record must have one.
	demanded bool
	// unmarked says that no flag, header or comment calls the table an edge list.
	unmarked bool
	// mixed is set by a record that is unlike the first ones in that. If it is the one without, its weight is NaN.
	mixed atomic.Bool
}

func newReader(s *textio.Source, h *textio.Head, spec table.Spec) (*reader, error) {
	spec.Labels = 2
	t, err := table.Open(s, h, spec)
	if err != nil {
		return nil, err
	}
	r := &reader{Table: t, source: s, ids: labels.NewInterner(), weight: -1}
	if len(t.Values) > 0 {
		r.weight, r.demanded = t.Values[0], t.Header != nil || spec.Columns != ""
		r.weighted = r.demanded || slices.ContainsFunc(t.Sample, func(fields [][]byte) bool { return r.weightOf(fields) != nil })
	}
	return r, nil
}

// open consumes any title and header, and refuses a table that is no edge list.
func open(s *textio.Source, h *textio.Head, o *coo.Options, konect konect) (*reader, error) {
	r, err := newReader(s, h, table.Spec{Values: table.Weight, Columns: o.Columns, Decimal: o.Decimal})
	if err != nil {
		return nil, err
	}
	if r.unmarked = o.From == "" && o.Columns == "" && !r.Named && !konect.marked; r.unmarked {
		if err := r.refuseOtherTables(); err != nil {
			return nil, err
		}
	}
	r.Infinite = o.Resistances
	return r, nil
}

// Read reads an edge list, and numbers its labels.
func Read(s *textio.Source, h *textio.Head, o *coo.Options) (*coo.Matrix, error) {
	konect := readKONECT(h)
	r, err := open(s, h, o, konect)
	if err != nil {
		return nil, err
	}
	arcs, err := r.read()
	if err != nil {
		return nil, err
	} else if arcs.Count == 0 {
		return nil, s.Errorf(0, "the input is empty: it has a header, but no edges")
	}
	if r.unmarked {
		r.doubtLabels(arcs)
	}
	if arcs.Count < konect.edges && o.From == "" {
		s.Warn(0, "a comment at the top declares %d edges, but there are %d, so the file may be cut short; --from edges accepts it", konect.edges, arcs.Count)
	}
	var p *format.Problem
	if konect.bipartite {
		err = konect.partSides(s, arcs)
	} else if o.From == "" && r.Header == nil && len(r.Sample) > 0 && len(r.Sample[0]) == 2 {
		unlike := len(r.Sample) > 2 && !slices.ContainsFunc(r.Sample[1:], func(fields [][]byte) bool { return len(fields) < 3 })
		p = takeSizeLine(s, arcs, r.Line, unlike)
	}
	if err != nil {
		return nil, err
	}
	r.settleMixed(arcs, o.From == "")
	r.review(o, konect.marked)
	if p == nil {
		p = r.ids.Number(s.On, arcs)
	}
	if one, other, found := labels.FindLookalikes(p.Labels); found {
		s.Warn(0, "the labels %+q and %+q look alike, but are stored differently, and so are two vertices; if they are one, spell it one way", one, other)
	}
	p.Reading = format.Reading{From: coo.FromEdges, Columns: o.Columns, Graph: true}
	return &coo.Matrix{Source: s, Problem: p, Arcs: arcs}, nil
}

// syntax describes the plain lines, whose labels are numbers below limit.
func (r *reader) syntax(limit uint64) coo.Syntax {
	syntax := coo.Syntax{Dialect: r.Dialect, Value: coo.Never, More: r.weight < 0 && r.Header == nil || len(r.Header) > 2}
	if r.weighted {
		syntax.Value, syntax.More = coo.Always, r.Header == nil || len(r.Header) > 3
	}
	if slices.Equal(r.Labels, []int{0, 1}) && (r.weight < 0 || r.weight == 2) {
		syntax.LimitU, syntax.LimitV = limit, limit
	}
	return syntax
}

// read reads the rest of the source, with provisional numbers for the labels.
func (r *reader) read() (*coo.List, error) {
	s, syntax := r.source, r.syntax(labels.PlainLimit)
	most := s.Memory / bytesPerEdge
	return (&coo.Reader{Source: s, Syntax: syntax, ParseLine: r.parseEdge, Most: most, TooMany: func(line int) error {
		return s.Errorf(line, "there are more than %d edges, which is all that the %s of memory here can hold; use a larger machine", most, textio.ByteCount(float64(s.Memory)))
	}}).Read()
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

// weightOf returns the field that holds a record's weight, or nil.
func (r *reader) weightOf(fields [][]byte) []byte {
	if r.weight < 0 || r.weight >= len(fields) || len(fields[r.weight]) == 0 {
		return nil
	}
	switch field := fields[r.weight]; {
	case r.Header == nil && field[0] == '#' && (r.Separator == textio.Blanks || len(field) == 1 || field[1] == ' '):
		return nil
	case field[0] == '{':
		return attribute(fields[r.weight:])
	default:
		return field
	}
}

// attribute returns the weight in the dictionary that NetworkX writes, or nil. NumPy 2 puts its type round it.
func attribute(fields [][]byte) []byte {
	dictionary := bytes.ReplaceAll(bytes.Join(fields, []byte(",")), []byte(`"`), []byte("'"))
	_, value, found := bytes.Cut(dictionary, []byte("'weight':"))
	if !found {
		return nil
	}
	value = bytes.TrimLeft(value, ", ")
	value = value[:max(0, bytes.IndexAny(value, ",})"))]
	return value[bytes.IndexByte(value, '(')+1:]
}

func (r *reader) parseWeight(s *textio.Splitter, fields [][]byte, line []byte) (float64, error) {
	const remedy = "fill it in, or remove the line, or give every edge the weight 1 with --columns %d,%d"
	field := r.weightOf(fields)
	if (field != nil) != r.weighted && !r.mixed.Load() {
		r.mixed.Store(true)
	}
	if field == nil {
		if !r.weighted {
			return 1, nil
		} else if empty := r.weight >= len(fields) || len(fields[r.weight]) == 0; empty && (r.demanded || r.Separator != textio.Blanks && bytes.Count(line, []byte{r.Separator}) >= r.weight) {
			return 0, fmt.Errorf("the weight in column %d is empty or missing; "+remedy, r.weight+1, r.Labels[0]+1, r.Labels[1]+1)
		}
		return math.NaN(), nil
	}
	switch weight, err := s.Number(field); {
	case err == nil:
		return weight, nil
	case table.IsMissing(field):
		return 0, fmt.Errorf("the weight %s is missing, or no finite number; "+remedy, textio.Quoted(field), r.Labels[0]+1, r.Labels[1]+1)
	case textio.LooksNumeric(field):
		return 0, fmt.Errorf("the weight %w", err)
	default:
		return 0, fmt.Errorf("the weight %w; if column %d is not the weight, or this is a header, name the columns with --columns; a label with blanks needs quotes, tabs or commas", err, r.weight+1)
	}
}

const mixedWarning = "some lines have a weight, and others have no weight and get 1; --from edges confirms that"

// settleMixed gives the weight 1 to the edges without one, among others that have one.
func (r *reader) settleMixed(arcs *coo.List, warn bool) {
	if !r.mixed.Load() {
		return
	}
	_, line, found := arcs.Find(r.source.On, func(a coo.Entry) bool { return math.IsNaN(a.W) })
	if warn && (found || !r.weighted) {
		r.source.Warn(line, mixedWarning)
	}
	arcs.Update(r.source.On, func(a *coo.Entry) {
		if math.IsNaN(a.W) {
			a.W = 1
		}
	})
}
