package textio

import (
	"fmt"
	"slices"
)

// A NumberReader reads the rest of a source as rows of numbers, one for each of its columns.
type NumberReader struct {
	Source  *Source
	Dialect Dialect
	// Picks, if not nil, are the fields that hold the columns.
	Picks []int
	// Columns has room for the most rows that there may be.
	Columns [][]float64
	// TooMany returns the error for the line of one more.
	TooMany func(line int) error

	Rows      int
	Precision Precision
}

func (r *NumberReader) Read() error {
	r.Precision = NewPrecision()
	return r.Source.ParseChunks(func() ChunkParser { return &numberParser{reader: r, Splitter: r.Dialect.NewSplitter()} })
}

// A numberParser is one thread's part in a NumberReader.
type numberParser struct {
	reader *NumberReader
	*Splitter
	// values holds whole rows, of which the first is the reader's row first.
	values []float64
	first  int
}

func (p *numberParser) rows() int { return len(p.values) / len(p.reader.Columns) }

func (p *numberParser) Parse(c *Chunk) error {
	p.values = p.values[:0]
	scan := p.scanLines
	if p.Decimal == DecimalComma || p.reader.Picks != nil {
		scan = nil
	}
	return c.Alternate(scan, p.parseLine, p.rows)
}

func (p *numberParser) scanLines(text []byte, start, end int) int {
	width, values := len(p.reader.Columns), p.values
	for start < end {
		at := start
		for text[at] == ' ' {
			at++
		}
		for column := 0; column < width && at >= 0; column++ {
			if column > 0 {
				if at = ScanSeparator(text, at, p.Separator); at < 0 {
					break
				}
			}
			var x float64
			x, at = p.Scan(text, at)
			values = append(values, x)
		}
		if at < 0 {
			break
		} else if text[at] == '\n' {
			at++
		} else if at = ScanLineEnd(text, at); at < 0 {
			break
		}
		p.values, start = values, at
	}
	return start
}

func (p *numberParser) parseLine(line []byte) error {
	if IsComment(line) {
		return nil
	}
	fields, err := p.Split(line)
	if err == nil {
		p.values, err = p.AppendNumbers(p.values, Pick(WithoutComment(fields), p.reader.Picks), len(p.reader.Columns))
	}
	return err
}

// Pick returns the fields in the given columns, as far as there are any, or all if picks is nil.
func Pick(fields [][]byte, picks []int) [][]byte {
	if picks == nil {
		return fields
	}
	count, _ := slices.BinarySearch(picks, len(fields))
	for i, j := range picks[:count] {
		fields[i] = fields[j]
	}
	return fields[:count]
}

// AppendNumbers appends the values of exactly width fields, or nothing.
func (s *Splitter) AppendNumbers(values []float64, fields [][]byte, width int) ([]float64, error) {
	grown := values
	for _, field := range fields {
		x, err := s.Number(field)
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

func (p *numberParser) Commit(c *Chunk) error {
	r := p.reader
	if room := len(r.Columns[0]) - r.Rows; p.rows() > room {
		return r.TooMany(c.LineOf(room))
	}
	p.first = r.Rows
	r.Rows += p.rows()
	r.Precision.Add(p.Precision)
	return nil
}

func (p *numberParser) Finish() { ScatterRows(p.reader.Columns, p.first, p.values) }
