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

func (r *NumberReader) Read() (err error) {
	width := len(r.Columns)
	r.Precision, err = numberRecords(r.Dialect, r.Picks, width, func(values []float64, place Place) (func(), error) {
		first := r.Rows
		if room := len(r.Columns[0]) - first; len(values)/width > room {
			return nil, r.TooMany(place.LineOf(room))
		}
		r.Rows += len(values) / width
		return func() { ScatterRows(r.Columns, first, values) }, nil
	}).Read(r.Source)
	return err
}

func numberRecords(d Dialect, picks []int, width int, commit func([]float64, Place) (func(), error)) Records[float64] {
	r := Records[float64]{Dialect: d, Width: width, Commit: commit}
	r.Parse = func(s *Splitter, values []float64, line []byte) ([]float64, error) {
		if IsComment(line) {
			return values, nil
		}
		fields, err := s.Split(line)
		if err != nil {
			return values, err
		}
		return s.AppendNumbers(values, Pick(WithoutComment(fields), picks), width)
	}
	if picks == nil {
		r.Scan = func(s *Splitter, values []float64, text []byte, start, end int) ([]float64, int) {
			return s.scanRows(values, width, text, start, end)
		}
	}
	return r
}

func (s *Splitter) scanRows(whole []float64, width int, text []byte, start, end int) ([]float64, int) {
	values := whole
	for start < end {
		at := start
		for text[at] == ' ' {
			at++
		}
		for column := 0; column < width && at >= 0; column++ {
			if column > 0 {
				if at = ScanSeparator(text, at, s.Separator); at < 0 {
					break
				}
			}
			var x float64
			x, at = s.Scan(text, at)
			values = append(values, x)
		}
		if at < 0 {
			break
		} else if text[at] == '\n' {
			at++
		} else if at = ScanLineEnd(text, at); at < 0 {
			break
		}
		whole, start = values, at
	}
	return whole, start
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
