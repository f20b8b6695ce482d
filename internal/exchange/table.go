package exchange

import (
	"fmt"
	"slices"

	"github.com/sddkit/sddkit/internal/host"
)

// A numberReader reads the rest of a source as rows of numbers, one for each of its columns.
type numberReader struct {
	source  *Source
	dialect dialect
	// picks, if not nil, are the fields that hold the columns.
	picks []int
	// columns has room for the most rows that there may be.
	columns [][]float64
	// tooMany returns the error for the line of one more.
	tooMany func(line int) error

	rows      int
	precision precision
}

func (r *numberReader) read(on *host.Host) error {
	r.precision = newPrecision()
	return r.source.parseChunks(on, func() chunkParser { return &numberParser{reader: r, splitter: r.dialect.splitter()} })
}

// A numberParser is one thread's part in a numberReader.
type numberParser struct {
	reader *numberReader
	*splitter
	// values holds whole rows, of which the first is the reader's row first.
	values []float64
	first  int
}

func (p *numberParser) rows() int { return len(p.values) / len(p.reader.columns) }

func (p *numberParser) parse(c *chunk) error {
	p.values = p.values[:0]
	scan := p.scanLines
	if p.decimal == decimalComma || p.reader.picks != nil {
		scan = nil
	}
	return c.alternate(scan, p.parseLine, p.rows)
}

func (p *numberParser) scanLines(text []byte, start, end int) int {
	width, values := len(p.reader.columns), p.values
	for start < end {
		at := start
		for text[at] == ' ' {
			at++
		}
		for column := 0; column < width && at >= 0; column++ {
			if column > 0 {
				if at = scanSeparator(text, at, p.separator); at < 0 {
					break
				}
			}
			var x float64
			x, at = p.scan(text, at)
			values = append(values, x)
		}
		if at < 0 {
			break
		} else if text[at] == '\n' {
			at++
		} else if at = scanLineEnd(text, at); at < 0 {
			break
		}
		p.values, start = values, at
	}
	return start
}

func (p *numberParser) parseLine(line []byte) error {
	if isComment(line) {
		return nil
	}
	fields, err := p.split(line)
	if err == nil {
		p.values, err = p.appendNumbers(p.values, pick(withoutComment(fields), p.reader.picks), len(p.reader.columns))
	}
	return err
}

// valueColumns returns the columns under a header that have a number in any of rows, so
// that one of remarks is left out. It returns nil if that is all of them, or none.
func (d dialect) valueColumns(header [][]byte, rows []row) (picks []int) {
	numeric := make([]bool, len(header))
	for _, r := range rows {
		fields := d.fieldsOf(r)
		if len(fields) > len(header) {
			return nil
		}
		for j, field := range fields {
			numeric[j] = numeric[j] || looksNumeric(field)
		}
	}
	for j := range numeric {
		if numeric[j] {
			picks = append(picks, j)
		}
	}
	if len(picks) == len(header) {
		return nil
	}
	return picks
}

// pick returns the fields in the given columns, as far as there are any, or all if picks is nil.
func pick(fields [][]byte, picks []int) [][]byte {
	if picks == nil {
		return fields
	}
	count, _ := slices.BinarySearch(picks, len(fields))
	for i, j := range picks[:count] {
		fields[i] = fields[j]
	}
	return fields[:count]
}

// appendNumbers appends the values of exactly width fields, or nothing.
func (s *splitter) appendNumbers(values []float64, fields [][]byte, width int) ([]float64, error) {
	grown := values
	for _, field := range fields {
		x, err := s.number(field)
		if err != nil {
			return values, err
		}
		grown = append(grown, x)
	}
	if len(fields) != width {
		return values, fmt.Errorf("the line has %d values, where %d are expected; give every row the same number", len(fields), width)
	}
	return grown, nil
}

func (p *numberParser) commit(c *chunk) error {
	r := p.reader
	if room := len(r.columns[0]) - r.rows; p.rows() > room {
		return r.tooMany(c.lineOf(room))
	}
	p.first = r.rows
	r.rows += p.rows()
	r.precision.add(p.precision)
	return nil
}

func (p *numberParser) finish() { scatterRows(p.reader.columns, p.first, p.values) }

// scatterRows copies whole rows of values into columns, from the row first on.
func scatterRows(columns [][]float64, first int, values []float64) {
	width := len(columns)
	if width == 1 {
		copy(columns[0][first:], values)
		return
	}
	for j, column := range columns {
		column = column[first:][:len(values)/width]
		for i := range column {
			column[i] = values[i*width+j]
		}
	}
}
