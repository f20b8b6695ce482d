package vecio

import (
	"errors"
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/coo"
	"github.com/sddkit/sddkit/internal/matio/edgelist"
	"github.com/sddkit/sddkit/internal/textio"
)

// A labelledTable is a file of lines "label value...".
type labelledTable struct {
	source *textio.Source
	names  *labels.Names
	textio.Dialect
	// width is the number of values on each line, and line the first that has them.
	width, line int
	// labelAt is the column of labels. Picks is nil if that is the first, and all others hold values.
	labelAt int
	picks   []int
}

// openTable consumes any title and header.
func openTable(s *textio.Source, h *textio.Head, names *labels.Names, decimal string) (*labelledTable, error) {
	t := &labelledTable{source: s, names: names}
	rows := slices.DeleteFunc(slices.Clone(h.All), func(r textio.Row) bool {
		return textio.IsComment(r.Text) && !slices.ContainsFunc([]byte{'\t', ',', ';', textio.Blanks}, func(separator byte) bool { return t.startsWithLabel(r.Text, separator) })
	})
	if len(rows) == 0 {
		return nil, s.ErrEmpty()
	}
	t.Dialect = textio.SniffDialect(rows, 2, func(fields [][]byte) bool {
		return edgelist.HasField(names, fields[0]) && textio.AllNumeric(textio.WithoutComment(fields[1:]))
	})
	first := t.firstValues(rows)
	if first > 0 {
		s.Skip(h, rows[first-1])
		t.pickColumns(t.FieldsOf(rows[first-1]), rows[first:])
	}
	t.line, t.width = rows[first].Line, len(t.values(t.FieldsOf(rows[first])))
	if t.width == 0 {
		return nil, s.Errorf(t.line, `the line %s is not "label value": each value follows its vertex's label or number here; only a vector in .npy or Matrix Market needs none`, textio.Quoted(textio.Trim(rows[first].Text)))
	}
	t.Dialect = t.WithDecimal(decimal, rows[first:], t.values)
	return t, nil
}

// firstValues returns the first row below any title and header.
func (t *labelledTable) firstValues(rows []textio.Row) (first int) {
	for i, r := range rows[:min(len(rows)-1, textio.MostTitleRows)] {
		fields := t.FieldsOf(r)
		if len(fields) == 0 {
			continue
		}
		known, valued := t.names.Has(t.Label(fields[0])), slices.ContainsFunc(fields[1:], textio.LooksNumeric)
		if known && (valued || edgelist.FindColumn(fields[1:], edgelist.WeightNames) < 0) {
			break
		} else if len(fields[0]) == 0 && first == 0 || !valued && !textio.LooksNumeric(fields[0]) && len(fields[0]) > 0 {
			first = i + 1
		}
	}
	return first
}

// pickColumns lets a header put the labels in any column, and name others that hold no numbers.
func (t *labelledTable) pickColumns(header [][]byte, rows []textio.Row) {
	t.labelAt = max(0, edgelist.FindColumn(header, edgelist.LabelNames))
	picks := t.ValueColumns(header, rows)
	if picks == nil && t.labelAt > 0 {
		for j := range header {
			picks = append(picks, j)
		}
	}
	t.picks = slices.DeleteFunc(picks, func(j int) bool { return j == t.labelAt || len(header[j]) == 0 })
}

// values consumes a line's fields.
func (t *labelledTable) values(fields [][]byte) [][]byte {
	if t.picks == nil {
		return textio.WithoutComment(textio.FieldsFrom(1)(fields))
	}
	return textio.Pick(fields, t.picks)
}

func (t *labelledTable) startsWithLabel(line []byte, separator byte) bool {
	field, _ := textio.CutPlain(textio.Trim(line), separator)
	return t.names.Has(field)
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
	if textio.IsComment(line) && !t.startsWithLabel(line, t.Separator) {
		return nil
	}
	fields, err := p.Split(line)
	if err != nil || len(fields) == 0 {
		return err
	}
	if len(fields) <= t.labelAt {
		return fmt.Errorf("the line %s has no label", textio.Quoted(textio.Trim(line)))
	}
	v, err := t.names.LookUp(p.Label(fields[t.labelAt]))
	if err != nil {
		return err
	}
	if p.values, err = p.AppendNumbers(p.values, t.values(fields), t.width); err == nil {
		p.vertices = append(p.vertices, v)
	}
	return err
}

func (p *labelledParser) Commit(c *textio.Chunk) error {
	width := p.table.width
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
	columns, err := v.source.MakeColumns(t.line, names.Len(), t.width)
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
