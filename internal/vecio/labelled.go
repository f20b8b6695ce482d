package vecio

import (
	"errors"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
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
	return t.source.ParseChunks(func() textio.ChunkParser { return &labelledParser{table: t, Splitter: t.NewSplitter(), visit: visit} })
}

// A labelledParser is one thread's part in reading a labelledTable.
type labelledParser struct {
	table *labelledTable
	*textio.Splitter
	visit    func(v int32, values []float64) error
	vertices []int32
	values   []float64
}

func (p *labelledParser) Parse(c *textio.Chunk) error {
	p.vertices, p.values = p.vertices[:0], p.values[:0]
	return c.Alternate(nil, p.parseLine, func() int { return len(p.vertices) })
}

func (p *labelledParser) parseLine(line []byte) error {
	t := p.table
	fields, err := t.Record(p.Splitter, line)
	if fields == nil {
		return err
	}
	v, err := t.names.LookUp(p.Label(fields[t.Labels[0]]))
	if err != nil {
		return err
	}
	if picks := t.Picks(); picks != nil {
		fields = textio.Pick(fields, picks)
	} else {
		fields = textio.WithoutComment(fields[1:])
	}
	if p.values, err = p.AppendNumbers(p.values, fields, len(t.Values)); err == nil {
		p.vertices = append(p.vertices, v)
	}
	return err
}

func (p *labelledParser) Commit(c *textio.Chunk) error {
	width := len(p.table.Values)
	for i, v := range p.vertices {
		if err := p.visit(v, p.values[i*width:][:width]); err != nil {
			return p.table.source.Errorf(c.LineOf(i), "%w", err)
		}
	}
	return nil
}

func (p *labelledParser) Finish() {}

func (v *Vectors) readLabelled(names *labels.Names) ([][]float64, error) {
	t, err := openTable(v.source, v.head, names, v.options.Decimal)
	if err != nil {
		return nil, err
	}
	columns, err := v.source.MakeColumns(t.Line, names.Len(), len(t.Values))
	if err != nil {
		return nil, err
	}
	return columns, t.each(func(u int32, values []float64) error {
		if int(u) == names.Len() {
			return errors.New("the ground takes no value; remove its line")
		}
		for j, x := range values {
			if columns[j][u] += x; !textio.IsFinite(columns[j][u]) {
				return errors.New("the values for this label add up to more than float64 holds; scale them down")
			}
		}
		return nil
	})
}

func openList(s *textio.Source, names *labels.Names, o *coo.Options) (*labelledTable, error) {
	h, err := s.Head()
	if err != nil {
		return nil, err
	}
	return openTable(s, h, names, o.Decimal)
}
