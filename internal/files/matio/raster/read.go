package raster

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/sddkit/sddkit/internal/base/memory"
	"github.com/sddkit/sddkit/internal/files/textio"
)

// usualNoData is what stands for no data unless a header says otherwise.
const usualNoData = -9999

// IsTIFF reports whether s starts as a TIFF file does.
func IsTIFF(s *textio.Source) bool {
	return slices.ContainsFunc([]string{"II*\x00", "MM\x00*", "II+\x00", "MM\x00+"}, s.HasPrefix)
}

// ErrTIFF says how to convert a GeoTIFF.
func ErrTIFF(s *textio.Source) error {
	return s.Errorf(0, "is a TIFF, which is not read; convert it with gdal_translate -of AAIGrid")
}

// Read reads a raster. decimal is the flag of that name, or empty.
func Read(s *textio.Source, decimal string) (*Raster, error) {
	if IsTIFF(s) {
		return nil, ErrTIFF(s)
	} else if s.Stream() != nil {
		return nil, s.Errorf(0, "is a stream, where an Esri ASCII raster is expected; give the raster itself")
	}
	h, err := s.Head()
	if err != nil {
		return nil, err
	} else if len(h.Rows) == 0 {
		return nil, s.ErrEmpty()
	}
	numbers := headerValues(h)
	header, err := readHeader(s, h, textio.Dialect{Separator: '\t', Infinite: true}.WithDecimal(decimal, numbers, textio.FieldsFrom(0)))
	if err != nil {
		return nil, err
	}
	r := &Raster{Name: s.Name}
	if r.Grid, err = header.grid(s); err != nil {
		return nil, err
	}
	const longestValue = 32 // GDAL prints 20 digits.
	cells := float64(r.Cells())
	s.Allow(longestValue * cells)
	if err := s.Expect(0, fmt.Sprintf("%d rows of %d cells", r.Rows, r.Columns), 2*cells-1, 8*cells); err != nil {
		return nil, err
	}
	noData, given := header["nodata_value"]
	if !given {
		noData = usualNoData
	}
	return r, r.readValues(s, decimal, numbers, noData)
}

// A body is the values of a raster, as they are read.
type body struct {
	*Raster
	source *textio.Source
	noData float64
	// byRow says that each line is a row. Otherwise the values may be wrapped anywhere.
	byRow bool
	count int
	// undeclared says that some cell has a stand-in for no data that is not the header's.
	undeclared atomic.Bool
}

// readValues takes the decimal mark from the first rows, or if they show none from the header's numbers.
func (r *Raster) readValues(s *textio.Source, decimal string, numbers []textio.Row, noData float64) error {
	h, err := s.Head()
	if err != nil {
		return err
	}
	rows := h.Rows
	dialect := textio.Dialect{Separator: separatorOf(rows, r.Columns), Infinite: true}
	if !slices.ContainsFunc(rows, func(r textio.Row) bool { return bytes.ContainsRune(r.Text, '.') }) {
		rows = slices.Concat(rows, numbers)
	}
	dialect = dialect.WithDecimal(decimal, rows, textio.FieldsFrom(0))
	r.Values = memory.Raw[float64](s.On, r.Cells())
	b := &body{Raster: r, source: s, noData: noData, byRow: len(h.Rows) > 0 && len(dialect.FieldsOf(h.Rows[0])) == r.Columns}
	if err := s.ParseChunks(func() textio.ChunkParser { return &cellParser{body: b, Splitter: dialect.NewSplitter()} }); err != nil {
		return err
	} else if b.count < r.Cells() {
		return s.Errorf(s.Line, "the file ends after %d values, but the header declares %d rows of %d; it is cut short, or the header is wrong", b.count, r.Rows, r.Columns)
	}
	if b.undeclared.Load() {
		s.Notice(0, "it has cells of the largest float, or netCDF's fill value, which stand for no data though the header does not say so")
	}
	return nil
}

// separatorOf is blanks, unless a spreadsheet's separator makes the first line a row.
func separatorOf(rows []textio.Row, columns int) byte {
	for _, separator := range []byte{textio.Blanks, ';', ','} {
		if len(rows) > 0 && len(textio.Dialect{Separator: separator}.FieldsOf(rows[0])) == columns {
			return separator
		}
	}
	return textio.Blanks
}

// cellValue also takes negative infinity, and the usual spellings of a missing value.
func cellValue(s *textio.Splitter, field []byte) (float64, error) {
	x, err := s.Number(field)
	if err == nil {
		return x, nil
	}
	switch string(bytes.ToLower(field)) {
	case "nan", "-nan", "-nan(ind)", "1.#qnan", "-1.#ind", "na", "null", "*":
		return math.NaN(), nil
	case "-inf", "-infinity", "-1.#inf":
		return math.Inf(-1), nil
	}
	return 0, err
}

// isNoData compares as GDAL does: in float32, but for the whole numbers of an Int32 raster, which
// float32 would confuse. A vast mark may also be printed with fewer digits than float32 has.
func isNoData(x, noData float64) bool {
	const vast, digits = 1e30, 1e-5
	switch {
	case x == noData:
		return true
	case math.Abs(noData) > vast:
		return math.Abs(x/noData-1) <= digits
	case float32(x) != float32(noData) || noData == 0:
		return false
	}
	return x != math.Trunc(x) || math.Abs(x) > math.MaxUint32 || float64(float32(x)) == x
}

// isStandIn reports whether x is one of the vast numbers that programs store for no data, and no measurement.
func isStandIn(x float64) bool {
	const netCDFFill, digits = 9.96921e36, 1e-3
	x = math.Abs(x)
	return x > netCDFFill/2 && slices.ContainsFunc([]float64{netCDFFill, math.MaxFloat32, math.MaxFloat64}, func(mark float64) bool { return math.Abs(x/mark-1) <= digits })
}

// A cellParser is one thread's part in reading a body. Its items are lines.
type cellParser struct {
	body *body
	*textio.Splitter
	values []float64
	// ends has the number of values up to the end of each line, or -1 for a line of GDAL's projection.
	ends  []int
	first int
}

func (p *cellParser) Parse(c *textio.Chunk) error {
	p.values, p.ends = p.values[:0], p.ends[:0]
	return c.Alternate(nil, p.parseLine, func() int { return len(p.ends) })
}

// isProjection knows the text that GDAL puts after a raster that it sends down a pipe.
func isProjection(line []byte) bool {
	return slices.ContainsFunc([]string{"PROJCS[", "GEOGCS[", "LOCAL_CS[", "COMPD_CS[", "<PAMDataset"}, func(start string) bool {
		return bytes.HasPrefix(line, []byte(start))
	})
}

func (p *cellParser) parseLine(line []byte) error {
	if isProjection(line) {
		p.ends = append(p.ends, -1)
		return nil
	} else if textio.IsComment(line) || len(p.ends) > 0 && p.ends[len(p.ends)-1] < 0 {
		return nil
	}
	before := len(p.values)
	fields, err := p.Split(line)
	if err != nil {
		return err
	}
	for i, field := range textio.WithoutComment(fields) {
		x, err := cellValue(p.Splitter, field)
		if err != nil {
			return fmt.Errorf("value %d: %w", i+1, err)
		}
		p.values = append(p.values, x)
	}
	if count := len(p.values) - before; p.body.byRow && count != p.body.Columns {
		return fmt.Errorf("the row has %d values, where ncols is %d; give every row as many", count, p.body.Columns)
	}
	p.ends = append(p.ends, len(p.values))
	return nil
}

func (p *cellParser) Commit(c *textio.Chunk) error {
	b := p.body
	p.first = b.count
	for i, end := range p.ends {
		if end >= 0 && p.first+end > b.Cells() {
			p.values = nil
			return b.source.Errorf(c.LineOf(i), "there are more values than the header's %d rows of %d; correct the header", b.Rows, b.Columns)
		}
		b.count = max(b.count, p.first+end)
	}
	p.values = p.values[:b.count-p.first]
	return nil
}

func (p *cellParser) Finish() {
	b := p.body
	for i, x := range p.values {
		if isNoData(x, b.noData) {
			x = math.NaN()
		} else if isStandIn(x) {
			x = math.NaN()
			b.undeclared.Store(true)
		}
		b.Values[p.first+i] = x
	}
}
