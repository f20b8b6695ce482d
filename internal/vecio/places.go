package vecio

import (
	"slices"
	"strings"

	"github.com/sddkit/sddkit/internal/labels"
	"github.com/sddkit/sddkit/internal/matio/raster"
	"github.com/sddkit/sddkit/internal/table"
	"github.com/sddkit/sddkit/internal/textio"
)

// The names of the coordinates' columns.
var (
	xNames = []string{"x", "lon", "long", "longitude", "easting"}
	yNames = []string{"y", "lat", "latitude", "northing"}
)

func isOneOf(names []string) func(field []byte) bool {
	return func(field []byte) bool { return slices.Contains(names, strings.ToLower(string(field))) }
}

// hasCoordinates reports whether a line names them, or ends in two numbers after something else.
func hasCoordinates(h *textio.Head) bool {
	const least = 3
	fits := func(fields [][]byte) bool {
		fields = textio.WithoutComment(fields)
		named := slices.ContainsFunc(fields, isOneOf(xNames)) && slices.ContainsFunc(fields, isOneOf(yNames))
		return len(fields) >= least && (named || textio.AllNumeric(fields[len(fields)-2:]))
	}
	d := textio.SniffDialect(h.Rows, least-1, func(fields [][]byte) bool {
		return textio.AllNumeric(textio.WithoutComment(fields)) || fits(fields)
	})
	return slices.ContainsFunc(h.Rows, func(r textio.Row) bool { return fits(d.FieldsOf(r)) })
}

// A placeTable is a file of lines that have coordinates.
type placeTable struct {
	*table.Table
	source *textio.Source
	names  *labels.Names
	// x and y are indices in Values.
	x, y int
}

// openPlaceTable finds the coordinates by their names, or else takes the last two columns.
func openPlaceTable(s *textio.Source, h *textio.Head, names *labels.Names, spec table.Spec) (*placeTable, error) {
	t, err := table.Open(s, h, spec)
	if err != nil {
		return nil, err
	} else if len(t.Values)+len(t.Labels) < 3 {
		return nil, s.Errorf(t.Line, `the line is not "id x y" or "value x y"; give all three`)
	}
	named := func(names []string) int {
		return slices.IndexFunc(t.Values, func(column int) bool { return column < len(t.Header) && isOneOf(names)(t.Header[column]) })
	}
	p := &placeTable{Table: t, source: s, names: names, x: named(xNames), y: named(yNames)}
	if p.x < 0 || p.y < 0 {
		p.x, p.y = len(t.Values)-2, len(t.Values)-1
	}
	return p, nil
}

// each visits the lines in order, with any label, and the values other than the coordinates.
func (t *placeTable) each(visit func(u int32, label []byte, values []float64) error) error {
	return t.source.ParseChunks(func() textio.ChunkParser { return &placeParser{table: t, Splitter: t.NewSplitter(), visit: visit} })
}

// A placeParser is one thread's part in reading a placeTable.
type placeParser struct {
	table *placeTable
	*textio.Splitter
	visit    func(u int32, label []byte, values []float64) error
	unknowns []int32
	labels   [][]byte
	values   []float64
	row      []float64
}

func (p *placeParser) Parse(c *textio.Chunk) error {
	p.unknowns, p.labels, p.values = p.unknowns[:0], p.labels[:0], p.values[:0]
	return c.Alternate(nil, p.parseLine, func() int { return len(p.unknowns) })
}

func (p *placeParser) parseLine(line []byte) error {
	t := p.table
	fields, err := t.Record(p.Splitter, line)
	if fields == nil {
		return err
	}
	var label []byte
	if len(t.Labels) > 0 {
		label = p.Label(fields[t.Labels[0]])
	}
	if p.row, err = p.AppendNumbers(p.row[:0], t.ValuesOf(fields), len(t.Values)); err != nil {
		return err
	}
	cell, err := raster.Locate(t.names.Grid(), p.row[t.x], p.row[t.y])
	if err != nil {
		return err
	}
	for i, value := range p.row {
		if i != t.x && i != t.y {
			p.values = append(p.values, value)
		}
	}
	p.unknowns, p.labels = append(p.unknowns, unknownIn(t.names, cell)), append(p.labels, label)
	return nil
}

func (p *placeParser) Commit(c *textio.Chunk) error {
	width := len(p.table.Values) - 2
	for i, u := range p.unknowns {
		if err := p.visit(u, p.labels[i], p.values[i*width:][:width]); err != nil {
			return p.table.source.Errorf(c.LineOf(i), "%w", err)
		}
	}
	return nil
}

func (p *placeParser) Finish() {}

func openPlaces(s *textio.Source, h *textio.Head, names *labels.Names, spec table.Spec, infinite bool) (*list, error) {
	t, err := openPlaceTable(s, h, names, spec)
	if err != nil {
		return nil, err
	}
	t.Infinite = infinite
	return &list{len(t.Values) - 2, t.Line, func(visit func(u int32, values []float64) error) error {
		return t.each(func(u int32, _ []byte, values []float64) error { return visit(u, values) })
	}}, nil
}

// appendPlace ends a line with an unknown's row of the columns, and its cell's coordinates.
func appendPlace(dst []byte, columns [][]float64, u int, names *labels.Names, separator byte) []byte {
	dst = appendValues(dst, columns, u, separator)
	dst[len(dst)-1] = separator
	x, y := raster.Centre(names.Grid(), cellOf(names, u))
	return append(textio.AppendFloat(append(textio.AppendFloat(dst, x), separator), y), '\n')
}
